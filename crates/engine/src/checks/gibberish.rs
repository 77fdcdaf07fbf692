//! The rule about fields filled with random letters, as by a bot that is probing a form.

use crate::document::Document;
use crate::signal::{Finding, SignalId, quote_all};

const CONTENT_ALONE_STRENGTH: f32 = 0.5;
/// A title or a name by itself may be a handle or a product code.
const ONE_FIELD_STRENGTH: f32 = 0.3;
const TWO_FIELDS_STRENGTH: f32 = 0.8;

/// A field that starts with more plain words than this is judged as text.
const MAX_LEADING_PLAIN_WORDS: usize = 8;
const MIN_RANDOM_LETTERS: usize = 7;
/// Letters are short of vowels when fewer than one in this many is a vowel.
const VOWEL_ONE_IN: usize = 3;

/// A hump is a capital after a small letter. One is a name such as "McDonald".
const MIN_HUMPS: usize = 2;
/// Case is random when at least one letter in this many is a hump.
const HUMP_ONE_IN: usize = 5;

const MIN_UNPRONOUNCEABLE_CONSONANTS: usize = 8;
/// A held-down key or laughter repeats fewer letters, and is another signal's business.
const MIN_DISTINCT_CONSONANTS: usize = 4;
/// Distinct letters are counted in quadratic time, so only this many are looked at.
const MAX_COMPARED_CONSONANTS: usize = 16;

const KEYBOARD_ROWS: [&str; 3] = ["qwertyuiop", "asdfghjkl", "zxcvbnm"];
/// How many neighbouring keys show a finger drawn along a row.
const KEYBOARD_RUN_KEYS: usize = 5;
/// How many places in a token are tried as the start of such a run.
const MAX_KEYBOARD_RUN_STARTS: usize = 24;

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    let submission = document.submission;

    let main_fields = [
        submission.title.as_str(),
        submission.content.as_str(),
        submission.author.name.as_str(),
    ];
    let random_fields: Vec<&str> = main_fields
        .into_iter()
        .filter(|field| is_gibberish(field))
        .collect();
    if random_fields.is_empty() {
        return;
    }

    // Forms carry codes and tokens in their other fields, so those only add to a suspicion.
    let other_fields = submission.fields.values();
    let other_count = other_fields.filter(|field| is_gibberish(field)).count();

    let strength = match random_fields.len() + other_count {
        1 if random_fields[0] == submission.content => CONTENT_ALONE_STRENGTH,
        1 => ONE_FIELD_STRENGTH,
        2 => TWO_FIELDS_STRENGTH,
        _ => 1.0,
    };

    let evidence = quote_all(random_fields);
    findings.push(Finding::new(SignalId::Gibberish, evidence).with_strength(strength));
}

/// Whether at least half of a field is random strings.
fn is_gibberish(field: &str) -> bool {
    let mut readable_bytes = 0;
    let mut has_random_token = false;

    for (index, token) in field.split_ascii_whitespace().enumerate() {
        if is_random(token) {
            has_random_token = true;
        } else {
            readable_bytes += token.len() + " ".len();
        }

        let is_mostly_readable = readable_bytes * 2 > field.len();
        let starts_as_text = index >= MAX_LEADING_PLAIN_WORDS && !has_random_token;
        if is_mostly_readable || starts_as_text {
            return false;
        }
    }

    has_random_token
}

fn is_random(token: &str) -> bool {
    let letters = token.as_bytes();
    if letters.len() < MIN_RANDOM_LETTERS || !letters.iter().all(u8::is_ascii_alphabetic) {
        return false;
    }

    if letters.split(is_vowel).any(is_unpronounceable) {
        return true;
    }

    // Real words and names in code can show the other signs too, but they keep their vowels.
    let vowels = letters.iter().filter(|letter| is_vowel(letter)).count();
    let lacks_vowels = vowels * VOWEL_ONE_IN < letters.len();

    lacks_vowels && (has_random_case(letters) || has_keyboard_run(letters))
}

fn is_vowel(letter: &u8) -> bool {
    b"aeiouy".contains(&letter.to_ascii_lowercase())
}

fn has_random_case(letters: &[u8]) -> bool {
    let humps = letters
        .windows(2)
        .filter(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase())
        .count();

    humps >= MIN_HUMPS && humps * HUMP_ONE_IN >= letters.len()
}

fn is_unpronounceable(consonants: &[u8]) -> bool {
    // German piles consonants around "ch", as in "Angstschweiss", so those two are not counted.
    let ch_pairs = consonants.windows(2).filter(|pair| pair == b"ch").count();
    if consonants.len() - 2 * ch_pairs < MIN_UNPRONOUNCEABLE_CONSONANTS {
        return false;
    }

    let compared = &consonants[..consonants.len().min(MAX_COMPARED_CONSONANTS)];
    let distinct = (0..compared.len())
        .filter(|&at| !compared[..at].contains(&compared[at]))
        .count();

    distinct >= MIN_DISTINCT_CONSONANTS
}

fn has_keyboard_run(letters: &[u8]) -> bool {
    letters
        .windows(KEYBOARD_RUN_KEYS)
        .take(MAX_KEYBOARD_RUN_STARTS)
        .any(lies_along_a_row)
}

fn lies_along_a_row(keys: &[u8]) -> bool {
    KEYBOARD_ROWS.iter().any(|row| {
        row.as_bytes()
            .windows(keys.len())
            .any(|run| run.eq_ignore_ascii_case(keys))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_case_piled_consonants_and_a_row_of_keys_are_random() {
        for token in ["xKqaTbZeWn", "abkrtzplmwe", "asdfghas"] {
            assert!(is_random(token), "{token}");
        }
    }

    #[test]
    fn awkward_words_are_not_random() {
        for token in ["Angstschweiss", "strengths", "isOneOfUs", "hmmmmmmmmm"] {
            assert!(!is_random(token), "{token}");
        }
    }
}
