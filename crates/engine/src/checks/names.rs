//! The names of people and organisations.

use std::sync::LazyLock;

use foldhash::HashSet;

use crate::document::Document;
use crate::lexicon::{self, NAME_WORDS, Standing, WordClass};
use crate::policy::Profile;
use crate::signal::{Finding, SignalId, quote};
use crate::text::{Syntax, Text, Word};

const DIGIT_RUN: usize = 5;

struct NameWords {
    placeholders: HashSet<&'static str>,
    generic: HashSet<&'static str>,
    legal: HashSet<&'static str>,
    bait: HashSet<&'static str>,
    expressions: HashSet<(&'static str, &'static str)>,
}

static WORDS: LazyLock<NameWords> = LazyLock::new(|| {
    let section = |heading| lexicon::section(NAME_WORDS, heading);
    NameWords {
        placeholders: section("placeholders").collect(),
        generic: section("generic").collect(),
        legal: section("legal suffixes").collect(),
        bait: section("bait").collect(),
        expressions: section("ordinary expressions")
            .filter_map(|pair| pair.split_once('-'))
            .collect(),
    }
});

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    let names = || document.names().filter(|name| !name.visible.is_empty());
    findings.extend(names().find_map(placeholder));
    findings.extend(names().find_map(digits));
    findings.extend(
        names()
            .filter(|&name| !ends_in_family_name(document, name))
            .find_map(suspicious_word),
    );
    let organisation = (document.profile == Profile::Name)
        .then(|| link_in_name(&document.title, true))
        .flatten();
    findings.extend(link_in_name(&document.author_name, false).or(organisation));
    findings.extend(keyword_name(document));
}

fn folded_words(name: &Text) -> impl Iterator<Item = &str> + Clone {
    name.words.iter().map(|word| name.folded_word(word))
}

fn placeholder(name: &Text) -> Option<Finding> {
    let words = folded_words(name).map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()));
    let is_filler =
        |word: &str| word.is_empty() || WORDS.generic.contains(word) || WORDS.legal.contains(word);
    let mut telling = words.filter(|word| !is_filler(word)).peekable();
    (telling.peek().is_some() && telling.all(|word| WORDS.placeholders.contains(word)))
        .then(|| Finding::new(SignalId::PlaceholderName, quote(&name.visible)))
}

fn digits(name: &Text) -> Option<Finding> {
    let run = name
        .visible
        .split(|c: char| !c.is_ascii_digit())
        .find(|run| run.len() >= DIGIT_RUN)?;
    Some(Finding::new(SignalId::NameDigits, quote(run)))
}

/// Some people are called Win or Winner.
fn ends_in_family_name(document: &Document, name: &Text) -> bool {
    let Some((last, given)) = name
        .words
        .split_last()
        .filter(|_| std::ptr::eq(name, &document.author_name))
    else {
        return false;
    };
    let is_plain = |word: &Word| {
        !WORDS.bait.contains(name.folded_word(word))
            && (word.class.is(WordClass::PERSONAL_NAME) || word.class == WordClass::default())
    };
    matches!(name.folded_word(last), "win" | "winner" | "free")
        && (1..=2).contains(&given.len())
        && given.iter().all(is_plain)
}

fn suspicious_word(name: &Text) -> Option<Finding> {
    let words: Vec<&str> = folded_words(name).collect();
    let in_expression = |at: usize| {
        let pairs = words[at.saturating_sub(1)..words.len().min(at + 2)].windows(2);
        pairs
            .into_iter()
            .any(|pair| WORDS.expressions.contains(&(pair[0], pair[1])))
    };
    let bait = (0..words.len()).find(|&at| WORDS.bait.contains(words[at]) && !in_expression(at))?;
    let excused = name.links.is_empty() && words.iter().any(|word| WORDS.legal.contains(word));
    (!excused).then(|| Finding::new(SignalId::SuspiciousName, quote(words[bait])))
}

fn link_in_name(name: &Text, is_organisation: bool) -> Option<Finding> {
    let link = name.links.first()?;
    let is_brand = is_organisation
        && name.links.len() == 1
        && link.syntax == Syntax::Mention
        && link.subdomain_count() == 0
        && folded_words(name)
            .all(|word| WORDS.legal.contains(word) || WORDS.generic.contains(word));
    let strength = if is_brand { 1.0 / 3.0 } else { 1.0 };
    Some(Finding::new(SignalId::NameContainsLink, quote(&link.host)).with_strength(strength))
}

fn keyword_name(document: &Document) -> Option<Finding> {
    let name = &document.author_name;
    let keyword = name.words.iter().any(|word| {
        word.class.is(WordClass::COMMERCIAL) && !word.class.is(WordClass::PERSONAL_NAME)
    });
    let link = document
        .links()
        .find(|link| keyword && link.standing != Standing::WellKnown)?;
    Some(Finding::new(
        SignalId::KeywordName,
        format!("{} with a link to {}", quote(&name.visible), link.host),
    ))
}
