//! The hashed features from which a text's purpose is estimated.
//!
//! They are the same in every kind and every field, because a pitch is worded alike in a listing,
//! a comment and a name.

use xxhash_rust::xxh3::xxh3_64;

use crate::document::{Document, clip};
use crate::lexicon::{self, Standing, WordClass};
use crate::model::tokens::{drop_repeats, has_blank_line, pair, spread, word_hash};
use crate::text::{Link, Text, Word, is_unspaced};

/// The size of the table of weights.
pub(crate) const SLOTS: usize = 3 << 17;

/// Stands for the missing word before a sentence.
const BOUNDARY: u64 = 0;
const STEM_LETTERS: usize = 4;
const MAX_LINKS: usize = 4;
const MAX_PATH_BYTES: usize = 120;
/// A shorter piece of a path is no word.
const MIN_PATH_WORD_BYTES: usize = 3;
/// About how many slots each word fills.
const SLOTS_PER_WORD: usize = 3;

/// What a feature is, where it is not a word or a pair of words.
#[derive(Clone, Copy)]
enum Tag {
    /// The first letters of a word, which its other forms share.
    Stem = 1,
    /// One character of a script without spaces, or two neighbouring ones.
    Characters,
    /// How well a link's host is known.
    Link,
}

/// A submission's distinct slots, in the order of the text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    pub slots: Vec<u32>,
    /// Where among the slots each paragraph or field after the first starts.
    pub paragraph_starts: Vec<usize>,
}

impl Terms {
    pub fn of(document: &Document) -> Self {
        let mut terms = Self {
            slots: Vec::with_capacity((document.word_count() + 4) * SLOTS_PER_WORD),
            paragraph_starts: Vec::new(),
        };

        for text in document.texts().filter(|text| !text.words.is_empty()) {
            terms.start_paragraph();
            terms.add_text(text);
        }
        for link in document.links().take(MAX_LINKS) {
            terms.add_link(link);
        }

        drop_repeats(&mut terms.slots, &mut terms.paragraph_starts);
        terms
    }

    /// The slots that one word fills by itself.
    pub fn of_word(text: &Text, word: &Word) -> Self {
        let mut terms = Self::default();
        terms.add_word(word_hash(text, word), text.folded_word(word), word.class);
        terms
    }

    fn add(&mut self, hash: u64) {
        self.slots.push(spread(hash, SLOTS));
    }

    fn add_tagged(&mut self, tag: Tag, hash: u64) {
        self.add(pair(!(tag as u64), hash));
    }

    fn start_paragraph(&mut self) {
        if !self.slots.is_empty() {
            self.paragraph_starts.push(self.slots.len());
        }
    }

    fn add_text(&mut self, text: &Text) {
        let mut previous_hash = BOUNDARY;
        let mut previous_end = 0;

        for word in &text.words {
            if word.starts_sentence {
                previous_hash = BOUNDARY;
                if has_blank_line(&text.visible.as_bytes()[previous_end..word.visible.start]) {
                    self.start_paragraph();
                }
            }

            let hash = word_hash(text, word);
            self.add_word(hash, text.folded_word(word), word.class);
            self.add(pair(previous_hash, hash));

            previous_hash = hash;
            previous_end = word.visible.end;
        }
    }

    fn add_word(&mut self, hash: u64, folded: &str, class: WordClass) {
        self.add(hash);
        if class.is(WordClass::STOP) || class.is(WordClass::NUMBER) {
            return;
        }

        let first_bytes = folded.as_bytes().first_chunk::<STEM_LETTERS>();
        if let Some(&stem) = first_bytes.filter(|stem| stem.is_ascii()) {
            // The commonest stems fit in a number, and need no hashing.
            self.add_tagged(Tag::Stem, u32::from_le_bytes(stem).into());
        } else if folded.starts_with(is_unspaced) {
            self.add_characters(folded);
        } else if let Some((at, last)) = folded.char_indices().nth(STEM_LETTERS - 1) {
            let stem = &folded[..at + last.len_utf8()];
            self.add_tagged(Tag::Stem, xxh3_64(stem.as_bytes()));
        }
    }

    /// A dictionary cuts spam's coinages in odd places, and their characters still match.
    fn add_characters(&mut self, word: &str) {
        let mut previous = BOUNDARY;
        for character in word.chars().map(u64::from) {
            self.add_tagged(Tag::Characters, character);
            if previous != BOUNDARY {
                self.add_tagged(Tag::Characters, pair(previous, character));
            }
            previous = character;
        }
    }

    /// The words in a link count as words of the text.
    fn add_link(&mut self, link: &Link) {
        self.add_tagged(Tag::Link, link.standing as u64);
        if link.standing == Standing::WellKnown {
            return;
        }

        for (word, class) in lexicon::embedded_words(link.stem()) {
            self.add_word(xxh3_64(word.as_bytes()), word, class);
        }

        let path = clip(&link.path, MAX_PATH_BYTES).to_ascii_lowercase();
        for word in path.split(|c: char| !c.is_ascii_alphabetic()) {
            if word.len() >= MIN_PATH_WORD_BYTES {
                self.add(xxh3_64(word.as_bytes()));
            }
        }
    }
}
