//! Whole-word phrase matching on folded text.

use std::ops::Range;

use aho_corasick::{AhoCorasick, BuildError};

use crate::text::{self, Text};

#[derive(Debug, Default)]
pub(crate) struct Phrases {
    written: Vec<String>,
    /// Two patterns a phrase: as folded, and without spaces, as it reads once spelled-out letters are rejoined.
    matcher: Option<AhoCorasick>,
}

pub(crate) struct Found<'a> {
    /// As written in the list.
    pub phrase: &'a str,
    pub visible: Range<usize>,
    pub in_code: bool,
}

impl Phrases {
    pub fn new<'a>(phrases: impl IntoIterator<Item = &'a str>) -> Result<Self, BuildError> {
        let mut folded: Vec<(String, &str)> =
            phrases.into_iter().map(|phrase| (text::fold(phrase), phrase)).collect();
        folded.retain(|(folded, _)| !folded.is_empty());
        folded.sort();
        folded.dedup_by(|a, b| a.0 == b.0);
        let patterns = folded.iter().flat_map(|(folded, _)| [folded.clone(), folded.replace(' ', "")]);
        let matcher = Some(AhoCorasick::new(patterns)?);
        Ok(Self { written: folded.into_iter().map(|(_, phrase)| phrase.to_owned()).collect(), matcher })
    }

    pub fn find<'a>(&'a self, text: &'a Text) -> impl Iterator<Item = Found<'a>> {
        self.matcher.iter().flat_map(|matcher| matcher.find_overlapping_iter(&text.folded)).filter_map(
            |found| {
                let (first, last) = (text.word_at(found.start())?, text.word_at(found.end() - 1)?);
                let whole = first.folded.start == found.start() && last.folded.end == found.end();
                let phrase = &self.written[found.pattern().as_usize() / 2];
                let with_spaces = found.pattern().as_usize() % 2 == 0;
                let counts = with_spaces || (first.disguise.is_some() && phrase.contains(' '));
                let visible = first.visible.start..last.visible.end;
                (whole && counts).then_some(Found { phrase, visible, in_code: first.in_code })
            },
        )
    }

    /// Each occurrence of a phrase outside code, as written in the list.
    pub fn in_prose<'a>(&'a self, text: &'a Text) -> impl Iterator<Item = &'a str> {
        self.find(text).filter(|found| !found.in_code).map(|found| found.phrase)
    }
}
