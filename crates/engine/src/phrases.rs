//! Whole-word phrase matching on folded text.

use std::ops::Range;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::text::{self, Text, Word};

#[derive(Debug)]
struct Form {
    written: String,
    folded: String,
    /// Without its spaces, as a phrase reads once spelled-out letters are rejoined.
    is_joined: bool,
}

/// By the hash of their first word.
#[derive(Debug, Default)]
pub(crate) struct Phrases(HashMap<u64, Vec<Form>>);

pub(crate) struct Found<'a> {
    /// As written in the list.
    pub phrase: &'a str,
    pub visible: Range<usize>,
    pub in_code: bool,
}

impl Phrases {
    pub fn new<'a>(phrases: impl IntoIterator<Item = &'a str>) -> Self {
        let mut by_first_word: HashMap<u64, Vec<Form>> = HashMap::default();
        for written in phrases {
            let folded = text::fold(written);
            let joined = folded
                .contains(' ')
                .then(|| (folded.replace(' ', ""), true));
            for (folded, is_joined) in [(folded, false)].into_iter().chain(joined) {
                let forms = by_first_word
                    .entry(xxh3_64(
                        folded.split(' ').next().unwrap_or_default().as_bytes(),
                    ))
                    .or_default();
                if !folded.is_empty()
                    && forms
                        .iter()
                        .all(|form| (&form.folded, form.is_joined) != (&folded, is_joined))
                {
                    forms.push(Form {
                        written: written.to_owned(),
                        folded,
                        is_joined,
                    });
                }
            }
        }
        Self(by_first_word)
    }

    pub fn find<'a>(&'a self, text: &'a Text) -> impl Iterator<Item = Found<'a>> {
        let starts = text
            .words
            .iter()
            .filter_map(|word| Some((word, self.0.get(&word.hash)?)));
        starts.flat_map(move |(first, forms)| {
            forms.iter().filter_map(move |form| form.at(first, text))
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
    fn at(&self, first: &Word, text: &Text) -> Option<Found<'_>> {
        if !text.folded[first.folded.start..].starts_with(&self.folded)
            || (self.is_joined && first.disguise.is_none())
        {
            return None;
        }
        let end = first.folded.start + self.folded.len();
        let last = text
            .word_at(end - 1)
            .filter(|last| last.folded.end == end)?;
        Some(Found {
            phrase: &self.written,
            visible: first.visible.start..last.visible.end,
            in_code: first.in_code,
        })
    }
}
