//! The hashed features: several views of a submission, each a set of slots in a table of weights.

use xxhash_rust::xxh3::xxh3_64;

use crate::document::{Document, LONGEST_LABEL, clip};
use crate::lexicon::{Standing, WordClass};
use crate::policy::Profile;
use crate::text::{Link, Text, Word};

/// Links past this many add nothing that the first ones did not say.
const MOST_LINKS: usize = 6;

/// One way of reading a submission. Each has a linear model of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// Words, word pairs and the punctuation between them.
    Words,
    /// Runs of four bytes of the folded text, which survive misspelling and inflection.
    Letters,
    /// The links' addresses and anchor texts.
    Links,
    /// The author's name.
    Author,
}

impl View {
    pub const ALL: [Self; 4] = [Self::Words, Self::Letters, Self::Links, Self::Author];

    const fn bits(self) -> u32 {
        match self {
            Self::Words => 19,
            Self::Letters | Self::Links => 18,
            Self::Author => 17,
        }
    }

    pub const fn slots(self) -> usize {
        1 << self.bits()
    }

    /// The first three quarters of the slots are shared by all kinds; the rest are the kinds' own.
    pub const fn shared_slots(self) -> usize {
        self.slots() / 4 * 3
    }

    pub fn slot(self, hash: u64) -> u32 {
        spread(hash, self.shared_slots())
    }

    fn own_slot(self, hash: u64, profile: Profile) -> u32 {
        self.shared_slots() as u32
            + spread(
                pair(hash, profile as u64),
                self.slots() - self.shared_slots(),
            )
    }
}

fn spread(hash: u64, slots: usize) -> u32 {
    (((hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) * slots as u64) >> 32) as u32
}

/// Combines two hashes; the order matters.
pub(crate) fn pair(first: u64, second: u64) -> u64 {
    (first.rotate_left(23) ^ second)
        .wrapping_mul(0xd6e8_feb8_6659_fd93)
        .rotate_left(31)
}

fn tagged(tag: u8, text: impl AsRef<[u8]>) -> u64 {
    pair(tag.into(), xxh3_64(text.as_ref()))
}

/// Each view's distinct slots, in the order of the text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tokens {
    views: [Vec<u32>; View::ALL.len()],
    /// Where in the words' view each paragraph after the first starts.
    pub paragraphs: Vec<usize>,
}

impl Tokens {
    pub fn of(document: &Document) -> Self {
        let (words, paragraphs) = words(document);
        Self {
            views: [
                words,
                letters(document),
                links(document),
                author(&document.author_name),
            ],
            paragraphs,
        }
    }

    pub fn view(&self, view: View) -> &[u32] {
        &self.views[view as usize]
    }
}

struct Bag {
    view: View,
    /// Outside comments, every feature has a second slot, so that a kind can disagree with the rest.
    profile: Option<Profile>,
    slots: Vec<u32>,
}

impl Bag {
    fn new(view: View, profile: Profile, capacity: usize) -> Self {
        Self {
            view,
            profile: Some(profile).filter(|&p| p != Profile::Comment),
            slots: Vec::with_capacity(capacity),
        }
    }

    fn add(&mut self, hash: u64) {
        self.slots.push(self.view.slot(hash));
        if let Some(profile) = self.profile {
            self.slots.push(self.view.own_slot(hash, profile));
        }
    }

    fn add_all(&mut self, hashes: impl Iterator<Item = u64>) {
        let view = self.view;
        match self.profile {
            None => self.slots.extend(hashes.map(|hash| view.slot(hash))),
            Some(_) => hashes.for_each(|hash| self.add(hash)),
        }
    }

    fn add_runs(&mut self, tag: u8, text: &str, lengths: std::ops::RangeInclusive<usize>) {
        let mut recent = 0_u64;
        for (count, byte) in (1..).zip([b'^'].into_iter().chain(text.bytes()).chain([b'$'])) {
            recent = recent << 8 | u64::from(byte);
            for length in lengths.clone().filter(|&length| length <= count) {
                self.add(pair(tag.into(), recent & ((1 << (8 * length)) - 1)));
            }
        }
    }

    fn finish(self) -> Vec<u32> {
        self.finish_with(&mut [])
    }

    /// Drops repeats through a table with no probing: a rare repeat slips by, and no input can slow it down.
    /// `places` are positions in the bag, in order, and are moved along.
    fn finish_with(mut self, places: &mut [usize]) -> Vec<u32> {
        let mut seen = vec![
            u32::MAX;
            (self.slots.len() * 4)
                .next_power_of_two()
                .min(self.view.slots())
        ];
        let (slots, mask) = (self.slots.as_mut_slice(), seen.len() - 1);
        let (mut from, mut kept, mut end) = (0, 0, slots.len());
        for place in places.iter_mut().chain([&mut end]) {
            for at in from..*place {
                let slot = slots[at];
                slots[kept] = slot;
                kept +=
                    usize::from(std::mem::replace(&mut seen[slot as usize & mask], slot) != slot);
            }
            (from, *place) = (*place, kept);
        }
        self.slots.truncate(kept);
        self.slots
    }
}

