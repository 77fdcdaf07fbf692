//! Whole-word phrase matching on folded text.

use std::ops::Range;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::text::{self, Text, Word};

/// A list of phrases, indexed so that each word of a text costs one look-up.
#[derive(Debug, Default)]
pub(crate) struct Phrases {
    /// By the hash of their first word.
    forms: HashMap<u64, Vec<Form>>,
}

/// One way in which a phrase can read in folded text.
#[derive(Debug)]
struct Form {
    /// The phrase as written in the list.
    written: String,
    folded: String,
    /// Without its spaces, as a phrase reads once spelled-out letters are rejoined.
    is_joined: bool,
}

/// An occurrence of a phrase in a text.
pub(crate) struct Found<'a> {
    /// As written in the list.
    pub phrase: &'a str,
    /// Its place in the visible text.
    pub visible: Range<usize>,
    pub in_code: bool,
}

impl Phrases {
    /// Leaves out phrases that hold no word, and those that fold to the same as an earlier one.
    pub fn new<'a>(list: impl IntoIterator<Item = &'a str>) -> Self {
        let mut phrases = Self::default();

        for written in list {
            let folded = text::fold(written);
            if folded.is_empty() {
                continue;
            }

            if folded.contains(' ') {
                phrases.add(Form {
                    written: written.to_owned(),
                    folded: folded.replace(' ', ""),
                    is_joined: true,
                });
            }
            phrases.add(Form {
                written: written.to_owned(),
                folded,
                is_joined: false,
            });
        }

        phrases
    }

    fn add(&mut self, form: Form) {
        let first_word = form.folded.split(' ').next().unwrap_or_default();
        let hash = xxh3_64(first_word.as_bytes());
        let forms = self.forms.entry(hash).or_default();

        let is_known = forms
            .iter()
            .any(|known| known.folded == form.folded && known.is_joined == form.is_joined);
        if !is_known {
            forms.push(form);
        }
    }

    /// Each occurrence of a phrase, in the order of the text.
    pub fn find<'a>(&'a self, text: &'a Text) -> impl Iterator<Item = Found<'a>> {
        let candidates = text
            .words
            .iter()
            .filter_map(|word| Some((word, self.forms.get(&word.hash)?)));

        candidates.flat_map(move |(first, forms)| {
            forms
                .iter()
                .filter_map(move |form| form.match_at(first, text))
        })
    }

    /// Each occurrence of a phrase outside code, as written in the list.
    pub fn in_prose<'a>(&'a self, text: &'a Text) -> impl Iterator<Item = &'a str> {
        self.find(text)
            .filter(|found| !found.in_code)
            .map(|found| found.phrase)
    }
}

impl Form {
    /// The occurrence that starts with the word `first`, if there is one.
    fn match_at(&self, first: &Word, text: &Text) -> Option<Found<'_>> {
        // Without a disguise, "freemoney" is a word of its own.
        if self.is_joined && first.disguise.is_none() {
            return None;
        }

        let start = first.folded.start;
        if !text.folded[start..].starts_with(&self.folded) {
            return None;
        }

        // The phrase must end where a word does.
        let end = start + self.folded.len();
        let last = text.word_at(end - 1)?;
        if last.folded.end != end {
            return None;
        }

        Some(Found {
            phrase: &self.written,
            visible: first.visible.start..last.visible.end,
            in_code: first.in_code,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(source: &str) -> usize {
        let phrases = Phrases::new(["Free money", "free  MONEY!", "..."]);

        phrases.in_prose(&Text::parse(source)).count()
    }

    #[test]
    fn a_phrase_is_found_once_through_case_and_disguise() {
        for source in ["get FREE money", "get f.r.e.e.m.o.n.e.y"] {
            assert_eq!(count(source), 1, "{source}");
        }
    }

    #[test]
    fn a_phrase_is_whole_words_of_one_sentence_outside_code() {
        for source in ["free moneybox", "freemoney", "free. Money", "`free money`"] {
            assert_eq!(count(source), 0, "{source}");
        }
    }
}
