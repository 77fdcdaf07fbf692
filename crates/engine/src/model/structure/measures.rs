//! The small measures that the structural features share.

use crate::lexicon::WordClass;
use crate::model::features::{Aspect, Sink, Trend};
use crate::text::{Text, Word};

/// Stands for a measure that does not apply. It is below every real value.
pub(super) const ABSENT: f32 = -1.0;
/// A shorter word says nothing of a topic.
const MIN_TOPICAL_BYTES: usize = 3;
/// How many of a page title's topical words are looked for.
const MAX_TITLE_TOPICS: usize = 16;

/// Puts the features of something that a submission may lack, such as a link. If it is missing,
/// each of them is [`ABSENT`].
pub(super) struct OptionalFeatures<'a, T, S> {
    subject: Option<&'a T>,
    aspect: Aspect,
    out: &'a mut S,
}

impl<'a, T, S: Sink> OptionalFeatures<'a, T, S> {
    pub fn new(subject: Option<&'a T>, aspect: Aspect, out: &'a mut S) -> Self {
        Self {
            subject,
            aspect,
            out,
        }
    }

    pub fn put(&mut self, name: &'static str, trend: Trend, measure: impl FnOnce(&T) -> f32) {
        let value = self.subject.map_or(ABSENT, measure);
        self.out.put(name, self.aspect, trend, value);
    }
}

/// One or zero.
pub(super) fn flag(value: bool) -> f32 {
    f32::from(value)
}

pub(super) fn share(part: usize, whole: usize) -> f32 {
    if whole == 0 {
        ABSENT
    } else {
        part as f32 / whole as f32
    }
}

pub(super) fn count_class(words: &[Word], class: WordClass) -> usize {
    words.iter().filter(|word| word.class.is(class)).count()
}

/// The words that could tell what a text is about.
pub(super) fn topical_words(text: &Text) -> impl Iterator<Item = &Word> {
    text.words.iter().filter(|word| {
        word.folded.len() >= MIN_TOPICAL_BYTES
            && !word.class.is(WordClass::STOP)
            && !word.class.is(WordClass::GENERIC)
    })
}

/// How many of the page title's topical words are among `words`.
pub(crate) fn title_overlap(words: &[Word], page_title: &Text) -> f32 {
    let mut topics = topical_words(page_title).take(MAX_TITLE_TOPICS).peekable();
    if topics.peek().is_none() {
        return ABSENT;
    }

    let is_used = |topic: &&Word| words.iter().any(|word| word.hash == topic.hash);
    topics.filter(is_used).count() as f32
}
