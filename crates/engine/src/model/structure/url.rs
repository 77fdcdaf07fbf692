//! The features of one link's URL.

use super::measures::{OptionalFeatures, flag, share, topical_words};
use crate::bytes::count_digits;
use crate::document::{Document, clip};
use crate::lexicon::{self, Standing, WordClass};
use crate::model::features::Trend::{Free, Rising};
use crate::model::features::{Aspect, Sink};
use crate::text::{Link, Text};

const MAX_PATH_BYTES: usize = 200;
const MIN_PATH_WORD_BYTES: usize = 3;
/// A shorter word turns up in a URL by chance.
const MIN_ECHOED_BYTES: usize = 4;
/// How many of a text's words are looked for in a URL.
const MAX_ECHO_CANDIDATES: usize = 24;
/// What broken markup leaves in a path.
const MARKUP_CHARS: [char; 6] = ['"', '<', '>', ' ', '[', ']'];

pub(super) fn measure(
    document: &Document,
    link: Option<&Link>,
    aspect: Aspect,
    out: &mut impl Sink,
) {
    let url = link.map(Url::new);
    let mut features = OptionalFeatures::new(url.as_ref(), aspect, out);

    features.put("standing", Free, Url::standing_rank);
    features.put("real_suffix", Free, |url| flag(url.link.has_known_suffix));
    features.put("https", Free, |url| flag(url.link.is_https));
    features.put("subdomains", Free, |url| url.link.subdomain_count() as f32);
    features.put("path_length", Free, |url| url.link.path.len() as f32);
    features.put("path_depth", Free, Url::path_depth);
    features.put("query", Free, |url| flag(url.link.path.contains('?')));

    features.put("label_length", Free, |url| url.label.len() as f32);
    features.put("label_digits", Free, |url| count_digits(url.label) as f32);
    features.put("label_commercial", Rising, |url| {
        url.label_share(WordClass::COMMERCIAL)
    });
    features.put("path_commercial", Rising, Url::commercial_path_words);
    features.put("path_littered", Rising, |url| {
        flag(url.link.path.contains(MARKUP_CHARS))
    });
    features.put("label_personal", Free, |url| {
        url.label_share(WordClass::PERSONAL_NAME)
    });

    for (name, text) in [
        ("address_has_name", &document.author_name),
        ("address_has_text", &document.content),
        ("address_has_title", &document.page_title),
    ] {
        features.put(name, Free, |url| url.echoed_words(text));
    }
}

/// A link, with what several features need of it.
struct Url<'a> {
    link: &'a Link,
    /// The part of the domain just before its suffix.
    label: &'a str,
    /// The listed words that are found inside the label.
    label_words: Vec<(&'a str, WordClass)>,
    /// The host without its suffix, and then the start of the path, in lower case.
    stem_and_path: String,
}

impl<'a> Url<'a> {
    fn new(link: &'a Link) -> Self {
        let label = link.label();
        let path = clip(&link.path, MAX_PATH_BYTES);
        Self {
            link,
            label,
            label_words: lexicon::embedded_words(label).collect(),
            stem_and_path: format!("{}{path}", link.stem()).to_ascii_lowercase(),
        }
    }

    /// Higher is more suspect.
    fn standing_rank(&self) -> f32 {
        match self.link.standing {
            Standing::WellKnown => 0.0,
            Standing::Shared => 1.0,
            Standing::Unknown => 2.0,
            Standing::Shortener => 3.0,
        }
    }

    fn path_depth(&self) -> f32 {
        let segments = self.link.path.split('/');
        segments.filter(|segment| !segment.is_empty()).count() as f32
    }

    /// The share of the label that words of this class cover.
    fn label_share(&self, wanted: WordClass) -> f32 {
        let covered = self
            .label_words
            .iter()
            .filter(|(_, class)| class.is(wanted))
            .map(|(word, _)| word.len())
            .sum();
        share(covered, self.label.len())
    }

    fn commercial_path_words(&self) -> f32 {
        let path = &self.stem_and_path[self.link.stem().len()..];
        path.split(|c: char| !c.is_ascii_alphabetic())
            .filter(|word| word.len() >= MIN_PATH_WORD_BYTES)
            .filter(|word| lexicon::class_of(word).is(WordClass::COMMERCIAL))
            .count() as f32
    }

    /// How many of a text's first topical words the URL repeats.
    fn echoed_words(&self, text: &Text) -> f32 {
        topical_words(text)
            .filter(|word| word.folded.len() >= MIN_ECHOED_BYTES)
            .take(MAX_ECHO_CANDIDATES)
            .filter(|word| self.stem_and_path.contains(text.folded_word(word)))
            .count() as f32
    }
}
