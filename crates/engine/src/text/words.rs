//! Splits visible text into folded words, rejoining those that were spelled out letter by letter.

use std::ops::Range;

use icu_segmenter::WordSegmenter;
use xxhash_rust::xxh3::xxh3_64;

use super::Disguise;
use super::letters::{self, Surroundings};
use crate::lexicon::WordClass;

/// The dictionary segmenter is not linear in a run's length, so long runs reach it in pieces.
const LONGEST_SEGMENTED_RUN: usize = 240;

#[derive(Clone, Debug)]
pub(crate) struct Word {
    /// Its place in the folded text.
    pub folded: Range<usize>,
    /// Its place in the visible text.
    pub visible: Range<usize>,
    pub hash: u64,
    pub class: WordClass,
    pub disguise: Option<Disguise>,
    pub starts_sentence: bool,
    pub in_code: bool,
    pub in_anchor: bool,
}

/// Returns the words, and their folded forms joined by a space or, between sentences, a line feed.
/// `addresses` are ranges to leave out, in order.
pub(super) fn split(
    text: &str,
    marks: &[(usize, Disguise)],
    addresses: &[Range<usize>],
) -> (String, Vec<Word>) {
    let mut pieces = Vec::with_capacity(text.len() / 5);
    let mut from = 0;
    for address in addresses.iter().chain([&(text.len()..text.len())]) {
        find_pieces(text, from..address.start, &mut pieces);
        from = address.end;
    }
    let mut builder = Builder::new(text, marks, pieces.len());
    let mut rest = pieces.as_slice();
    while let Some(first) = rest.first() {
        let run = if first.len() <= 2 {
            spelled_run(text, rest)
        } else {
            1
        };
        // Some languages have enough words of one letter to put four in a row.
        let spaced = || text[first.end..].starts_with(' ');
        if run > 1 && (builder.seen_spelled || run >= 4 + usize::from(spaced())) {
            builder.push_spelled(&rest[..run]);
            rest = &rest[run..];
        } else {
            builder.push(first.clone(), &text[first.clone()], None);
            rest = &rest[1..];
        }
    }
    (builder.folded, builder.words)
}

fn find_pieces(text: &str, range: Range<usize>, pieces: &mut Vec<Range<usize>>) {
    let mut at = range.start;
    let text = &text[..range.end];
    loop {
        at = find_plain_pieces(text.as_bytes(), at, pieces);
        let Some(skipped) =
            text[at..].find(|c: char| matches!(c, 'а'..='я') || c.is_alphanumeric())
        else {
            return;
        };
        let start = at + skipped;
        if text[start..].starts_with(letters::is_unspaced) {
            at = segment(text, start, pieces);
        } else {
            at = word_end(text, start);
            pieces.push(start..at);
        }
    }
}

