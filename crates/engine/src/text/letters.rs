//! Folds one word: case, accents, and letters borrowed from another alphabet.

use std::iter;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use icu_normalizer::DecomposingNormalizerBorrowed;

use super::characters::{is_apostrophe, is_cyrillic, paired_with, unstyled_letter};
use crate::lexicon;

/// Greek, Cyrillic and Armenian, whose letters are mistaken for Latin ones.
const CONFUSABLE: RangeInclusive<char> = '\u{370}'..='\u{58f}';

/// Latin letters, each followed by the Cyrillic letter that it looks like.
const CYRILLIC_TWINS: &str = "aаcсeеoоpрxхyуkкuиAаBвCсEеHнKкMмOоPрTтXхYу";

/// Latin letters with a hook, stroke or tail, each followed by its base letter. Unicode does not
/// take these apart.
const MODIFIED_LETTERS: &str = "\
    øođdħhıiłlŧtƀbƃbƈcƌdƒfƙkƚlƞnƥpƫtƭtƴyƶzǥgȡdȥzȴlȵnȶtȷjȼcȿsɀzɇeɉjɋqɍrɏyɓbɕcɖdɗdɟjɠg\
    ɡgɦhɨiɫlɬlɭlɱmɲnɳnɵoɼrɽrɾrʂsʄjʈtʉuʋvʐzʑzʝjʠqᵬbᵭdᵮfᵯmᵰnᵱpᵲrᵳrᵴsᵵtᵶzᵽpᶀbᶁdᶂfᶃgᶄkᶅl\
    ᶆmᶇnᶈpᶉrᶊsᶌvᶍxᶎzᶏaᶑdᶒeᶖiᶙuỿyⱡlⱥaⱦtⱨhⱪkⱬzⱱvⱳwⱴvⱸeⱺoꝁkꝃkꝅkꝉlꝋoꝍoꝑpꝓpꝕpꝗqꝙqꝟvꞎlꞑnꞓc\
    ꞔcꞕhꞗbꞙfꞡgꞣkꞥnꞧrꞩsꞹuꟈdꟊsꬳeꬴeꬶgꬷlꬸlꬹlꬺmꬻnꭉrꭋrꭌrꭎuꭏuꭒuꭖxꭗxꭘxꭙxꭚy";

/// The Greek capitals that look like no Latin letter.
const GREEK_SYMBOL_CAPITALS: &str = "ΓΔΘΛΞΠΣΦΨΩ";
/// The most Latin letters that go with a Greek one in a unit or symbol, such as "μmol".
const MAX_SYMBOL_LETTERS: usize = 3;
/// One Latin letter in a Cyrillic word is no term of its own.
const MIN_TERM_LETTERS: usize = 2;

/// For each letter in [`CONFUSABLE`], the Latin letter that it looks like, in lower case.
static LATIN_TWINS: LazyLock<Vec<Option<char>>> =
    LazyLock::new(|| CONFUSABLE.map(derive_latin_twin).collect());

/// What the text around a word says about how to read it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Surroundings {
    pub mostly_cyrillic: bool,
    /// The text has Cyrillic letters that cannot pass for Latin ones.
    pub has_real_cyrillic: bool,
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
    // Most words are folded already.
    if word.bytes().all(|byte| byte.is_ascii_lowercase()) {
        out.push_str(word);
        return false;
    }

    if word.is_ascii() {
        fold_ascii_word(word, out);
        return false;
    }

    let alphabet = intended_alphabet(word, surroundings);
    fold_letters(word, alphabet, surroundings, out);

    alphabet.is_some()
}

/// Appends the folded word to `out`, taking each letter for what it is.
pub(super) fn fold_as_written(word: &str, out: &mut String) {
    fold_letters(word, None, Surroundings::default(), out);
}

fn fold_letters(
    word: &str,
    alphabet: Option<Alphabet>,
    surroundings: Surroundings,
    out: &mut String,
) {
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
    } else if reads_as_latin && !is_honest_mixture(word, surroundings) {
        Some(Alphabet::Latin)
    } else {
        None
    }
}

/// Whether a word that could be read as Latin has a reason to hold letters of another alphabet.
fn is_honest_mixture(word: &str, surroundings: Surroundings) -> bool {
    let mut reading = String::new();
    fold_letters(word, Some(Alphabet::Latin), surroundings, &mut reading);

    // Such as "Dockerе" and "заpushить".
    let term = word.trim_matches(is_cyrillic);
    let is_in_cyrillic = surroundings.mostly_cyrillic || surroundings.has_real_cyrillic;
    if is_in_cyrillic && term.is_ascii() && term.len() >= MIN_TERM_LETTERS {
        // A capital before small Latin letters is the word's own first letter, and no prefix.
        let mut letters = word.chars();
        let has_false_initial = letters
            .next()
            .is_some_and(|c| is_cyrillic(c) && c.is_uppercase())
            && letters.next().is_some_and(|c| c.is_ascii_lowercase());

        return !has_false_initial && !lexicon::is_vocabulary(&reading);
    }

    // Such as "ρgh" and "σmax".
    let rest = word.trim_matches(is_greek_symbol);
    let letters = rest.bytes().filter(u8::is_ascii_alphabetic).count();
    let is_symbol = rest.is_ascii() && letters <= MAX_SYMBOL_LETTERS;

    let hides_word = letters > 1 && lexicon::is_vocabulary(&reading);

    is_symbol && !hides_word && !surroundings.follows_look_alike
}

/// Omicron is no symbol, since nobody could tell it from `o`.
fn is_greek_symbol(letter: char) -> bool {
    (matches!(letter, 'α'..='ω') && letter != 'ο') || GREEK_SYMBOL_CAPITALS.contains(letter)
}

fn latin_twin(letter: char) -> Option<char> {
    let index = u32::from(letter).checked_sub(u32::from(*CONFUSABLE.start()))?;

    *LATIN_TWINS.get(index as usize)?
}

fn cyrillic_twin(letter: char) -> Option<char> {
    paired_with(CYRILLIC_TWINS, letter)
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
        'ß' => out.push_str("ss"),
        // Russian is written with and without these dots.
        'ё' => out.push('е'),
        // Accents that are characters of their own.
        '\u{300}'..='\u{36f}' | '\u{20d0}'..='\u{20ff}' => {}
        // Latin letters, which come apart into a base letter and its accents.
        'à'..='ɏ' | 'Ḁ'..='ỿ' => {
            let normaliser = DecomposingNormalizerBorrowed::new_nfd();
            if let Some(base) = normaliser.normalize_iter(iter::once(letter)).next() {
                out.push(unmodified(base));
            }
        }
        // The phonetic and extended Latin blocks.
        'ɐ'..='ʯ' | 'ᵫ'..='ᶚ' | 'ⱡ'..='ⱻ' | 'ꜰ'..='ꟿ' | 'ꬰ'..='ꭚ' => {
            out.push(unmodified(letter))
        }
        _ => out.push(letter),
    }
}

/// A lower-case Latin letter without its hook, stroke or tail.
fn unmodified(letter: char) -> char {
    if letter.is_ascii() {
        return letter;
    }

    paired_with(MODIFIED_LETTERS, letter).unwrap_or(letter)
}
