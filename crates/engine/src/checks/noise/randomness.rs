//! Weighs whether a short field was drawn at random or mashed on a keyboard, or else was spelled.

use crate::model::spelling::{Context, LETTERS, Spelling};

/// A longer field is judged as text.
const MAX_FIELD_BYTES: usize = 120;
const MAX_TOKENS: usize = 4;
/// Fewer letters may be anyone's initials.
const MIN_LETTERS: usize = 6;
/// Laughter and a held-down key use fewer.
const MIN_DISTINCT_LETTERS: u32 = 3;
/// A token of capitals that is no longer than this is an acronym or a booking code.
const MAX_ACRONYM_BYTES: usize = 6;

/// One letter may be a slip, or belong to a language that training lacked. In nats.
const MAX_LETTER_COST: f32 = 7.0;
/// People's names have spaces far more often than random strings do, in log-odds.
const PER_SPACE: f32 = -2.5;

/// The log-odds that a machine or a mashing hand made the field. `None` where that cannot be
/// told: for text, for a few letters, and for anything but ASCII letters, digits, spaces and `_`.
pub(super) fn log_odds(field: &str, spelling: &Spelling) -> Option<f32> {
    let is_separator = |byte: &u8| byte.is_ascii_whitespace() || *byte == b'_';
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || is_separator(&byte);
    if field.len() > MAX_FIELD_BYTES || !field.bytes().all(is_plain) {
        return None;
    }

    let tokens = || {
        without_frame(field)
            .as_bytes()
            .split(is_separator)
            .filter(|token| !token.is_empty())
    };
    if tokens().count() > MAX_TOKENS {
        return None;
    }
    let telling_tokens = || tokens().filter(|token| !is_acronym(token) && !is_hexadecimal(token));
    let letters = || {
        telling_tokens()
            .flatten()
            .copied()
            .filter(u8::is_ascii_alphabetic)
    };
    if letters().count() < MIN_LETTERS || distinct(letters()) < MIN_DISTINCT_LETTERS {
        return None;
    }

    let as_spelled: f32 = telling_tokens()
        .map(|token| spelled_cost(token, spelling))
        .sum();
    let as_random = letters().count() as f32 * (LETTERS as f32).ln();
    let as_mashed: f32 = letters().map(mashed_cost).sum();
    let from_shape: f32 = telling_tokens().map(shape_log_odds).sum();
    let from_spaces = tokens().count().saturating_sub(1) as f32 * PER_SPACE;

    Some(as_spelled - as_random.min(as_mashed) + from_shape + from_spaces)
}

/// Players frame a handle, as in `xXShadowXx`.
fn without_frame(field: &str) -> &str {
    let inside = |(start, end): (&str, &str)| field.strip_prefix(start)?.strip_suffix(end);
    let frames = [("xX", "Xx"), ("Xx", "xX"), ("xx", "xx"), ("XX", "XX")];

    frames.into_iter().find_map(inside).unwrap_or(field)
}

fn is_acronym(token: &[u8]) -> bool {
    token.len() <= MAX_ACRONYM_BYTES && !token.iter().any(u8::is_ascii_lowercase)
}

/// People paste commit ids and checksums.
fn is_hexadecimal(token: &[u8]) -> bool {
    token.iter().all(u8::is_ascii_hexdigit) && token.iter().any(u8::is_ascii_digit)
}

fn distinct(letters: impl Iterator<Item = u8>) -> u32 {
    let bit_of = |letter: u8| 1_u32 << (letter.to_ascii_lowercase() - b'a');
    letters
        .fold(0, |seen, letter| seen | bit_of(letter))
        .count_ones()
}

/// How surprising the token's letters are as spelling, in nats.
fn spelled_cost(token: &[u8], spelling: &Spelling) -> f32 {
    let mut cost = 0.0;
    let mut context = Context::WORD_START;
    let mut previous = b' ';

    for &byte in token {
        // Handles run words together, and mark the seam with a capital or a digit.
        if byte.is_ascii_digit() || (byte.is_ascii_uppercase() && previous.is_ascii_lowercase()) {
            context = Context::WORD_START;
        }
        if byte.is_ascii_alphabetic() {
            cost += spelling.cost(context, byte).min(MAX_LETTER_COST);
            context = context.followed_by(byte);
        }
        previous = byte;
    }
    cost
}

/// How surprising a letter is from a hand that rests on the keyboard's middle row, in nats.
fn mashed_cost(letter: u8) -> f32 {
    match letter.to_ascii_lowercase() {
        b's' | b'd' | b'f' => cost_of(0.16),
        b'a' | b'g' | b'h' | b'j' | b'k' => cost_of(0.06),
        b'w' | b'e' | b'r' | b'l' | b'q' => cost_of(0.03),
        _ => cost_of(0.005),
    }
}

/// How surprising something with this chance is, in nats.
fn cost_of(chance: f32) -> f32 {
    -chance.ln()
}

/// The log-odds that the token's pattern of capitals, small letters and digits is random.
fn shape_log_odds(token: &[u8]) -> f32 {
    /// Each digit that a letter follows makes a token this much more suspect.
    const PER_INNER_DIGIT: f32 = 2.0;

    let is_inner_digit = |pair: &&[u8]| pair[0].is_ascii_digit() && pair[1].is_ascii_alphabetic();
    let inner_digits = token.windows(2).filter(is_inner_digit).count();

    case_log_odds(token).max(0.0) + inner_digits as f32 * PER_INNER_DIGIT
}

/// The log-odds that each letter's case was a coin toss. People keep a case for a while, and
/// seldom change it after one or two letters.
fn case_log_odds(token: &[u8]) -> f32 {
    // At most 120 factors of at most 10, which an `f64` holds.
    let mut odds = 1.0;
    let mut capitals = token
        .iter()
        .filter(|byte| byte.is_ascii_alphabetic())
        .map(u8::is_ascii_uppercase);
    let Some(mut was_capital) = capitals.next() else {
        return 0.0;
    };

    let mut run = 1;
    for is_capital in capitals {
        let chance_of_change: f64 = match (was_capital, run) {
            (true, 1) => 0.88,
            (true, _) => 0.3,
            (false, 1 | 2) => 0.05,
            (false, _) => 0.15,
        };
        let has_changed = is_capital != was_capital;
        let chance = if has_changed {
            chance_of_change
        } else {
            1.0 - chance_of_change
        };

        odds *= 0.5 / chance;
        run = if has_changed { 1 } else { run + 1 };
        was_capital = is_capital;
    }
    odds.ln() as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tossed_case_is_suspect_and_a_handles_is_not() {
        assert!(case_log_odds(b"oRaNgeJUiCe") > 3.0);

        for handle in ["OrangeJuice", "orangeJUICE", "McOrange", "ORANGEJUICE"] {
            assert!(case_log_odds(handle.as_bytes()) < 1.0, "{handle}");
        }
    }

    #[test]
    fn text_codes_and_other_alphabets_are_not_weighed() {
        let spelling = Spelling::empty();

        for field in [
            "a b c d e f g",
            "QX7RZT",
            "9f2c41d07be3afde",
            "kkkkkkk",
            "Łukaszewski",
        ] {
            assert_eq!(log_odds(field, &spelling), None, "{field}");
        }
    }
}
