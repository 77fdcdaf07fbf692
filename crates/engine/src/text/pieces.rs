//! Cuts visible text into pieces: the ranges that are words, or letters of a spelled-out word.

use std::ops::Range;

use icu_segmenter::WordSegmenter;

use super::characters::{
    is_apostrophe, is_combining_mark, is_cyrillic, is_unspaced, is_unspaced_letter,
};
use super::scattered;

/// Only used to reserve room.
const TYPICAL_WORD_BYTES: usize = 5;
/// The dictionary segmenter is not linear in a run's length, so long runs reach it in parts.
const MAX_SEGMENTED_LETTERS: usize = 240;

#[derive(Debug)]
pub(super) struct Pieces {
    pub ranges: Vec<Range<usize>>,
    /// The stretches of scattered characters, in order. A piece in one may hold gaps.
    pub rejoined: Vec<Rejoined>,
}

#[derive(Debug)]
pub(super) struct Rejoined {
    pub range: Range<usize>,
    pub is_trick: bool,
}

/// The pieces of `text` outside the `skipped` ranges, which are in order.
pub(super) fn find(text: &str, skipped: &[Range<usize>]) -> Pieces {
    let mut pieces = Pieces {
        ranges: Vec::with_capacity(text.len() / TYPICAL_WORD_BYTES),
        rejoined: Vec::new(),
    };

    let mut from = 0;
    for range in skipped {
        push_pieces(&text[..range.start], from, &mut pieces);
        from = range.end;
    }
    push_pieces(text, from, &mut pieces);

    pieces
}

/// Adds the pieces between `from` and the end of `text`.
fn push_pieces(text: &str, from: usize, pieces: &mut Pieces) {
    let mut at = from;
    loop {
        at = push_plain_pieces(text.as_bytes(), at, &mut pieces.ranges);

        let Some(distance) = text[at..].find(starts_word) else {
            return;
        };
        let start = at + distance;

        if text[start..].starts_with(is_unspaced) {
            at = push_unspaced_pieces(text, start, pieces);
        } else {
            at = word_end(text, start);
            pieces.ranges.push(start..at);
        }
    }
}

fn starts_word(character: char) -> bool {
    // Trying the range first spares Russian text a slower look-up.
    matches!(character, 'а'..='я') || character.is_alphanumeric()
}

/// The quick way through the commonest text: ASCII words that end at a space, comma or full stop.
/// Returns the start of the word in which it met anything else, or the end of the text.
fn push_plain_pieces(bytes: &[u8], from: usize, pieces: &mut Vec<Range<usize>>) -> usize {
    let mut start = from;

    for (at, byte) in bytes.iter().enumerate().skip(from) {
        if byte.is_ascii_lowercase() {
            continue;
        }

        if matches!(byte, b' ' | b',' | b'.') {
            if start < at {
                pieces.push(start..at);
            }
            start = at + 1;
        } else if !byte.is_ascii_alphanumeric() {
            break;
        }
    }

    start
}

/// Where the word at `start` ends. "Don't" is one word, and so is "50%".
fn word_end(text: &str, start: usize) -> usize {
    let mut at = start;
    loop {
        let ascii = text[at..].bytes().take_while(u8::is_ascii_alphanumeric);
        at += ascii.count();

        let mut rest = text[at..].chars();
        let Some(next) = rest.next() else {
            return at;
        };

        if next == '%' && text[start..at].bytes().all(|byte| byte.is_ascii_digit()) {
            return at + 1;
        }

        let is_inner_apostrophe =
            is_apostrophe(next) && rest.as_str().starts_with(char::is_alphabetic);
        if !is_inner_apostrophe && !continues_word_past_ascii(next) {
            return at;
        }

        at += next.len_utf8();
    }
}

fn continues_word_past_ascii(character: char) -> bool {
    if character.is_ascii() || is_unspaced(character) {
        return false;
    }

    is_cyrillic(character) || character.is_alphanumeric() || is_combining_mark(character)
}

/// Cuts a run of a script without spaces into words, by dictionary. Returns where it stopped.
fn push_unspaced_pieces(text: &str, start: usize, pieces: &mut Pieces) -> usize {
    if let Some(characters) = scattered::characters_at(text, start, MAX_SEGMENTED_LETTERS) {
        return push_rejoined_pieces(text, start, &characters, pieces);
    }

    let run_bytes: usize = text[start..]
        .chars()
        .take_while(|&letter| is_unspaced_letter(letter))
        .take(MAX_SEGMENTED_LETTERS)
        .map(char::len_utf8)
        .sum();
    let end = start + run_bytes;

    let mut from = start;
    for boundary in word_ends(&text[start..end]) {
        let to = start + boundary;
        pieces.ranges.push(from..to);
        from = to;
    }

    end
}

/// Cuts scattered characters into the words that they make together. Returns where they end.
fn push_rejoined_pieces(
    text: &str,
    start: usize,
    characters: &[Range<usize>],
    pieces: &mut Pieces,
) -> usize {
    let joined: String = characters.iter().map(|at| &text[at.clone()]).collect();
    let first_piece = pieces.ranges.len();

    let mut rest = characters;
    let mut from = 0;
    for to in word_ends(&joined) {
        let (word, later) = rest.split_at(joined[from..to].chars().count());
        if let (Some(first), Some(last)) = (word.first(), word.last()) {
            pieces.ranges.push(first.start..last.end);
        }

        rest = later;
        from = to;
    }

    let end = characters.last().map_or(start, |last| last.end);
    pieces.rejoined.push(Rejoined {
        range: start..end,
        is_trick: scattered::is_trick(text, characters, &pieces.ranges[first_piece..]),
    });

    end
}

fn word_ends(run: &str) -> impl Iterator<Item = usize> {
    let segmenter = WordSegmenter::new_dictionary(Default::default());

    // The first boundary is the start of the run.
    segmenter.segment_str(run).skip(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inner_apostrophe_and_a_percent_sign_belong_to_their_word() {
        let text = "Don't pay 'over' 50%, José!";

        let pieces: Vec<_> = find(text, &[])
            .ranges
            .into_iter()
            .map(|at| &text[at])
            .collect();

        assert_eq!(pieces, ["Don't", "pay", "over", "50%", "José"]);
    }
}
