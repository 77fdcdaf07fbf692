//! Decides whether a dotted name with no scheme, `www.` or path is meant as a domain.
//!
//! Many endings on the Public Suffix List are also words or properties in code. The more often an
//! ending is something else, the more signs of a domain the name must show.

use std::sync::LazyLock;

use foldhash::HashSet;

use super::link::{self, Link, Syntax};
use super::words::WordClass;
use crate::lexicon::{self, Standing};

const LISTS: &str = include_str!("../../data/bare_domains.txt");

/// Shorter names are initials and variables.
const MIN_NAME_BYTES: usize = 3;
/// A shorter name after a cue is as likely a word that ends a sentence.
const MIN_CUED_NAME_BYTES: usize = 4;
/// Few sentences end in a word as long as this, and many domains are several words run together.
const MIN_COMPOUND_NAME_BYTES: usize = 12;
/// No word of the lists is longer, so no more of the text around a name is read.
const MAX_LISTED_WORD_BYTES: usize = 16;

/// How many of the four signs of a domain a name may have to show.
const ONE_SIGN: usize = 1;
const SEVERAL_SIGNS: usize = 2;
const MANY_SIGNS: usize = 3;

/// Make a link of any name.
pub(super) static PLAIN_ENDINGS: Words = Words(LazyLock::new(|| load("plain endings")));
/// Are file types even when a path follows.
pub(super) static FILE_ENDINGS: Words = Words(LazyLock::new(|| load("file endings")));
/// Are clear even after the word "dot".
static DISTINCT_ENDINGS: Words = Words(LazyLock::new(|| load("distinct endings")));
/// Seldom start a sentence.
static OPEN_ENDINGS: Words = Words(LazyLock::new(|| load("open endings")));
/// Are common both as endings and as words.
static POPULAR_ENDINGS: Words = Words(LazyLock::new(|| load("popular endings")));
/// Are far more often words or properties in code.
static DOUBTFUL_ENDINGS: Words = Words(LazyLock::new(|| load("doubtful endings")));
static NAMES_IN_CODE: Words = Words(LazyLock::new(|| load("names in code")));
/// Introduce a domain.
static CUES: Words = Words(LazyLock::new(|| load("cues")));
static WORDS_BEFORE_DOT: Words = Words(LazyLock::new(|| load("words before dot")));
static WORDS_AFTER_DOT_COM: Words = Words(LazyLock::new(|| load("words after dot com")));
static WORDS_BEFORE_AT: Words = Words(LazyLock::new(|| load("words before at")));

