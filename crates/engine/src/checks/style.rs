//! Rules about how the text looks: capitals, length, line breaks, emoji and symbols.

use crate::document::Document;
use crate::policy::Profile;
use crate::signal::{Finding, SignalId, quote};
use crate::text::{Text, Word, WordClass, is_emoji, is_unspaced};

const MIN_SHOUTED_LETTERS: usize = 12;
/// A longer word in capitals is shouted.
const MAX_ACRONYM_LETTERS: usize = 5;
/// One stop word in capitals may be "I", or an acronym such as "IT".
const MIN_SHOUTED_STOP_WORDS: usize = 2;

const MIN_TEXT_CHARACTERS: usize = 10;
/// One character of a script without spaces says as much as this many letters.
const LETTERS_PER_UNSPACED_CHARACTER: usize = 3;

/// How many line breaks in mid-sentence give the signal its full strength.
const FULL_STRENGTH_BREAKS: usize = 2;

/// How many emoji, or how many symbols, a text of any length may have.
const BASE_DECORATION_LIMIT: usize = 5;
/// A long text may have one for every so many words.
const WORDS_PER_DECORATION: usize = 5;
/// People put a heart after their name, or a star on each side of it.
const MAX_NICKNAME_DECORATIONS: usize = 2;
const NICKNAME_STRENGTH: f32 = 0.3;
const DOLLAR_RUN: &str = "$$$";

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    findings.extend(excessive_caps(document));
    findings.extend(too_short(document));
    findings.extend(template_wrapping(&document.content));
    findings.extend(excessive_decoration(document, Decoration::Emoji));
    findings.extend(excessive_decoration(document, Decoration::Symbols));
}

fn excessive_caps(document: &Document) -> Option<Finding> {
    if is_plainly_lower_case(document) {
        return None;
    }

    let count = CapitalCount::of(document);
    if !count.is_shouting() {
        return None;
    }

    let percent = count.capitals * 100 / count.letters;
    let evidence = format!("{percent}% capitals (limit 50%)");
    Some(Finding::new(SignalId::ExcessiveCaps, evidence))
}

/// Whether over two thirds of the body is words that end in a small letter. Most text is, and need
/// not be counted letter by letter.
fn is_plainly_lower_case(document: &Document) -> bool {
    let lower_case: usize = document.body().map(lower_case_bytes).sum();
    let total: usize = document.body().map(|text| text.folded.len()).sum();

    lower_case * 3 > total * 2
}

fn lower_case_bytes(text: &Text) -> usize {
    let bytes = text.visible.as_bytes();
    let ends_small = |word: &&Word| match bytes[..word.visible.end].last() {
        Some(last) if last.is_ascii() => last.is_ascii_lowercase(),
        _ => text.visible_word(word).ends_with(char::is_lowercase),
    };

    let words = text.prose_words().filter(ends_small);
    words.map(|word| word.visible.len()).sum()
}

/// How much of the body outside code is in capitals.
#[derive(Default)]
struct CapitalCount {
    letters: usize,
    capitals: usize,
    shouted_long_words: usize,
    shouted_stop_words: usize,
}

impl CapitalCount {
    fn of(document: &Document) -> Self {
        let mut count = Self::default();

        for text in document.body() {
            for word in text.prose_words() {
                count.add(text.visible_word(word), word.class);
            }
        }

        count
    }

    fn add(&mut self, word: &str, class: WordClass) {
        let mut letters = 0;
        let mut capitals = 0;
        for letter in word.chars().filter(|c| !c.is_ascii_digit()) {
            letters += 1;
            if letter.is_uppercase() {
                capitals += 1;
            }
        }

        self.letters += letters;
        self.capitals += capitals;

        let is_shouted = capitals == letters;
        if is_shouted && letters > MAX_ACRONYM_LETTERS {
            self.shouted_long_words += 1;
        }
        if is_shouted && class.is(WordClass::STOP) {
            self.shouted_stop_words += 1;
        }
    }

    fn is_shouting(&self) -> bool {
        let is_mostly_capitals = self.capitals * 2 > self.letters;
        let has_only_acronyms =
            self.shouted_long_words == 0 && self.shouted_stop_words < MIN_SHOUTED_STOP_WORDS;

        self.capitals >= MIN_SHOUTED_LETTERS && is_mostly_capitals && !has_only_acronyms
    }
}

