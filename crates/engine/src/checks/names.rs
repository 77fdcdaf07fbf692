//! Rules about the names of people and organisations.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use foldhash::HashSet;

use crate::document::Document;
use crate::lexicon::{self, NAME_WORDS, Standing};
use crate::signal::{Finding, SignalId, quote};
use crate::text::{Syntax, Text, Word, WordClass};

/// A shorter run of digits may be a year.
const MIN_DIGIT_RUN: usize = 5;
/// People put their date of birth in a handle, or whatever digits made it unique.
const MAX_DATE_DIGITS: usize = 8;
const HANDLE_STRENGTH: f32 = 0.3;
/// Bait words that are also what some people are called.
const BAIT_FAMILY_NAMES: [&str; 3] = ["win", "winner", "free"];
/// How many words come before a family name.
const GIVEN_NAME_COUNT: RangeInclusive<usize> = 1..=2;
/// Some companies are named after their domain.
const BRAND_STRENGTH: f32 = 1.0 / 3.0;

struct NameWords {
    /// Such as "test" and "dummy".
    placeholders: HashSet<&'static str>,
    /// Such as "company" and "team".
    generic: HashSet<&'static str>,
    /// Such as "ltd" and "foundation".
    legal_suffixes: HashSet<&'static str>,
    /// Such as "free" and "prize".
    bait: HashSet<&'static str>,
    /// Pairs of words in which a bait word is harmless, such as "gluten free".
    expressions: HashSet<(&'static str, &'static str)>,
}

static WORDS: LazyLock<NameWords> = LazyLock::new(|| {
    let section = |heading| lexicon::section(NAME_WORDS, heading);
    let expressions = section("ordinary expressions").map(|pair| {
        pair.split_once('-')
            .expect("every built-in expression has a hyphen")
    });

    NameWords {
        placeholders: section("placeholders").collect(),
        generic: section("generic").collect(),
        legal_suffixes: section("legal suffixes").collect(),
        bait: section("bait").collect(),
        expressions: expressions.collect(),
    }
});

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    let names = || document.names().filter(|name| !name.visible.is_empty());

    findings.extend(names().find_map(placeholder_name));
    findings.extend(name_digits(document));
    findings.extend(suspicious_name(document));
    findings.extend(name_contains_link(document));
    findings.extend(keyword_name(document));
}

fn folded_words(name: &Text) -> impl Iterator<Item = &str> {
    name.words.iter().map(|word| name.folded_word(word))
}

/// Whether a word could stand in any organisation's name.
fn is_filler(word: &str) -> bool {
    WORDS.generic.contains(word) || WORDS.legal_suffixes.contains(word)
}

/// A name such as "Test Company 2", in which every word that says anything is a placeholder.
fn placeholder_name(name: &Text) -> Option<Finding> {
    let mut telling_words = folded_words(name)
        .map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()))
        .filter(|word| !word.is_empty() && !is_filler(word))
        .peekable();

    let is_placeholder = telling_words.peek().is_some()
        && telling_words.all(|word| WORDS.placeholders.contains(word));

    is_placeholder.then(|| Finding::new(SignalId::PlaceholderName, quote(&name.visible)))
}

fn name_digits(document: &Document) -> Option<Finding> {
    let finding = |run| Finding::new(SignalId::NameDigits, quote(run));
    if let Some(run) = document.title_as_name().and_then(digit_run) {
        return Some(finding(run));
    }

    let run = digit_run(&document.author_name)?;
    if run.len() <= MAX_DATE_DIGITS {
        Some(finding(run).with_strength(HANDLE_STRENGTH))
    } else {
        Some(finding(run))
    }
}

/// The longest run of digits in a name, if that is longer than a year.
fn digit_run(name: &Text) -> Option<&str> {
    let runs = name.visible.split(|c: char| !c.is_ascii_digit());
    let longest = runs.max_by_key(|run| run.len())?;

    (longest.len() >= MIN_DIGIT_RUN).then_some(longest)
}

