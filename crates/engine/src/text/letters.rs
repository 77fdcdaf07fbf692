//! Folds one word: case, accents, and letters borrowed from another alphabet.

use std::iter;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use icu_normalizer::DecomposingNormalizerBorrowed;

use super::characters::{is_apostrophe, is_cyrillic, next_in, unstyled_letter};

/// Greek, Cyrillic and Armenian, whose letters are mistaken for Latin ones.
const CONFUSABLE: RangeInclusive<char> = '\u{370}'..='\u{58f}';

/// Latin letters, each followed by the Cyrillic letter that it looks like.
const CYRILLIC_TWINS: &str = "aаcсeеoоpрxхyуkкuиAаBвCсEеHнKкMмOоPрTтXхYу";

/// For each letter in [`CONFUSABLE`], the Latin letter that it looks like, in lower case.
static LATIN_TWINS: LazyLock<Vec<Option<char>>> =
    LazyLock::new(|| CONFUSABLE.map(derive_latin_twin).collect());

/// What the text around a word says about how to read it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Surroundings {
    pub mostly_cyrillic: bool,
    /// The word held styled letters.
    pub styled: bool,
    /// An earlier word held look-alike letters.
    pub follows_look_alike: bool,
}

/// An alphabet that a word with look-alike letters can be meant to be read in.
#[derive(Clone, Copy, Debug)]
enum Alphabet {
    Latin,
    Cyrillic,
}

/// Appends the folded word to `out`, and says whether look-alike letters were replaced.
pub(super) fn fold_word(word: &str, surroundings: Surroundings, out: &mut String) -> bool {
    if word.is_ascii() {
        fold_ascii_word(word, out);
        return false;
    }

    let alphabet = intended_alphabet(word, surroundings);
    for written in word.chars().filter(|&letter| !is_apostrophe(letter)) {
        let twin = match alphabet {
            Some(Alphabet::Latin) => latin_twin(written),
            Some(Alphabet::Cyrillic) => cyrillic_twin(written),
            None => None,
        };

        match twin.unwrap_or(written) {
            // The plain lower-case letters of Russian and English are folded already.
            letter @ ('а'..='я' | 'a'..='z') => out.push(letter),
            // Among small capitals, this stands in for Q.
            'ǫ' if surroundings.styled => out.push('q'),
            letter => {
                for lower_case in letter.to_lowercase() {
                    push_unaccented(lower_case, out);
                }
            }
        }
    }

    alphabet.is_some()
}

fn fold_ascii_word(word: &str, out: &mut String) {
    let start = out.len();

    let has_apostrophe = word.bytes().any(|byte| matches!(byte, b'\'' | b'`'));
    if has_apostrophe {
        out.extend(word.chars().filter(|&letter| !is_apostrophe(letter)));
    } else {
        out.push_str(word);
    }

    out[start..].make_ascii_lowercase();
}

/// The alphabet that a word imitates with look-alike letters, if it does.
fn intended_alphabet(word: &str, surroundings: Surroundings) -> Option<Alphabet> {
    let latin = || word.chars().filter(char::is_ascii_alphabetic);
    let confusable = || word.chars().filter(|letter| CONFUSABLE.contains(letter));

    let has_confusable = confusable().next().is_some();
    if !has_confusable {
        return None;
    }

    // A word with no Latin letter is taken as written, unless its text has disguised others.
    let is_mixed = latin().next().is_some();
    let is_suspect = surroundings.follows_look_alike && !surroundings.mostly_cyrillic;
    if !is_mixed && !is_suspect {
        return None;
    }

    // Such as "TNFα" and "NFκB".
    let is_scientific_name = is_mixed
        && latin().all(char::is_uppercase)
        && confusable().all(|letter| matches!(letter, 'α'..='ω'));
    if is_scientific_name {
        return None;
    }

    let reads_as_latin = confusable().all(|letter| latin_twin(letter).is_some());
    let reads_as_cyrillic = is_mixed
        && confusable().all(is_cyrillic)
        && latin().all(|letter| cyrillic_twin(letter).is_some());

    if reads_as_cyrillic && (surroundings.mostly_cyrillic || !reads_as_latin) {
        Some(Alphabet::Cyrillic)
    } else if reads_as_latin {
        Some(Alphabet::Latin)
    } else {
        None
    }
}

fn latin_twin(letter: char) -> Option<char> {
    let index = u32::from(letter).checked_sub(u32::from(*CONFUSABLE.start()))?;

    *LATIN_TWINS.get(index as usize)?
}

fn cyrillic_twin(letter: char) -> Option<char> {
    next_in(CYRILLIC_TWINS, letter)
}

/// Looks a letter up in Unicode's table of confusables, which is too slow to do for every word.
fn derive_latin_twin(letter: char) -> Option<char> {
    // This stands in for the small capital F that Unicode long lacked.
    if letter == 'ғ' {
        return Some('f');
    }

    let skeleton = unicode_security::skeleton(letter.encode_utf8(&mut [0; 4])).next()?;
    let plain = unstyled_letter(skeleton).unwrap_or(skeleton);

    match plain.to_ascii_lowercase() {
        // Unicode's skeletons merge capital I with l.
        'l' if letter.is_uppercase() => Some('i'),
        twin @ 'a'..='z' => Some(twin),
        _ => None,
    }
}

/// Appends a lower-case letter without its accents.
fn push_unaccented(letter: char, out: &mut String) {
    match letter {
        // Unicode does not take these apart.
        'ß' => out.push_str("ss"),
        'ı' => out.push('i'),
        'ł' => out.push('l'),
        'ø' => out.push('o'),
        'đ' => out.push('d'),
        // Russian is written with and without these dots.
        'ё' => out.push('е'),
        // Accents that are characters of their own.
        '\u{300}'..='\u{36f}' | '\u{20d0}'..='\u{20ff}' => {}
        // Latin letters, which come apart into a base letter and its accents.
        'à'..='ɏ' | 'Ḁ'..='ỿ' => {
            let normaliser = DecomposingNormalizerBorrowed::new_nfd();
            if let Some(base) = normaliser.normalize_iter(iter::once(letter)).next() {
                out.push(base);
            }
        }
        _ => out.push(letter),
    }
}
