//! A MinHash sketch: a few bytes from which the likeness of two texts can be estimated.
//!
//! A text is taken as the set of its words and word pairs. Each lane of a sketch puts all possible
//! members in a random order of its own, and keeps the text's first. Two texts agree in a lane when
//! the first member of their union is one that they share. So the share of lanes that agree
//! estimates the share of members in common, which is the Jaccard similarity.

use xxhash_rust::xxh3::xxh3_64;

use crate::document::Document;
use crate::lexicon::{Standing, WordClass};
use crate::model::tokens::pair;
use crate::text::Word;

const LANES: usize = 32;
/// Each band is two lanes.
const BANDS: usize = LANES / 2;
/// A text with fewer words than these is something that many people might write.
const MIN_WORDS: usize = 6;
const MIN_TOPICAL_WORDS: usize = 4;

/// Each lane orders hashes by their product with its multiplier. An odd multiplier shuffles all
/// 32-bit numbers without making two equal.
const MULTIPLIERS: [u32; LANES] = {
    // They are drawn from Knuth's MMIX linear congruential generator.
    const SEED: u64 = 0x2545_f491_4f6c_dd1d;
    const FACTOR: u64 = 6_364_136_223_846_793_005;
    const INCREMENT: u64 = 1_442_695_040_888_963_407;

    let mut multipliers = [0; LANES];
    let mut state = SEED;
    let mut lane = 0;
    while lane < LANES {
        state = state.wrapping_mul(FACTOR).wrapping_add(INCREMENT);
        multipliers[lane] = (state >> 32) as u32 | 1;
        lane += 1;
    }
    multipliers
};

/// The low half of each lane's minimum. Its high half is mostly zeros, and would tell little.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sketch([u16; LANES]);

impl Sketch {
    /// `None` for a text too commonplace to have copies, such as "Thanks!".
    pub fn of(document: &Document) -> Option<Self> {
        let salt = salt(document)?;
        let mut minima = [u32::MAX; LANES];
        let mut add = |member: u64| {
            let hash = pair(salt, member) as u32;
            for (minimum, multiplier) in minima.iter_mut().zip(MULTIPLIERS) {
                *minimum = hash.wrapping_mul(multiplier).min(*minimum);
            }
        };

        let mut previous = 0;
        for word in body_words(document) {
            // All texts share stop words, so those count only as part of a pair.
            if !word.class.is(WordClass::STOP) {
                add(word.hash);
            }
            add(pair(previous, word.hash));
            previous = word.hash;
        }
        // This gives even a text without words one member, so that its salt shows.
        add(previous);

        Some(Self(minima.map(|minimum| minimum as u16)))
    }

    /// An estimate, from 0 to 1, of the share of words and word pairs that two texts have in
    /// common.
    pub fn likeness(&self, other: &Self) -> f32 {
        let agreeing = self.0.iter().zip(&other.0).filter(|(a, b)| a == b).count();
        agreeing as f32 / LANES as f32
    }

    /// Keys for finding near-copies without comparing every sketch.
    ///
    /// Two sketches share a key when both lanes of its band agree. Texts that are half alike share
    /// at least one 99 times in 100, and unrelated texts seldom do.
    pub fn bands(&self) -> [u32; BANDS] {
        std::array::from_fn(|band| {
            let first = u64::from(self.0[2 * band]);
            let second = u64::from(self.0[2 * band + 1]);
            pair(band as u64, (first << 16) | second) as u32
        })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        self.0.iter().flat_map(|lane| lane.to_le_bytes()).collect()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (lanes, _) = bytes.as_chunks();
        let lanes: &[[u8; 2]; LANES] = lanes.try_into().ok()?;
        Some(Self(lanes.map(u16::from_le_bytes)))
    }
}

/// What is mixed into every member's hash, so that only texts with the same salt can be alike.
///
/// Commonplace words are a copy only when they carry the same link, so its host is their salt.
/// Without a link they have none.
fn salt(document: &Document) -> Option<u64> {
    if is_distinctive(document) {
        return Some(0);
    }
    let mut links = document.links();
    let link = links.find(|link| link.standing != Standing::WellKnown)?;
    Some(xxh3_64(link.host.as_bytes()))
}

fn is_distinctive(document: &Document) -> bool {
    let topical_words = body_words(document)
        .filter(|word| !word.class.is(WordClass::STOP) && !word.class.is(WordClass::GENERIC))
        .count();
    topical_words >= MIN_TOPICAL_WORDS && document.word_count() >= MIN_WORDS
}

fn body_words<'a>(document: &'a Document) -> impl Iterator<Item = &'a Word> {
    document.body().flat_map(|text| &text.words)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::Profile;
    use crate::submission::Submission;

    const TEXT: &str = "The crew from Halvorsen replaced our garage door springs in one afternoon";

    fn sketch(text: &str) -> Option<Sketch> {
        let comment = Submission::comment(text);
        Sketch::of(&Document::parse(&comment, Profile::Comment))
    }

    fn likeness_to(other: &str) -> f32 {
        sketch(TEXT).unwrap().likeness(&sketch(other).unwrap())
    }

    #[test]
    fn likeness_falls_as_texts_differ() {
        let reworded = likeness_to(&TEXT.replace("crew", "team"));
        let unrelated = likeness_to("How long should rye dough rest when my kitchen is cold?");

        assert_eq!(likeness_to(TEXT), 1.0);
        assert!((0.5..1.0).contains(&reworded), "{reworded}");
        assert!(unrelated < 0.2, "{unrelated}");
    }

    #[test]
    fn a_commonplace_text_has_no_sketch() {
        assert_eq!(sketch("Thanks, great post!"), None);
    }

    #[test]
    fn a_sketch_is_read_back_from_its_bytes() {
        let bytes = sketch(TEXT).unwrap().to_bytes();

        assert_eq!(Sketch::from_bytes(&bytes), sketch(TEXT));
        assert_eq!(Sketch::from_bytes(&bytes[1..]), None);
    }
}
