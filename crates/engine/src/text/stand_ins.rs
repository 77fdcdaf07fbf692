//! Reads words in which digits and signs stand in for letters, such as "v1agra" and "ca$ino".

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::words::WordClass;
use crate::lexicon;

const MIN_WORD_BYTES: usize = 3;
const MAX_WORD_BYTES: usize = 24;
/// Shorter words are too easily model numbers, unless they are words of vice.
const MIN_LISTED_BYTES: usize = 4;
/// Shorter words that start with a digit are amounts, such as "5mg".
const MIN_BYTES_WITH_LEADING_STAND_IN: usize = 5;
/// Shorter words that end in a digit are handles, such as "sal3".
const MIN_BYTES_WITH_TRAILING_STAND_IN: usize = 6;
/// Each `1` can be read in two ways, so it doubles the work.
const MAX_ONES: usize = 3;

/// A word that may hide another behind stand-ins, though not one of the built-in lists.
#[derive(Debug)]
pub(crate) struct Masked {
    /// Its place in the visible text. Signs cut it into several of the text's words.
    pub visible: Range<usize>,
    /// Its place in the folded text.
    pub folded: Range<usize>,
}

/// Whether `written` can be read as the folded word `word`.
pub(crate) fn reads_as(written: &str, word: &str) -> bool {
    let stands_for = |(byte, letter): (u8, u8)| {
        byte.to_ascii_lowercase() == letter
            || letter_for(byte) == Some(letter)
            || (byte == b'1' && letter == b'l')
    };

    written.len() == word.len() && written.bytes().zip(word.bytes()).all(stands_for)
}

/// A hash that a word shares with every way to write it with stand-ins.
pub(crate) fn outline(word: &str) -> u64 {
    let plain = |byte: u8| match letter_for(byte).unwrap_or(byte.to_ascii_lowercase()) {
        b'l' => b'i',
        letter => letter,
    };
    let letters: Vec<u8> = word.bytes().map(plain).collect();

    xxh3_64(&letters)
}

/// A pass that the compiler vectorises, and that clears most text.
pub(super) fn may_be_in(text: &str) -> bool {
    let bytes = text.as_bytes();
    let pairs = bytes.iter().zip(bytes.get(1..).unwrap_or_default());

    pairs.fold(false, |may_be, (&first, &second)| {
        let is_inner = |byte: u8| byte.is_ascii_digit() | (byte == b'$') | (byte == b'@');
        let precedes_letter = (is_inner(first) | (first == b'!')) & second.is_ascii_alphabetic();
        let follows_letter = first.is_ascii_alphabetic() & is_inner(second);

        may_be | precedes_letter | follows_letter
    })
}

/// Whether `piece` is only letters, with no sign beside it. This quick look clears most words.
pub(super) fn is_plain_word(text: &str, piece: &Range<usize>) -> bool {
    let bytes = text.as_bytes();

    bytes.get(piece.end) == Some(&b' ')
        && !bytes[..piece.start].ends_with(b"$")
        && bytes[piece.clone()].iter().all(u8::is_ascii_alphabetic)
}

/// The range of `piece` together with the signs, and the pieces after them, that touch it.
pub(super) fn with_signs(text: &str, piece: &Range<usize>) -> Range<usize> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || letter_for(*byte).is_some();
    let following = text[piece.end..].bytes().take(MAX_WORD_BYTES);
    let length = following.take_while(in_word).count();
    let tail = text[piece.end..piece.end + length].trim_end_matches('!');

    let has_leading_sign = text[..piece.start]
        .strip_suffix('$')
        .is_some_and(|before| !before.ends_with(|c: char| c.is_alphanumeric() || c == '@'));
    let start = if has_leading_sign {
        piece.start - 1
    } else {
        piece.start
    };

    start..piece.end + tail.len()
}

/// Whether `written` has stand-ins, and is not shaped like an amount, a handle or an id.
pub(super) fn is_masked(written: &str) -> bool {
    let is_letter = |c: char| c.is_ascii_alphabetic();
    let has_stand_in = written.bytes().any(|byte| letter_for(byte).is_some());
    if !has_stand_in || !(MIN_WORD_BYTES..=MAX_WORD_BYTES).contains(&written.len()) {
        return false;
    }

    let is_hexadecimal = written.bytes().all(|byte| byte.is_ascii_hexdigit());
    if is_hexadecimal || !written.is_ascii() || written.matches(is_letter).count() < 2 {
        return false;
    }

    // Spanish and Portuguese write "tod@s" for both "todos" and "todas".
    if written.ends_with("@s") {
        return false;
    }

    let core = written.trim_matches(|c| !is_letter(c));
    if !core.chars().all(is_letter) {
        return true;
    }

    let (leading, trailing) = written.split_once(core).unwrap_or_default();
    let is_long = |min_bytes| written.len() >= min_bytes;
    let may_lead = match leading {
        // No amount starts with a zero.
        "" | "0" => true,
        // "4ever" and "$post" are a sign and a word.
        _ => leading.len() == 1 && is_long(MIN_BYTES_WITH_LEADING_STAND_IN) && !is_listed(core),
    };
    let may_trail = match trailing {
        "" | "33" | "@" => true,
        "0" | "3" | "4" => is_long(MIN_BYTES_WITH_TRAILING_STAND_IN),
        _ => false,
    };

    may_lead && may_trail
}

/// The listed word that a masked word stands for.
pub(super) fn listed_reading(written: &str) -> Option<String> {
    let ones: Vec<usize> = written.match_indices('1').map(|(at, _)| at).collect();
    // Some brands, such as "1xbet", are listed with their digits.
    if ones.len() > MAX_ONES || is_listed(written) {
        return None;
    }

    let plain = |byte: u8| char::from(letter_for(byte).unwrap_or(byte.to_ascii_lowercase()));
    let mut reading: String = written.bytes().map(plain).collect();

    // Each bit of `choice` tells how one `1` is read.
    for choice in 0..1_usize << ones.len() {
        for (bit, &at) in ones.iter().enumerate() {
            let letter = if choice >> bit & 1 == 0 { "i" } else { "l" };
            reading.replace_range(at..=at, letter);
        }

        if is_worth_hiding(&reading) {
            return Some(reading);
        }
    }

    None
}

/// People's names are left out, since honest handles spell them with digits.
fn is_worth_hiding(word: &str) -> bool {
    if word.len() < MIN_LISTED_BYTES {
        return lexicon::class_of(word).is(WordClass::VICE);
    }

    lexicon::is_vocabulary(word)
}

fn is_listed(word: &str) -> bool {
    lexicon::is_vocabulary(&word.to_ascii_lowercase())
}

/// A `1` also stands for `l`.
fn letter_for(stand_in: u8) -> Option<u8> {
    match stand_in {
        b'0' => Some(b'o'),
        b'1' | b'!' => Some(b'i'),
        b'3' => Some(b'e'),
        b'4' | b'@' => Some(b'a'),
        b'5' | b'$' => Some(b's'),
        b'7' => Some(b't'),
        b'8' => Some(b'b'),
        b'9' => Some(b'g'),
        _ => None,
    }
}