/// One section of the lists.
pub(super) struct Words(LazyLock<HashSet<&'static str>>);

impl Words {
    /// Ignores the case of ASCII letters.
    pub fn has(&self, word: &str) -> bool {
        if word.bytes().any(|byte| byte.is_ascii_uppercase()) {
            self.0.contains(word.to_ascii_lowercase().as_str())
        } else {
            self.0.contains(word)
        }
    }
}

fn load(heading: &'static str) -> HashSet<&'static str> {
    lexicon::section(LISTS, heading).collect()
}

/// What may be a host, and the text around it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate<'a> {
    pub before: &'a str,
    /// With plain dots, in the case in which it was written.
    pub host: &'a str,
    pub after: &'a str,
}

impl Candidate<'_> {
    /// Whether it is a domain, given that it was written with plain dots.
    pub fn is_domain(&self) -> bool {
        let ending = self.ending();
        if PLAIN_ENDINGS.has(ending) {
            // `ASP.NET` and `System.IO` are not addresses; a shouted `.COM` is.
            let is_sample_file = ending == "example" && self.is_sample_file();
            return is_cased_like_ending(ending) && !is_sample_file;
        }

        // A capital after the dot starts a sentence or a name, unless everything is in capitals.
        let is_shouted = !self.host.contains(char::is_lowercase);
        if !(is_cased_like_ending(ending) || is_shouted) || !is_web_ending(ending) {
            return false;
        }
        if self.is_known_site() {
            return true;
        }
        if !self.has_plausible_name() || self.is_code() {
            return false;
        }

        let mut needed = self.signs_needed();
        if is_shouted {
            needed += 1;
        }

        self.signs() >= needed
    }

    /// Whether it is a domain, given that its last dot was the word "dot" or stood between spaces.
    pub fn is_spoken_domain(&self) -> bool {
        let ending = self.ending();
        let starts_sentence = ending.starts_with(char::is_uppercase)
            && ending.contains(char::is_lowercase)
            && ending != "Com";
        let is_idiom =
            WORDS_BEFORE_DOT.has(self.name()) || WORDS_AFTER_DOT_COM.has(next_word(self.after));
        if starts_sentence || is_idiom || !is_web_ending(ending) || !self.has_plausible_name() {
            return false;
        }
        if DISTINCT_ENDINGS.has(ending) {
            return true;
        }

        let is_usual = [&PLAIN_ENDINGS, &OPEN_ENDINGS, &POPULAR_ENDINGS]
            .iter()
            .any(|endings| endings.has(ending));
        let needed = if is_usual && !is_stop_word(ending) {
            ONE_SIGN
        } else {
            MANY_SIGNS
        };

        self.signs() >= needed
    }

    fn ending(&self) -> &str {
        self.host.rsplit('.').next().unwrap_or_default()
    }

    /// The label before the ending.
    fn name(&self) -> &str {
        self.host.rsplit('.').nth(1).unwrap_or_default()
    }

    /// Such as `config.yml.example`.
    fn is_sample_file(&self) -> bool {
        let name = self.name();
        let is_file_type = NAMES_IN_CODE.has(name) || FILE_ENDINGS.has(name);

        is_file_type && (self.host.matches('.').count() > 1 || matches!(name, "env" | "config"))
    }

    /// Whether it is on a built-in list of hosts, or under a suffix such as `co.in`.
    fn is_known_site(&self) -> bool {
        Link::parse(self.host, Syntax::Mention).is_some_and(|link| {
            let has_long_suffix = link.suffix().contains('.') && !link.stem().is_empty();

            has_long_suffix || (link.standing != Standing::Unknown && !link.stem().is_empty())
        })
    }

    fn has_plausible_name(&self) -> bool {
        let name = self.name();

        name.len() >= MIN_NAME_BYTES && name.contains(char::is_alphabetic) && !is_stop_word(name)
    }

    fn is_code(&self) -> bool {
        let first_label = self.host.split('.').next().unwrap_or_default();
        let is_subdomain = matches!(first_label, "app" | "api") && first_label != self.name();
        let has_code_name =
            NAMES_IN_CODE.has(self.name()) || (NAMES_IN_CODE.has(first_label) && !is_subdomain);

        let is_camel_case =
            first_label.starts_with(char::is_lowercase) && first_label.contains(char::is_uppercase);
        let is_operand = self.before.ends_with(['$', '.', '='])
            || self.after.starts_with([';', '[', '='])
            || self.after.starts_with(" =");

        has_code_name || is_camel_case || is_operand
    }

    fn signs_needed(&self) -> usize {
        let ending = self.ending();

        // The programs of macOS are named like `Calculator.app`.
        if ending == "app" && self.name().starts_with(char::is_uppercase) {
            return if self.sells() { ONE_SIGN } else { MANY_SIGNS };
        }

        if OPEN_ENDINGS.has(ending) {
            0
        } else if POPULAR_ENDINGS.has(ending) {
            ONE_SIGN
        } else if DOUBTFUL_ENDINGS.has(ending) || is_stop_word(ending) {
            SEVERAL_SIGNS
        } else {
            ONE_SIGN
        }
    }

    /// How many things about it speak for a domain.
    fn signs(&self) -> usize {
        let name = self.name();
        let ending = self.ending();

        let is_coined = name.len() >= MIN_COMPOUND_NAME_BYTES
            || name.contains(|c: char| c == '-' || c.is_ascii_digit());
        let is_cued = name.len() >= MIN_CUED_NAME_BYTES && follows_cue(self.before);
        // A sentence that lacks the space before it goes on after its first word.
        let ends_clause = next_word(self.after).is_empty()
            && !DOUBTFUL_ENDINGS.has(ending)
            && (POPULAR_ENDINGS.has(ending) || !is_stop_word(ending));

        [is_coined, is_cued, ends_clause, self.sells()]
            .into_iter()
            .filter(|&is_shown| is_shown)
            .count()
    }

    /// Whether the name is made with a word of commerce, and is more than that word.
    fn sells(&self) -> bool {
        let name = self.name().to_ascii_lowercase();

        lexicon::embedded_words(&name).any(|(word, class)| {
            let is_more_than_inflected = name.len() >= word.len() + MIN_NAME_BYTES;
            class.is(WordClass::COMMERCIAL) && is_more_than_inflected
        })
    }
}

/// Whether a host can end in this, in the sense that it is a public suffix and no file type.
pub(super) fn is_web_ending(ending: &str) -> bool {
    link::is_public_suffix(&ending.to_ascii_lowercase()) && !FILE_ENDINGS.has(ending)
}

pub(super) fn is_cased_like_ending(ending: &str) -> bool {
    !ending.contains(char::is_uppercase) || ending.eq_ignore_ascii_case("com")
}

/// Whether `word`, before a plain "at", names a mailbox, as it does not in "find us at".
pub(super) fn can_be_mailbox(word: &str) -> bool {
    let class = lexicon::class_of(&word.to_ascii_lowercase());
    let is_prose = class.is(WordClass::STOP.and(WordClass::COMMERCIAL)) && word != "sales";

    !is_prose && !WORDS_BEFORE_AT.has(word)
}

fn is_stop_word(word: &str) -> bool {
    lexicon::class_of(&word.to_ascii_lowercase()).is(WordClass::STOP)
}

fn follows_cue(before: &str) -> bool {
    let Some(before) = before.strip_suffix(' ') else {
        return false;
    };
    if before.ends_with([':', '👉', '→']) || before.ends_with("o to") {
        return true;
    }

    let length = count_letters(before.bytes().rev());
    CUES.has(&before[before.len() - length..])
}

/// The word that follows after one space, or nothing.
fn next_word(after: &str) -> &str {
    let rest = after.strip_prefix([' ', '\'', '’']).unwrap_or_default();

    match count_letters(rest.bytes()) {
        0 if rest.starts_with(char::is_alphanumeric) => &rest[..rest.ceil_char_boundary(1)],
        length => &rest[..length],
    }
}

fn count_letters(bytes: impl Iterator<Item = u8>) -> usize {
    bytes
        .take(MAX_LISTED_WORD_BYTES)
        .take_while(u8::is_ascii_alphabetic)
        .count()
}
