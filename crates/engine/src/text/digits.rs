//! The numbers that decorated digits stand for.

use std::ops::RangeInclusive;

/// Each series of decorated numbers, and the value of its first.
const SERIES: [(RangeInclusive<char>, u32); 18] = [
    ('①'..='⑳', 1),
    ('⑴'..='⒇', 1),
    ('⒈'..='⒛', 1),
    ('⓪'..='⓪', 0),
    ('⓫'..='⓴', 11),
    ('⓵'..='⓾', 1),
    ('⓿'..='⓿', 0),
    ('❶'..='❿', 1),
    ('➀'..='➉', 1),
    ('➊'..='➓', 1),
    ('㉑'..='㉟', 21),
    ('㊱'..='㊿', 36),
    ('\u{1f100}'..='\u{1f100}', 0), // With a full stop
    ('\u{1f101}'..='\u{1f10a}', 0), // With a comma
    ('\u{1f10b}'..='\u{1f10b}', 0), // Circled, without serifs
    ('\u{1f10c}'..='\u{1f10c}', 0), // The same in white on black
    ('🔟'..='🔟', 10),
    ('\u{1fbf0}'..='\u{1fbf9}', 0), // Seven segments
];
/// Bold, double-struck and three more sets of ten.
const MATHEMATICAL: RangeInclusive<char> = '𝟎'..='𝟿';
const DIGITS_IN_SET: u32 = 10;

/// The value of a circled, bold or otherwise decorated number.
pub(super) fn decorated_number(character: char) -> Option<u32> {
    // This clears the letters of every living script before the table is searched.
    if !matches!(character, '①'..='➓' | '㉑'..='㊿' | '𝟎'..='\u{1fbf9}') {
        return None;
    }

    let place_in =
        |series: &RangeInclusive<char>| u32::from(character) - u32::from(*series.start());
    if MATHEMATICAL.contains(&character) {
        return Some(place_in(&MATHEMATICAL) % DIGITS_IN_SET);
    }

    SERIES
        .iter()
        .find(|(series, _)| series.contains(&character))
        .map(|(series, first)| first + place_in(series))
}

/// Whether it is a superscript or subscript digit.
pub(super) fn is_small_digit(character: char) -> bool {
    matches!(character, '¹' | '²' | '³' | '⁰' | '⁴'..='⁹' | '₀'..='₉')
}