fn too_short(document: &Document) -> Option<Finding> {
    let content = &document.content;
    let is_exempt = document.profile == Profile::Name
        || content.visible.trim().is_empty()
        || !content.links.is_empty();
    if is_exempt {
        return None;
    }

    let characters = || {
        document
            .body()
            .flat_map(|text| text.visible.trim().chars())
            .take(MIN_TEXT_CHARACTERS)
    };
    let length: usize = characters().map(worth_in_letters).sum();
    if length >= MIN_TEXT_CHARACTERS {
        return None;
    }

    let count = characters().count();
    let evidence = format!("{count} characters (at least {MIN_TEXT_CHARACTERS} expected)");
    Some(Finding::new(SignalId::TooShort, evidence))
}

fn worth_in_letters(character: char) -> usize {
    if is_unspaced(character) {
        LETTERS_PER_UNSPACED_CHARACTER
    } else {
        1
    }
}

/// Spam tools wrap their templates with a space and a line break in the middle of a sentence.
fn template_wrapping(text: &Text) -> Option<Finding> {
    let count: usize = text.prose().map(mid_sentence_breaks).sum();
    if count == 0 {
        return None;
    }

    let strength = count.min(FULL_STRENGTH_BREAKS) as f32 / FULL_STRENGTH_BREAKS as f32;
    let evidence = format!("line breaks in mid-sentence: {count}");
    Some(Finding::new(SignalId::TemplateWrapping, evidence).with_strength(strength))
}

/// How many line feeds have a letter and a space before them, and a small letter after them.
fn mid_sentence_breaks(stretch: &str) -> usize {
    let is_mid_sentence = |&at: &usize| {
        let Some(before) = stretch[..at].strip_suffix(' ') else {
            return false;
        };
        let after = &stretch[at + 1..];

        before.ends_with(char::is_alphabetic) && after.starts_with(char::is_lowercase)
    };

    memchr::memchr_iter(b'\n', stretch.as_bytes())
        .filter(is_mid_sentence)
        .count()
}

#[derive(Clone, Copy)]
enum Decoration {
    Emoji,
    Symbols,
}

impl Decoration {
    fn signal(self) -> SignalId {
        match self {
            Self::Emoji => SignalId::Emoji,
            Self::Symbols => SignalId::Symbols,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Emoji => "emoji",
            Self::Symbols => "symbols",
        }
    }

    fn count_in(self, text: &Text) -> usize {
        match self {
            Self::Emoji => text.emoji,
            Self::Symbols => text.prose().map(symbol_count).sum(),
        }
    }
}

fn excessive_decoration(document: &Document, decoration: Decoration) -> Option<Finding> {
    let noun = decoration.noun();

    if document.profile == Profile::Name {
        return decorated_name(document, decoration);
    }

    let total: usize = document.texts().map(|text| decoration.count_in(text)).sum();
    let limit = BASE_DECORATION_LIMIT.max(document.word_count() / WORDS_PER_DECORATION);
    if total <= limit {
        return None;
    }

    let evidence = format!("{total} {noun} (limit {limit})");
    Some(Finding::new(decoration.signal(), evidence))
}

/// Only the name counts, since a bio is often a row of emoji.
fn decorated_name(document: &Document, decoration: Decoration) -> Option<Finding> {
    let finding = |name: &Text| {
        let evidence = format!("{} in the name {}", decoration.noun(), quote(&name.visible));
        Finding::new(decoration.signal(), evidence)
    };
    if decoration.count_in(&document.title) > 0 {
        return Some(finding(&document.title));
    }

    let name = &document.author_name;
    match decoration.count_in(name) {
        0 => None,
        1..=MAX_NICKNAME_DECORATIONS => Some(finding(name).with_strength(NICKNAME_STRENGTH)),
        _ => Some(finding(name)),
    }
}

/// Counts ornaments and runs of dollar signs. Each search follows a much quicker look.
fn symbol_count(stretch: &str) -> usize {
    let mut count = 0;

    if !stretch.is_ascii() {
        count += stretch.matches(is_ornament).count();
    }
    if stretch.contains('$') {
        count += stretch.matches(DOLLAR_RUN).count() * DOLLAR_RUN.len();
    }

    count
}

/// Arrows, stars and boxes; not punctuation, mathematics or emoji.
fn is_ornament(character: char) -> bool {
    matches!(character, '←'..='⇿' | '▀'..='➿' | '⬀'..='⯿' | '꧁' | '꧂') && !is_emoji(character)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_are_ornaments_and_runs_of_dollar_signs() {
        assert_eq!(symbol_count("★ → $$$"), 5);
        assert_eq!(symbol_count("$5 ≤ $$ … ✅"), 0);
    }

    #[test]
    fn a_break_is_in_mid_sentence_between_a_space_and_a_small_letter() {
        assert_eq!(mid_sentence_breaks("one \ntwo"), 1);
        assert_eq!(mid_sentence_breaks("one\ntwo \nThree. \nfour"), 0);
    }
}
