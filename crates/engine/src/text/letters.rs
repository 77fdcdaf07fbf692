//! Folds one word: case, accents, and letters borrowed from another alphabet.

use std::sync::LazyLock;

use icu_normalizer::DecomposingNormalizerBorrowed;
use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};

use super::canvas::styled_letter;

/// Greek, Cyrillic and Armenian, whose letters are mistaken for Latin ones.
const NEIGHBOURS: std::ops::RangeInclusive<char> = '\u{370}'..='\u{58f}';

static LATIN_TWINS: LazyLock<Vec<Option<char>>> = LazyLock::new(|| {
    let skeleton = |letter: char| {
        let twin = unicode_security::skeleton(letter.encode_utf8(&mut [0; 4])).next()?;
        Some(styled_letter(twin).unwrap_or(twin).to_ascii_lowercase())
            .filter(char::is_ascii_lowercase)
    };
    let twin = |letter: char| match (letter, skeleton(letter)) {
        // Stands in for the small capital F that Unicode long lacked.
        ('ғ', _) => Some('f'),
        // Unicode's skeletons merge capital I with l.
        (_, Some('l')) if letter.is_uppercase() => Some('i'),
        (_, twin) => twin,
    };
    NEIGHBOURS.map(twin).collect()
});

fn latin_twin(letter: char) -> Option<char> {
    let index = u32::from(letter).checked_sub(u32::from(*NEIGHBOURS.start()))?;
    *LATIN_TWINS.get(index as usize)?
}

fn cyrillic_twin(letter: char) -> Option<char> {
    let (_, rest) = "aаcсeеoоpрxхyуkкuиAаBвCсEеHнKкMмOоPрTтXхYу".split_once(letter)?;
    rest.chars().next()
}

pub(super) fn is_cyrillic(letter: char) -> bool {
    matches!(letter, 'Ѐ'..='ԯ')
}

pub(super) fn is_mark(character: char) -> bool {
    GeneralCategoryGroup::Mark.contains(CodePointMapData::<GeneralCategory>::new().get(character))
}

/// Whether the letter's script is written without spaces between words.
pub(crate) fn is_unspaced(letter: char) -> bool {
    matches!(letter, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}'
        | '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}')
}

pub(super) fn is_apostrophe(character: char) -> bool {
    matches!(character, '\'' | '’' | '`')
}

/// What the text around a word says about how to read it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Surroundings {
    pub mostly_cyrillic: bool,
    /// The word held styled letters.
    pub styled: bool,
    /// An earlier word held look-alike letters.
    pub disguised: bool,
}

/// Appends the folded word to `out`, and says whether look-alike letters were replaced.
pub(super) fn fold(word: &str, surroundings: Surroundings, out: &mut String) -> bool {
    if word.is_ascii() {
        let start = out.len();
        if word.bytes().all(|byte| byte != b'\'' && byte != b'`') {
            out.push_str(word);
        } else {
            out.extend(word.chars().filter(|&c| !is_apostrophe(c)));
        }
        out[start..].make_ascii_lowercase();
        return false;
    }
    let twin = twin_alphabet(word, surroundings);
    for letter in word.chars().filter(|&letter| !is_apostrophe(letter)) {
        match twin.and_then(|twin| twin(letter)).unwrap_or(letter) {
            letter @ ('а'..='я' | 'a'..='z') => out.push(letter),
            'ǫ' if surroundings.styled => out.push('q'),
            letter => letter
                .to_lowercase()
                .for_each(|letter| push_unaccented(letter, out)),
        }
    }
    twin.is_some()
}

fn twin_alphabet(word: &str, surroundings: Surroundings) -> Option<fn(char) -> Option<char>> {
    let latin = || word.chars().filter(char::is_ascii_alphabetic);
    let neighbours = || word.chars().filter(|letter| NEIGHBOURS.contains(letter));
    neighbours().next()?;
    let mixed = latin().next().is_some();
    if !mixed && (surroundings.mostly_cyrillic || !surroundings.disguised) {
        return None;
    }
    // "TNFα" and "NFκB" are names in science.
    if mixed
        && latin().all(|letter| letter.is_uppercase())
        && neighbours().all(|letter| matches!(letter, 'α'..='ω'))
    {
        return None;
    }
    let reads_as_latin = neighbours().all(|letter| latin_twin(letter).is_some());
    let reads_as_cyrillic = mixed
        && neighbours().all(is_cyrillic)
        && latin().all(|letter| cyrillic_twin(letter).is_some());
    match (reads_as_latin, reads_as_cyrillic) {
        (true, true) if surroundings.mostly_cyrillic => Some(cyrillic_twin),
        (true, _) => Some(latin_twin),
        (false, true) => Some(cyrillic_twin),
        (false, false) => None,
    }
}

fn push_unaccented(letter: char, out: &mut String) {
    match letter {
        'ß' => out.push_str("ss"),
        'ı' => out.push('i'),
        'ł' => out.push('l'),
        'ø' => out.push('o'),
        'đ' => out.push('d'),
        'ё' => out.push('е'),
        '\u{300}'..='\u{36f}' | '\u{20d0}'..='\u{20ff}' => {}
        'à'..='ɏ' | 'Ḁ'..='ỿ' => {
            out.extend(
                DecomposingNormalizerBorrowed::new_nfd()
                    .normalize_iter(std::iter::once(letter))
                    .next(),
            );
        }
        _ => out.push(letter),
    }
}
