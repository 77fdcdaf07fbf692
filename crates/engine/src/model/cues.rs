//! The hashed features that a site's own learning reads. They are the same in every kind.
//!
//! The model's reference texts are stored in this form, so train again after changing a hash, a
//! source or a limit here.

use xxhash_rust::xxh3::xxh3_64;

use super::tokens::{Tokens, View, link_slots, pair, word_hash};
use crate::document::Document;
use crate::lexicon::WordClass;
use crate::text::{Text, Word};

/// A long text is read by this many words at each of its ends.
const MAX_WORDS_PER_END: usize = 150;
/// A text of up to this many words has too few to go by, and is also read by its letters.
const MAX_SHORT_TEXT_WORDS: usize = 4;
const MAX_LETTER_RUNS: usize = 100;
const MAX_HOSTS: usize = 8;
/// Every source counts as having this many more cues, so that a lone one is not overwhelming.
const COUNT_PADDING: f32 = 4.0;
/// A cue holds its source in this many low bits, and a hash above them.
const SOURCE_BITS: u32 = 3;

/// Where in a submission a cue comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Word,
    /// A run of letters in a very short text.
    Letters,
    Host,
    /// A piece of a link's address or text.
    LinkPart,
    /// The author's whole name.
    Name,
    /// A run of letters in the name, or its pattern of capitals and digits.
    NamePart,
}

impl Source {
    pub const ALL: [Self; 6] = [
        Self::Word,
        Self::Letters,
        Self::Host,
        Self::LinkPart,
        Self::Name,
        Self::NamePart,
    ];

    /// How much its cues count together. A host counts little because its domain has a record too.
    fn importance(self) -> f32 {
        match self {
            Self::Word => 1.7,
            Self::Letters => 1.2,
            Self::Host => 0.4,
            Self::LinkPart => 1.2,
            Self::Name => 1.0,
            Self::NamePart => 1.2,
        }
    }

    /// Whether one such cue can mark a campaign or a subject by itself.
    pub fn is_whole(self) -> bool {
        matches!(self, Self::Word | Self::Host | Self::Name)
    }

    pub fn is_wording(self) -> bool {
        matches!(self, Self::Word | Self::Letters)
    }
}

/// One feature of a submission.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cue(u32);

impl Cue {
    fn new(source: Source, hash: u64) -> Self {
        let mixed = pair(source as u64, hash) as u32;
        Self((mixed << SOURCE_BITS) | source as u32)
    }

    pub fn of_word(text: &Text, word: &Word) -> Self {
        Self::new(Source::Word, word_hash(text, word))
    }

    pub fn of_host(host: &str) -> Self {
        Self::new(Source::Host, xxh3_64(host.as_bytes()))
    }

    pub fn source(self) -> Source {
        Source::ALL[Self::source_index(self.0)]
    }

    pub fn to_bits(self) -> u32 {
        self.0
    }

    /// `None` if the bits name no source.
    pub fn from_bits(bits: u32) -> Option<Self> {
        (Self::source_index(bits) < Source::ALL.len()).then_some(Self(bits))
    }

    fn source_index(bits: u32) -> usize {
        (bits & ((1 << SOURCE_BITS) - 1)) as usize
    }
}

/// How many cues a submission has from each source.
pub(crate) type CueCounts = [u16; Source::ALL.len()];

/// A submission's distinct cues.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cues {
    cues: Box<[Cue]>,
    /// For a reference text, these include the rare cues that were left out of it.
    counts: CueCounts,
}

impl Cues {
    pub fn of(document: &Document, tokens: &Tokens) -> Self {
        let mut cues = Vec::with_capacity(document.word_count().min(2 * MAX_WORDS_PER_END) + 64);
        add_words(document, &mut cues);

        if document.word_count() <= MAX_SHORT_TEXT_WORDS {
            let runs = shared_slots(tokens.view(View::Letters), View::Letters);
            let runs = runs.take(MAX_LETTER_RUNS);
            cues.extend(runs.map(|slot| Cue::new(Source::Letters, slot)));
        }

        add_links(document, &mut cues);

        let name = &document.author_name.folded;
        if !name.is_empty() {
            cues.push(Cue::new(Source::Name, xxh3_64(name.as_bytes())));
        }
        let name_parts = shared_slots(tokens.view(View::Author), View::Author);
        cues.extend(name_parts.map(|slot| Cue::new(Source::NamePart, slot)));

        cues.sort_unstable();
        cues.dedup();

        let mut counts = CueCounts::default();
        for cue in &cues {
            counts[cue.source() as usize] += 1;
        }
        Self::from_parts(cues, counts)
    }

