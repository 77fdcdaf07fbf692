//! The terms by which an item is found: its words, and the signals in its verdict.

use std::collections::BTreeSet;

use sluicegate_engine::{Signal, SignalId, Verdict};

/// A search finds an item by this many of its first distinct words.
const MAX_WORDS: usize = 1000;
const MAX_TERM_BYTES: usize = 64;

/// An item's terms, joined by spaces, as its `terms` column holds them.
pub fn search_terms<'a>(words: impl Iterator<Item = &'a str>, verdict: &Verdict) -> String {
    let mut distinct_words = BTreeSet::new();
    for word in words.filter_map(word_term) {
        if distinct_words.len() == MAX_WORDS {
            break;
        }
        distinct_words.insert(word);
    }

    let signals: Vec<String> = verdict
        .signals
        .iter()
        .filter(|signal| is_searchable(signal))
        .map(|signal| signal_term(signal.id))
        .collect();

    let mut terms = Vec::from_iter(distinct_words);
    terms.extend(signals.iter().map(String::as_str));
    terms.join(" ")
}

/// A search for a signal finds the items that it spoke against. A signal that only ever speaks for
/// an item is found wherever it spoke.
fn is_searchable(signal: &Signal) -> bool {
    signal.weight > 0.0 || signal.id.default_weight() < 0.0
}

/// A word up to its first ASCII punctuation, if that leaves anything. SQLite's tokeniser splits
/// there and PostgreSQL's array does not, and both must find the same items.
pub(super) fn word_term(word: &str) -> Option<&str> {
    let is_punctuation = |c: char| c.is_ascii() && !c.is_ascii_alphanumeric();
    let start = word.split(is_punctuation).next()?;
    if start.is_empty() {
        return None;
    }

    Some(&start[..start.floor_char_boundary(MAX_TERM_BYTES)])
}

/// No word holds `§`, so a visitor cannot type a signal's term.
pub(super) fn signal_term(id: SignalId) -> String {
    let letters = id.as_str().replace(['.', '_'], "");
    format!("§{letters}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_term_holds_nothing_that_either_database_would_split_at() {
        assert_eq!(word_term("don't"), Some("don"));
        assert_eq!(word_term("naïve"), Some("naïve"));
        assert_eq!(word_term("\"quoted"), None);
        assert_eq!(signal_term(SignalId::Honeypot), "§formhoneypot");
    }

    #[test]
    fn a_long_word_is_cut_between_characters() {
        let word = "語".repeat(30);

        assert_eq!(word_term(&word), Some("語".repeat(21).as_str()));
    }
}
