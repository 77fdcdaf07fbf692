//! Rejoins Chinese and Japanese that has punctuation, spaces or symbols between its characters.

use std::ops::Range;

use super::characters::is_chinese_or_japanese;

/// Two single characters in a row are ordinary.
const MIN_CHARACTERS: usize = 3;
/// Enough for " * ".
const MAX_GAP_CHARACTERS: usize = 3;
/// How many scattered characters are a trick.
const MIN_TRICK_CHARACTERS: usize = 4;
/// The same where the gaps are those of a list, or of slow and emphatic speech.
const MIN_TRICK_CHARACTERS_IN_LIST: usize = 9;
const NUMERALS: &str = "零一二三四五六七八九十";
const LIST_PUNCTUATION: &str = " \n、,;/・。!?~〜→";

/// The single characters that follow one another from `start`, if there are enough to rejoin.
pub(super) fn characters_at(text: &str, start: usize, max: usize) -> Option<Vec<Range<usize>>> {
    let mut characters = vec![single_character(text, start)?];

    while characters.len() < max
        && let Some(last) = characters.last()
        && let Some(next_start) = gap_end(text, last.end)
        && let Some(next) = single_character(text, next_start)
    {
        characters.push(next);
    }

    (characters.len() >= MIN_CHARACTERS).then_some(characters)
}

/// Whether the characters were scattered to hide the `words` that they make up.
pub(super) fn is_trick(text: &str, characters: &[Range<usize>], words: &[Range<usize>]) -> bool {
    let is_list_gap = |pair: &[Range<usize>]| {
        let gap = &text[pair[0].end..pair[1].start];
        gap == "..." || gap.chars().all(|c| LIST_PUNCTUATION.contains(c))
    };
    let min_characters = if characters.windows(2).all(is_list_gap) {
        MIN_TRICK_CHARACTERS_IN_LIST
    } else {
        MIN_TRICK_CHARACTERS
    };

    // The items of a list seldom make words with their neighbours.
    let lone_characters = words
        .iter()
        .filter(|word| text[(*word).clone()].chars().nth(1).is_none())
        .count();
    let mostly_makes_words = lone_characters * 2 <= characters.len();

    // Laughter repeats one character, and hiragana and numerals are recited in rows.
    let ideographs: Vec<&str> = characters
        .iter()
        .map(|character| &text[character.clone()])
        .filter(|character| {
            character.starts_with(|c| !matches!(c, 'ぁ'..='ゖ') && !NUMERALS.contains(c))
        })
        .collect();
    let is_varied = ideographs.windows(2).any(|pair| pair[0] != pair[1]);

    characters.len() >= min_characters && mostly_makes_words && is_varied
}

fn single_character(text: &str, at: usize) -> Option<Range<usize>> {
    let mut rest = text[at..].chars();
    let character = rest.next()?;
    let is_single =
        is_chinese_or_japanese(character) && !rest.next().is_some_and(is_chinese_or_japanese);

    is_single.then(|| at..at + character.len_utf8())
}

/// Where the next letter or digit starts, if that is near and in the same paragraph.
fn gap_end(text: &str, from: usize) -> Option<usize> {
    let (length, _) = text[from..]
        .char_indices()
        .take(MAX_GAP_CHARACTERS + 1)
        .find(|(_, character)| character.is_alphanumeric())?;
    let end = from + length;

    (!text[from..end].contains("\n\n")).then_some(end)
}
