//! The views, and how a feature's hash picks a slot in one.

use crate::policy::Profile;

/// One way of reading a submission. Each has a linear model of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// Words, word pairs and the punctuation between them.
    Words,
    /// Runs of four bytes of the folded text, which survive misspelling and inflection.
    Letters,
    /// The links' URLs and anchor texts.
    Links,
    /// The author's name.
    Author,
}

impl View {
    pub const ALL: [Self; 4] = [Self::Words, Self::Letters, Self::Links, Self::Author];

    /// The size of its table of weights.
    pub const fn slots(self) -> usize {
        match self {
            Self::Words => 1 << 19,
            Self::Letters | Self::Links => 1 << 18,
            Self::Author => 1 << 17,
        }
    }

    /// The first three quarters of the slots are shared by all profiles. The rest are the
    /// profiles' own.
    pub const fn shared_slots(self) -> usize {
        self.slots() / 4 * 3
    }

    /// The slot that a feature has in every profile.
    pub fn slot(self, hash: u64) -> u32 {
        spread(hash, self.shared_slots())
    }

    /// The second slot that a feature has in one profile.
    pub(super) fn own_slot(self, hash: u64, profile: Profile) -> u32 {
        let own_slots = self.slots() - self.shared_slots();
        let offset = spread(pair(hash, profile as u64), own_slots);
        self.shared_slots() as u32 + offset
    }
}

/// Maps a hash evenly onto `0..slots`, without a division.
pub(crate) fn spread(hash: u64, slots: usize) -> u32 {
    /// 2^64 divided by the golden ratio, which scatters even small and regular inputs.
    const FIBONACCI_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

    // The top 32 bits of the product are read as a fraction of the table's size.
    let fraction = hash.wrapping_mul(FIBONACCI_MULTIPLIER) >> 32;
    ((fraction * slots as u64) >> 32) as u32
}

/// Combines two hashes. The order matters.
pub(crate) fn pair(first: u64, second: u64) -> u64 {
    const ODD_MULTIPLIER: u64 = 0xd6e8_feb8_6659_fd93;

    // A product is best mixed in its high bits, and the last rotation brings those down.
    let combined = first.rotate_left(23) ^ second;
    combined.wrapping_mul(ODD_MULTIPLIER).rotate_left(31)
}