/// Numbers count by their length alone.
pub(super) fn word_hash(text: &Text, word: &Word) -> u64 {
    let is_number = word.class.is(WordClass::NUMBER)
        && text
            .folded_word(word)
            .bytes()
            .all(|byte| byte.is_ascii_digit());
    if is_number {
        word.folded.len().min(12) as u64
    } else {
        word.hash
    }
}

fn words(document: &Document) -> (Vec<u32>, Vec<usize>) {
    let mut paragraphs = Vec::new();
    let mut bag = Bag::new(
        View::Words,
        document.profile,
        document.word_count() * 5 / 2 + 2,
    );
    for text in document.body().filter(|text| !text.words.is_empty()) {
        let (mut previous, mut previous_end) = (0, 0);
        for word in &text.words {
            let hash = word_hash(text, word);
            let gap = &text.visible.as_bytes()[previous_end..word.visible.start];
            if word.starts_sentence
                && !bag.slots.is_empty()
                && gap.windows(2).any(|two| two == b"\n\n")
            {
                paragraphs.push(bag.slots.len());
            }
            if gap != b" " && gap.len() <= 6 {
                bag.add(tagged(b'g', gap));
            }
            bag.add(hash);
            bag.add(pair(if word.starts_sentence { 0 } else { previous }, hash));
            (previous, previous_end) = (hash, word.visible.end);
        }
        bag.add(pair(previous, 0));
    }
    (bag.finish_with(&mut paragraphs), paragraphs)
}

fn letters(document: &Document) -> Vec<u32> {
    let mut bag = Bag::new(
        View::Letters,
        document.profile,
        document.content.folded.len() + 2,
    );
    for text in document.body() {
        let mut run = u32::from(b' ');
        bag.add_all(text.folded.bytes().map(|byte| {
            let spaced = if byte == b'\n' { b' ' } else { byte };
            run = run << 8 | u32::from(if byte.is_ascii_digit() { b'0' } else { spaced });
            run.into()
        }));
        if !text.folded.is_empty() {
            bag.add((run << 8 | u32::from(b' ')).into());
        }
    }
    bag.finish()
}

fn links(document: &Document) -> Vec<u32> {
    let mut bag = Bag::new(
        View::Links,
        document.profile,
        document.links().take(MOST_LINKS).count() * 64,
    );
    for link in document.own_links() {
        address(link, &mut bag);
    }
    let mut previous = "";
    let distinct = document
        .body_links()
        .filter(|(_, link)| std::mem::replace(&mut previous, &link.host) != link.host);
    for (text, link) in distinct.take(MOST_LINKS) {
        address(link, &mut bag);
        text.anchor_words(link)
            .iter()
            .take(12)
            .for_each(|word| bag.add(pair(b'a'.into(), word.hash)));
    }
    bag.finish()
}

fn address(link: &Link, bag: &mut Bag) {
    bag.add(pair(link.syntax as u64, link.standing as u64));
    bag.add(tagged(b'd', link.domain()));
    if link.standing != Standing::WellKnown {
        bag.add(tagged(b's', link.suffix()));
        bag.add_runs(b'l', clip(link.label(), 40), 3..=5);
        link.stem()
            .rsplit('.')
            .skip(1)
            .take(3)
            .for_each(|label| bag.add(tagged(b'b', label)));
    }
    let path = clip(&link.path, 200).to_ascii_lowercase();
    for part in path
        .split(|c: char| !c.is_ascii_alphabetic())
        .filter(|part| part.len() > 1)
        .take(12)
    {
        bag.add(tagged(b'p', part));
    }
}

fn author(name: &Text) -> Vec<u32> {
    let mut bag = Bag::new(
        View::Author,
        Profile::Comment,
        name.folded.len().min(40) * 4,
    );
    if name.visible.is_empty() {
        return Vec::new();
    }
    name.words
        .iter()
        .take(12)
        .for_each(|word| bag.add(word.hash));
    // Letters of other alphabets would only tell the language.
    if name.folded.is_ascii() {
        bag.add_runs(b'n', clip(&name.folded, 40), 2..=4);
    }
    let class = |c: char| match c {
        _ if c.is_uppercase() => 'A',
        _ if c.is_alphabetic() => 'a',
        _ if c.is_numeric() => '0',
        _ => c,
    };
    let mut shape: Vec<char> = clip(&name.visible, LONGEST_LABEL)
        .chars()
        .map(class)
        .collect();
    shape.dedup();
    bag.add(tagged(b'c', shape.into_iter().take(12).collect::<String>()));
    bag.finish()
}
