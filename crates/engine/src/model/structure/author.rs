//! The features of the author's name.

use super::measures::{OptionalFeatures, count_class, flag, share};
use crate::bytes::count_digits;
use crate::document::{MAX_LABEL_BYTES, clip};
use crate::lexicon::{self, WordClass};
use crate::model::features::Trend::{Free, Rising};
use crate::model::features::{Aspect, Sink};
use crate::text::{Text, Word};

/// How much of a name is searched for listed words that are run together.
const MAX_SEARCHED_BYTES: usize = 60;

pub(super) fn measure(name: &Text, out: &mut impl Sink) {
    let name = Name::new(name);
    let mut features = OptionalFeatures::new(name.as_ref(), Aspect::Author, out);

    features.put("name_words", Free, |name| name.words.len() as f32);
    features.put("name_length", Free, |name| name.length() as f32);
    features.put("name_personal", Free, Name::personal_share);
    features.put("name_commercial", Rising, Name::commercial_words);
    features.put("name_stop_words", Free, |name| {
        count_class(name.words, WordClass::STOP) as f32
    });

    features.put("name_lower_case", Free, |name| {
        flag(name.visible.starts_with(char::is_lowercase))
    });
    features.put("name_capitals", Free, Name::capital_share);
    features.put("name_humps", Free, Name::humps);
    features.put("name_digits", Free, |name| {
        count_digits(name.visible) as f32
    });
    features.put("name_tail", Free, Name::tail_length);
}

/// A name, with what several features need of it.
struct Name<'a> {
    visible: &'a str,
    folded: &'a str,
    words: &'a [Word],
    /// The listed words that are found inside it, even where it has no spaces.
    embedded_words: Vec<(&'a str, WordClass)>,
}

impl<'a> Name<'a> {
    /// `None` if no name was given.
    fn new(text: &'a Text) -> Option<Self> {
        if text.visible.is_empty() {
            return None;
        }
        let searched = clip(&text.folded, MAX_SEARCHED_BYTES);
        Some(Self {
            visible: clip(&text.visible, MAX_LABEL_BYTES),
            folded: &text.folded,
            words: &text.words,
            embedded_words: lexicon::embedded_words(searched).collect(),
        })
    }

    fn length(&self) -> usize {
        self.visible.chars().count()
    }

    fn personal_share(&self) -> f32 {
        let personal = count_class(self.words, WordClass::PERSONAL_NAME);
        share(personal, self.words.len())
    }

    fn commercial_words(&self) -> f32 {
        let whole = count_class(self.words, WordClass::COMMERCIAL);
        let embedded = self
            .embedded_words
            .iter()
            .filter(|(_, class)| class.is(WordClass::COMMERCIAL))
            .count();
        whole.max(embedded) as f32
    }

    fn capital_share(&self) -> f32 {
        let capitals = self.visible.chars().filter(|c| c.is_uppercase()).count();
        share(capitals, self.length())
    }

    /// How often a capital follows a small letter, as in `RobinOak`.
    fn humps(&self) -> f32 {
        let is_hump = |pair: &&[u8]| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase();
        self.visible.as_bytes().windows(2).filter(is_hump).count() as f32
    }

    /// How many bytes follow the given name that a one-word name starts with. Bots glue a few
    /// random letters to one.
    fn tail_length(&self) -> f32 {
        if self.words.len() == 1
            && let Some(&(word, class)) = self.embedded_words.first()
            && class.is(WordClass::PERSONAL_NAME)
            && let Some(tail) = self.folded.strip_prefix(word)
        {
            tail.len() as f32
        } else {
            0.0
        }
    }
}