    pub fn from_parts(cues: Vec<Cue>, counts: CueCounts) -> Self {
        Self {
            cues: cues.into(),
            counts,
        }
    }

    pub fn all(&self) -> &[Cue] {
        &self.cues
    }

    pub fn counts(&self) -> CueCounts {
        self.counts
    }

    /// What each cue from this source is multiplied by. The more there are, the less each counts.
    fn input(&self, source: Source) -> f32 {
        let count = f32::from(self.counts[source as usize]);
        source.importance() / (count + COUNT_PADDING).sqrt()
    }

    /// Each cue with its [input](Self::input).
    pub fn inputs(&self) -> impl Iterator<Item = (Cue, f32)> + Clone {
        let by_source = Source::ALL.map(|source| self.input(source));
        let with_input = move |&cue: &Cue| (cue, by_source[cue.source() as usize]);
        self.cues.iter().map(with_input)
    }
}

/// The cues of a text's words, but for stop words.
pub(crate) fn word_cues(text: &Text) -> impl Iterator<Item = Cue> {
    let words = text.words.iter();
    words
        .filter(|word| !word.class.is(WordClass::STOP))
        .map(|word| Cue::of_word(text, word))
}

fn add_words(document: &Document, cues: &mut Vec<Cue>) {
    let start = cues.len();
    for text in document.body() {
        cues.extend(word_cues(text));
    }

    let middle = start + MAX_WORDS_PER_END..cues.len().saturating_sub(MAX_WORDS_PER_END);
    if !middle.is_empty() {
        cues.drain(middle);
    }
}

fn add_links(document: &Document, cues: &mut Vec<Cue>) {
    let is_promoted = document.promotion_test();

    let promoted = document.links().filter(|link| is_promoted(link));
    let hosts = promoted.take(MAX_HOSTS);
    cues.extend(hosts.map(|link| Cue::of_host(&link.host)));

    let slots = link_slots(document, is_promoted);
    let parts = shared_slots(&slots, View::Links);
    cues.extend(parts.map(|slot| Cue::new(Source::LinkPart, slot)));
}

/// Leaves out the second slot that a feature has in most profiles.
fn shared_slots(slots: &[u32], view: View) -> impl Iterator<Item = u64> {
    let is_shared = move |slot: &u32| (*slot as usize) < view.shared_slots();
    slots.iter().copied().filter(is_shared).map(u64::from)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::Profile;
    use crate::submission::Submission;

    fn cues(text: &str, profile: Profile) -> Cues {
        let submission = Submission::comment(text);
        let document = Document::parse(&submission, profile);
        Cues::of(&document, &Tokens::of(&document))
    }

    #[test]
    fn they_are_the_same_in_every_profile() {
        let text = "Fresh bread at https://oak-bakery.example/rye";

        assert_eq!(cues(text, Profile::Comment), cues(text, Profile::Listing));
    }

    #[test]
    fn a_long_text_is_read_by_its_ends() {
        let words: Vec<String> = (0..1000).map(|number| format!("w{number}")).collect();

        let cues = cues(&words.join(" "), Profile::Comment);

        assert_eq!(cues.all().len(), 2 * MAX_WORDS_PER_END);
    }

    #[test]
    fn a_site_that_is_only_greeted_gives_no_host() {
        let greeted = Cue::of_host("robins-notes.org");
        let has_host = |text| cues(text, Profile::Comment).all().contains(&greeted);

        assert!(has_host("Hello robins-notes.org"));
        assert!(!has_host(
            "Hello robins-notes.org, see https://pills.example"
        ));
    }
}