/// The quick way through the commonest text: ASCII words that end at a space, comma or full stop. Returns where it
/// met anything else.
fn find_plain_pieces(bytes: &[u8], from: usize, pieces: &mut Vec<Range<usize>>) -> usize {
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

fn word_end(text: &str, start: usize) -> usize {
    let mut at = start;
    loop {
        at += text[at..]
            .bytes()
            .take_while(u8::is_ascii_alphanumeric)
            .count();
        let mut rest = text[at..].chars();
        match rest.next() {
            Some('%') if text[start..at].bytes().all(|byte| byte.is_ascii_digit()) => {
                return at + 1;
            }
            Some(c)
                if letters::is_apostrophe(c) && rest.as_str().starts_with(char::is_alphabetic) =>
            {
                at += c.len_utf8();
            }
            Some(c) if c.is_ascii() || letters::is_unspaced(c) => return at,
            Some(c) if letters::is_cyrillic(c) || c.is_alphanumeric() || letters::is_mark(c) => {
                at += c.len_utf8()
            }
            _ => return at,
        }
    }
}

fn segment(text: &str, start: usize, pieces: &mut Vec<Range<usize>>) -> usize {
    let letters = text[start..]
        .chars()
        .take_while(|&c| letters::is_unspaced(c))
        .take(LONGEST_SEGMENTED_RUN);
    let end = start + letters.map(char::len_utf8).sum::<usize>();
    let mut from = start;
    for boundary in WordSegmenter::new_dictionary(Default::default())
        .segment_str(&text[start..end])
        .skip(1)
    {
        pieces.push(from..start + boundary);
        from = start + boundary;
    }
    end
}

/// How many pieces, from the first, are single letters with the same one character between them.
fn spelled_run(text: &str, pieces: &[Range<usize>]) -> usize {
    let is_letter = |piece: &Range<usize>| {
        let mut letters = text[piece.clone()].chars();
        piece.len() <= 2
            && letters.next().is_some_and(char::is_alphabetic)
            && letters.next().is_none()
    };
    let gap = |pair: &[Range<usize>]| &text[pair[0].end..pair[1].start];
    let Some(separator) = pieces.get(..2).filter(|pair| is_letter(&pair[0])).map(gap) else {
        return 1;
    };
    if !matches!(
        separator,
        " " | "." | "-" | "_" | "*" | "·" | "•" | "|" | "~" | ". "
    ) {
        return 1;
    }
    let run = 1 + pieces
        .windows(2)
        .take_while(|pair| is_letter(&pair[1]) && gap(pair) == separator)
        .count();
    // In "a g.o.o.d" the article is a word of its own, and the `g` belongs to what follows.
    let next = pieces
        .get(run - 1..run + 1)
        .filter(|pair| is_letter(&pair[1]))
        .map(gap);
    let last_starts_next =
        separator.ends_with(' ') && next.is_some_and(|gap| !gap.contains(char::is_whitespace));
    (run - usize::from(last_starts_next)).max(1)
}

fn ends_sentence(gap: &str) -> bool {
    gap.contains(['.', '!', '?', '。']) || gap.bytes().filter(|&byte| byte == b'\n').count() > 1
}

struct Builder<'a> {
    text: &'a str,
    marks: &'a [(usize, Disguise)],
    surroundings: Surroundings,
    has_unspaced_script: bool,
    seen_spelled: bool,
    folded: String,
    words: Vec<Word>,
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, marks: &'a [(usize, Disguise)], capacity: usize) -> Self {
        let (mut cyrillic, mut latin, mut has_unspaced_script) = (0, 0, false);
        // Only letters without a twin tell the alphabets apart, and both matter only past Latin's two-byte letters.
        for character in if text.bytes().fold(0, u8::max) < 0xcd {
            ""
        } else {
            text
        }
        .chars()
        {
            match character {
                'a' | 'c' | 'e' | 'o' | 'p' | 'x' | 'y' | 'i' | 'а' | 'с' | 'е' | 'о' | 'р'
                | 'х' | 'у' | 'і' => {}
                'a'..='z' => latin += 1,
                _ if letters::is_cyrillic(character) => cyrillic += 1,
                _ => has_unspaced_script |= letters::is_unspaced(character),
            }
        }
        let mostly_cyrillic = cyrillic > latin;
        Self {
            surroundings: Surroundings {
                mostly_cyrillic,
                ..Surroundings::default()
            },
            has_unspaced_script,
            seen_spelled: false,
            folded: String::with_capacity(text.len()),
            words: Vec::with_capacity(capacity),
            text,
            marks,
        }
    }

    fn push_spelled(&mut self, pieces: &[Range<usize>]) {
        let (Some(first), Some(last)) = (pieces.first(), pieces.last()) else {
            return;
        };
        let word: String = pieces
            .iter()
            .map(|piece| &self.text[piece.clone()])
            .collect();
        let acronym = !word.contains(char::is_lowercase) && self.text[last.end..].starts_with('.');
        let alphabet = word.as_bytes().windows(2).all(|pair| pair[0] < pair[1]);
        let variables = !word.contains(|c: char| !c.is_ascii() || "aeiouyAEIOUY".contains(c));
        let disguised = !acronym && !alphabet && !variables;
        self.seen_spelled |= disguised;
        self.push(
            first.start..last.end,
            &word,
            disguised.then_some(Disguise::Spaced),
        );
    }

    fn push(&mut self, visible: Range<usize>, word: &str, spelled: Option<Disguise>) {
        let starts_sentence = self.words.last().is_none_or(|previous| {
            let gap = previous.visible.end..visible.start;
            gap.len() > 1 && ends_sentence(&self.text[gap])
        });
        if !self.words.is_empty() {
            self.folded.push(if starts_sentence { '\n' } else { ' ' });
        }
        let marked = if self.marks.is_empty() {
            None
        } else {
            self.take_marks(&visible)
        };
        self.surroundings.styled = marked == Some(Disguise::Styled);
        let start = self.folded.len();
        let look_alike = letters::fold(word, self.surroundings, &mut self.folded);
        let folded = &self.folded[start..];
        // Short words are units and variables, and scripts without case need their joiners.
        let can_hide = || {
            folded
                .chars()
                .filter(|letter| letter.is_lowercase())
                .nth(2)
                .is_some()
        };
        let disguise = marked
            .or(look_alike.then_some(Disguise::LookAlike))
            .or(spelled)
            .filter(|_| can_hide());
        self.surroundings.disguised |= disguise == Some(Disguise::LookAlike);
        self.words.push(Word {
            hash: xxh3_64(folded.as_bytes()),
            folded: start..self.folded.len(),
            class: WordClass::default(),
            in_code: false,
            in_anchor: false,
            visible,
            disguise,
            starts_sentence,
        });
    }

    fn take_marks(&mut self, word: &Range<usize>) -> Option<Disguise> {
        let (mut styled, mut invisible) = (0, false);
        while let Some((&(at, mark), rest)) = self
            .marks
            .split_first()
            .filter(|((at, _), _)| *at < word.end)
        {
            self.marks = rest;
            match mark {
                // Full-width Latin letters are ordinary among Chinese and Japanese.
                Disguise::Styled if at >= word.start && !self.has_unspaced_script => styled += 1,
                Disguise::Invisible if at > word.start => invisible = true,
                _ => {}
            }
        }
        // A raised ending, as in "XIXᵉ" or "Mᵐᵉ", is spelling.
        (styled >= 3)
            .then_some(Disguise::Styled)
            .or(invisible.then_some(Disguise::Invisible))
    }
}