fn suspicious_name(document: &Document) -> Option<Finding> {
    let author_name = &document.author_name;

    let bait = match document.title_as_name().and_then(unexcused_bait) {
        Some(bait) => bait,
        None if ends_in_family_name(author_name) => return None,
        None => unexcused_bait(author_name)?,
    };

    Some(Finding::new(SignalId::SuspiciousName, quote(bait)))
}

/// Whether a name is that of a person who happens to be called Win, Winner or Free.
fn ends_in_family_name(name: &Text) -> bool {
    let Some((last, given_names)) = name.words.split_last() else {
        return false;
    };

    let could_be_given_name = |word: &Word| {
        let is_on_no_list = word.class == WordClass::default();
        let is_bait = WORDS.bait.contains(name.folded_word(word));

        !is_bait && (word.class.is(WordClass::PERSONAL_NAME) || is_on_no_list)
    };

    BAIT_FAMILY_NAMES.contains(&name.folded_word(last))
        && GIVEN_NAME_COUNT.contains(&given_names.len())
        && given_names.iter().all(could_be_given_name)
}

/// The first bait word outside an ordinary expression. A name that looks like a real company's
/// may have one.
fn unexcused_bait(name: &Text) -> Option<&str> {
    let words: Vec<&str> = folded_words(name).collect();
    let mut bait = (0..words.len())
        .filter(|&at| WORDS.bait.contains(words[at]) && !is_in_expression(&words, at))
        .map(|at| words[at]);
    let first = bait.next()?;

    let has_legal_suffix = words.iter().any(|word| WORDS.legal_suffixes.contains(word));
    let is_excused = has_legal_suffix && name.links.is_empty() && bait.next().is_none();

    (!is_excused).then_some(first)
}

/// Whether the word at `at` makes an ordinary expression with the word before or after it.
fn is_in_expression(words: &[&str], at: usize) -> bool {
    let first = at.saturating_sub(1);
    let last = (at + 1).min(words.len() - 1);

    words[first..=last]
        .windows(2)
        .any(|pair| WORDS.expressions.contains(&(pair[0], pair[1])))
}

fn name_contains_link(document: &Document) -> Option<Finding> {
    if let Some(link) = document.author_name.links.first() {
        return Some(Finding::new(SignalId::NameContainsLink, quote(&link.host)));
    }

    let name = document.title_as_name()?;
    let link = name.links.first()?;
    let strength = if is_brand(name) { BRAND_STRENGTH } else { 1.0 };

    Some(Finding::new(SignalId::NameContainsLink, quote(&link.host)).with_strength(strength))
}

/// Whether a name is a plain domain and little else, as in "Example.com Ltd".
fn is_brand(name: &Text) -> bool {
    let [link] = name.links.as_slice() else {
        return false;
    };

    link.syntax == Syntax::Mention
        && link.subdomain_count() == 0
        && folded_words(name).all(is_filler)
}

/// A search term as the author's name, which many sites show as the anchor of the author's link.
fn keyword_name(document: &Document) -> Option<Finding> {
    let name = &document.author_name;

    let is_keyword = |word: &Word| {
        word.class.is(WordClass::COMMERCIAL) && !word.class.is(WordClass::PERSONAL_NAME)
    };
    if !name.words.iter().any(is_keyword) {
        return None;
    }

    let link = document
        .links()
        .find(|link| link.standing != Standing::WellKnown)?;

    let evidence = format!("{} with a link to {}", quote(&name.visible), link.host);
    Some(Finding::new(SignalId::KeywordName, evidence))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bait_word_counts_outside_an_ordinary_expression() {
        for (name, expected) in [
            ("Free Bakery", Some("free")),
            ("Gluten Free Bakery", None),
            ("Free Range Jackpot", Some("jackpot")),
        ] {
            assert_eq!(unexcused_bait(&Text::parse(name)), expected, "{name}");
        }
    }

    #[test]
    fn a_brand_is_one_plain_domain_with_only_filler_around_it() {
        assert!(is_brand(&Text::parse("Example.com Ltd")));

        for name in ["Visit example.com", "shop.example.com", "www.example.com"] {
            assert!(!is_brand(&Text::parse(name)), "{name}");
        }
    }
}
