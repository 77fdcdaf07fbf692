//! Tells a word that is spelled out to hide it from letters that honestly stand apart.

use super::letters;
use super::words::WordClass;
use crate::lexicon;

/// Such as "s.c.a.r.l" and "a.s.a.p".
const MAX_ABBREVIATION_LETTERS: usize = 5;
/// The same with a last dot or in capitals, such as "s.e.l.a.r.l.".
const MAX_FORMAL_ABBREVIATION_LETTERS: usize = 6;

/// Whether `letters` have an honest reason to stand apart. `written` is how they appear in the
/// text, and `after` is what follows them.
pub(super) fn is_honest(letters: &str, written: &str, after: &str) -> bool {
    // Letters without a vowel spell nothing, and are more likely variables.
    let are_variables = letters
        .chars()
        .all(|letter| letter.is_ascii() && !"aeiouyAEIOUY".contains(letter));
    if are_variables {
        return true;
    }

    let mut folded = String::new();
    letters::fold_as_written(letters, &mut folded);

    let is_in_capitals = !letters.contains(char::is_lowercase);
    let has_last_dot = after.starts_with('.');
    // Acronyms are often chosen to spell a word, but not one of vice.
    if is_in_capitals && has_last_dot {
        return !lexicon::class_of(&folded).is(WordClass::VICE);
    }
    if lexicon::is_vocabulary(&folded) {
        return false;
    }

    let max_letters = if is_in_capitals || has_last_dot {
        MAX_FORMAL_ABBREVIATION_LETTERS
    } else {
        MAX_ABBREVIATION_LETTERS
    };
    let is_abbreviation = written.contains('.') && letters.chars().count() <= max_letters;
    let is_alphabetical = letters.as_bytes().windows(2).all(|pair| pair[0] < pair[1]);

    is_abbreviation || is_alphabetical
}
