//! A MinHash sketch: a few bytes from which the likeness of two texts can be estimated.

use xxhash_rust::xxh3::xxh3_64;

use crate::document::Document;
use crate::lexicon::{Standing, WordClass};
use crate::model::tokens::pair;

const LANES: usize = 32;
pub(crate) const BANDS: usize = LANES / 2;
/// A text with fewer words of its own than this is something that many people might write.
const FEWEST_TOPICAL_WORDS: usize = 4;
const FEWEST_WORDS: usize = 6;

/// An odd multiplier for each lane.
const MULTIPLIERS: [u32; LANES] = {
    let mut multipliers = [0; LANES];
    let (mut lane, mut state) = (0, 0x2545_f491_4f6c_dd1d_u64);
    while lane < LANES {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        multipliers[lane] = (state >> 32) as u32 | 1;
        lane += 1;
    }
    multipliers
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sketch([u16; LANES]);

impl Sketch {
    /// `None` for a text too commonplace to have copies, such as "Thanks!".
    pub fn of(document: &Document) -> Option<Self> {
        let words = || document.body().flat_map(|text| &text.words);
        let topical = words()
            .filter(|word| !word.class.is(WordClass::STOP) && !word.class.is(WordClass::GENERIC));
        let distinctive =
            topical.count() >= FEWEST_TOPICAL_WORDS && document.word_count() >= FEWEST_WORDS;
        // Commonplace words are a copy only when they carry the same link.
        let salt = match document
            .links()
            .find(|link| link.standing != Standing::WellKnown)
        {
            _ if distinctive => 0,
            Some(link) => xxh3_64(link.host.as_bytes()),
            None => return None,
        };
        let mut least = [u32::MAX; LANES];
        let mut add = |hash: u64| {
            let hash = pair(salt, hash) as u32;
            least
                .iter_mut()
                .zip(MULTIPLIERS)
                .for_each(|(least, factor)| *least = hash.wrapping_mul(factor).min(*least));
        };
        let mut previous = 0;
        for word in words() {
            if !word.class.is(WordClass::STOP) {
                add(word.hash);
            }
            add(pair(previous, word.hash));
            previous = word.hash;
        }
        add(previous);
        Some(Self(least.map(|value| value as u16)))
    }

    /// An estimate, from 0 to 1, of the share of words and word pairs that the two texts have in common.
    pub fn likeness(&self, other: &Self) -> f32 {
        self.0.iter().zip(&other.0).filter(|(a, b)| a == b).count() as f32 / LANES as f32
    }

    pub fn to_bytes(self) -> Vec<u8> {
        self.0.iter().flat_map(|lane| lane.to_le_bytes()).collect()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let lanes: &[[u8; 2]; LANES] = bytes.as_chunks().0.try_into().ok()?;
        Some(Self(lanes.map(u16::from_le_bytes)))
    }

    /// Keys of which near-copies almost surely share one.
    pub fn bands(&self) -> [u32; BANDS] {
        std::array::from_fn(|band| {
            let lanes = u64::from(self.0[2 * band]) << 16 | u64::from(self.0[2 * band + 1]);
            pair(band as u64, lanes) as u32
        })
    }
}
