//! A list's regular expressions.
//!
//! Thousands of them are too slow to compile or to run together. But nearly every one needs some
//! literal text to match, so one search finds those texts, and only the patterns that they belong
//! to are compiled and run.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use aho_corasick::AhoCorasick;
use regex::{Regex, RegexBuilder};
use regex_syntax::hir::{Class, Hir, HirKind};

/// The most memory that one compiled pattern may take.
const MAX_COMPILED_BYTES: usize = 8 * 1024 * 1024;
/// A pattern of less weight is sure to fit in that.
const MAX_WEIGHT_UNTRIED: usize = 20_000;
const WEIGHT_OF_BYTE: usize = 4;
const WEIGHT_OF_CLASS: usize = 20;

#[derive(Debug, Default)]
pub(super) struct Patterns {
    all: Vec<Pattern>,
    /// Finds the literal texts, in [`caseless`] form.
    clues: Option<AhoCorasick>,
    /// The pattern that each clue belongs to.
    owners: Vec<usize>,
    /// The patterns that have no clue, and so are run on every text.
    always_run: Vec<usize>,
    weight: usize,
}

#[derive(Debug)]
struct Pattern {
    source: String,
    compiled: OnceLock<Result<Regex, regex::Error>>,
}

impl Pattern {
    fn regex(&self) -> Result<&Regex, &regex::Error> {
        let compile = || {
            RegexBuilder::new(&self.source)
                .case_insensitive(true)
                .size_limit(MAX_COMPILED_BYTES)
                .build()
        };
        self.compiled.get_or_init(compile).as_ref()
    }
}

impl Patterns {
    /// Fails with the reason why one of them cannot be used.
    pub fn new(sources: &[&str]) -> Result<Self, String> {
        let mut patterns = Self::default();
        let mut clues = Vec::new();

        for (index, &source) in sources.iter().enumerate() {
            let syntax = regex_syntax::parse(source).map_err(|error| error.to_string())?;
            let pattern = Pattern {
                source: source.to_owned(),
                compiled: OnceLock::new(),
            };

            let weight = weight(&syntax);
            let may_be_empty = syntax.properties().minimum_len() == Some(0);
            if may_be_empty || weight > MAX_WEIGHT_UNTRIED {
                let regex = pattern.regex().map_err(ToString::to_string)?;
                if regex.is_match("") {
                    return Err("matches empty text, and so everything".to_owned());
                }
            }

            match clues_of(&syntax) {
                Some(own) => clues.extend(own),
                None => patterns.always_run.push(index),
            }
            patterns.owners.resize(clues.len(), index);
            patterns.weight = patterns.weight.saturating_add(weight);
            patterns.all.push(pattern);
        }

        if !clues.is_empty() {
            patterns.clues = Some(AhoCorasick::new(clues).map_err(|error| error.to_string())?);
        }
        Ok(patterns)
    }

    /// Roughly the number of states in all the patterns.
    pub fn weight(&self) -> usize {
        self.weight
    }

    /// The patterns that may match `text`, in the list's order.
    pub fn candidates(&self, text: &str) -> impl Iterator<Item = &Regex> {
        let mut indexes: BTreeSet<usize> = self.always_run.iter().copied().collect();
        if let Some(clues) = &self.clues {
            let text = caseless(text);
            let found = clues.find_overlapping_iter(&text);
            indexes.extend(found.map(|clue| self.owners[clue.pattern().as_usize()]));
        }

        let patterns = indexes.into_iter().map(|index| &self.all[index]);
        patterns.filter_map(|pattern| pattern.regex().ok())
    }
}

/// The same for any two texts that differ only in case, odd letters such as `ſ` and `ẞ` included.
fn caseless(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_uppercase();
    }

    let lower = text.chars().flat_map(char::to_lowercase);
    lower.flat_map(char::to_uppercase).collect()
}

/// Texts of which every match holds at least one, if there are any.
fn clues_of(syntax: &Hir) -> Option<Vec<String>> {
    match syntax.kind() {
        HirKind::Literal(literal) => Some(vec![caseless(str::from_utf8(&literal.0).ok()?)]),
        HirKind::Capture(group) => clues_of(&group.sub),
        HirKind::Repetition(repeated) if repeated.min > 0 => clues_of(&repeated.sub),
        HirKind::Concat(parts) => {
            let shortest = |clues: &Vec<String>| clues.iter().map(String::len).min();
            parts.iter().filter_map(clues_of).max_by_key(shortest)
        }
        HirKind::Alternation(choices) => {
            let of_each: Option<Vec<_>> = choices.iter().map(clues_of).collect();
            Some(of_each?.concat())
        }
        _ => None,
    }
}

fn weight(syntax: &Hir) -> usize {
    match syntax.kind() {
        HirKind::Empty | HirKind::Look(_) => 1,
        HirKind::Literal(literal) => literal.0.len() * WEIGHT_OF_BYTE,
        HirKind::Class(Class::Unicode(class)) => WEIGHT_OF_CLASS + class.ranges().len(),
        HirKind::Class(Class::Bytes(_)) => WEIGHT_OF_CLASS,
        HirKind::Capture(group) => weight(&group.sub),
        HirKind::Repetition(repeated) => {
            let copies = repeated.max.unwrap_or(repeated.min).max(1);
            weight(&repeated.sub).saturating_mul(copies as usize)
        }
        HirKind::Concat(parts) | HirKind::Alternation(parts) => {
            parts.iter().map(weight).fold(0, usize::saturating_add)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matching(patterns: &Patterns, text: &str) -> Vec<String> {
        let found = patterns
            .candidates(text)
            .filter(|regex| regex.is_match(text));
        found.map(ToString::to_string).collect()
    }

    #[test]
    fn the_search_for_clues_loses_no_match() {
        let sources = [
            r"\bcasino\w*\s+bonus\b",
            "(cheap|free) ?pills?",
            "(loan|[0-9]{3})x?",
            "(?i:kiss)|straße",
            "οδός",
            "(?-i)Sale",
        ];
        let texts = [
            "CASINOS  Bonus",
            "caſino bonuſ",
            "FreePill",
            "call 555",
            "\u{212a}ISS",
            "STRAẞE",
            "ΟΔΌΣ",
            "Sale",
            "sale",
        ];
        let patterns = Patterns::new(&sources).unwrap();

        for text in texts {
            let matches =
                |source: &&str| Regex::new(&format!("(?i){source}")).unwrap().is_match(text);
            let expected: Vec<&str> = sources.into_iter().filter(matches).collect();

            assert_eq!(matching(&patterns, text), expected, "{text}");
            assert_eq!(expected.is_empty(), text == "sale", "{text}");
        }
    }

    #[test]
    fn of_ten_thousand_patterns_only_those_with_a_clue_in_the_text_are_compiled() {
        let sources: Vec<String> = (0..10_000)
            .map(|n| format!(r"\bfoo{n}x\w*\s+bar\b"))
            .collect();
        let sources: Vec<&str> = sources.iter().map(String::as_str).collect();
        let patterns = Patterns::new(&sources).unwrap();

        assert_eq!(matching(&patterns, "Déjà foo9876xy bar"), [sources[9876]]);

        let compiled = patterns
            .all
            .iter()
            .filter(|pattern| pattern.compiled.get().is_some());
        assert_eq!(compiled.count(), 1);
    }

    #[test]
    fn a_pattern_that_is_too_large_or_matches_everything_is_refused_at_once() {
        assert!(
            Patterns::new(&[r"x\w{5000}"])
                .unwrap_err()
                .contains("size limit")
        );
        assert!(Patterns::new(&["a*"]).unwrap_err().contains("everything"));
    }
}
