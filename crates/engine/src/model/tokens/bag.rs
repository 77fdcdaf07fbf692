//! Collects one view's slots, and drops the repeats.

use std::ops::RangeInclusive;

use xxhash_rust::xxh3::xxh3_64;

use super::view::{View, pair};
use crate::policy::Profile;

/// The table that finds repeats has at least this many cells for each slot, so few collide.
const CELLS_PER_SLOT: usize = 4;
/// No table of weights has more slots than this, so more cells would stay empty.
const MAX_CELLS: usize = 1 << 19;
/// No view has a slot with this number.
const EMPTY_CELL: u32 = u32::MAX;

/// What a piece of text is. It is mixed into the hash, so that the same letters in another role
/// are another feature.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Tag {
    /// What stands between two words.
    Gap = b'g',
    AnchorWord = b'a',
    Domain = b'd',
    Suffix = b's',
    /// The part of a domain just before its suffix.
    DomainLabel = b'l',
    Subdomain = b'b',
    PathWord = b'p',
    Name = b'n',
    /// A name's pattern of capitals, small letters and digits.
    NameShape = b'c',
}

pub(super) struct Bag {
    view: View,
    /// Outside comments, every feature has a second slot, so that a profile can disagree with the
    /// rest.
    own_profile: Option<Profile>,
    slots: Vec<u32>,
}

impl Bag {
    pub fn new(view: View, profile: Profile, capacity: usize) -> Self {
        let own_profile = match profile {
            Profile::Comment => None,
            other => Some(other),
        };
        Self {
            view,
            own_profile,
            slots: Vec::with_capacity(capacity),
        }
    }

    /// How many slots it holds, repeats included.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn add(&mut self, hash: u64) {
        self.slots.push(self.view.slot(hash));
        if let Some(profile) = self.own_profile {
            self.slots.push(self.view.own_slot(hash, profile));
        }
    }

    pub fn add_tagged(&mut self, tag: Tag, hash: u64) {
        self.add(pair(tag as u64, hash));
    }

    pub fn add_text(&mut self, tag: Tag, text: impl AsRef<[u8]>) {
        self.add_tagged(tag, xxh3_64(text.as_ref()));
    }

    /// Like [`Bag::add`] for each hash, but faster for comments.
    pub fn add_all(&mut self, hashes: impl Iterator<Item = u64>) {
        if self.own_profile.is_some() {
            for hash in hashes {
                self.add(hash);
            }
        } else {
            let view = self.view;
            self.slots.extend(hashes.map(|hash| view.slot(hash)));
        }
    }

    /// Adds every run of bytes in `^text$` that has one of these lengths, each under eight.
    pub fn add_runs(&mut self, tag: Tag, text: &str, lengths: RangeInclusive<usize>) {
        let bytes = [b'^'].into_iter().chain(text.bytes()).chain([b'$']);

        // The last eight bytes, with the latest lowest.
        let mut window = 0_u64;
        for (bytes_read, byte) in (1..).zip(bytes) {
            window = (window << 8) | u64::from(byte);
            for length in lengths.clone() {
                if length <= bytes_read {
                    let mask = (1 << (8 * length)) - 1;
                    self.add_tagged(tag, window & mask);
                }
            }
        }
    }

    /// The slots without their repeats.
    pub fn finish(self) -> Vec<u32> {
        self.finish_with_marks(&mut [])
    }

    /// The slots without their repeats, with `marks` moved as [`drop_repeats`] moves them.
    pub fn finish_with_marks(mut self, marks: &mut [usize]) -> Vec<u32> {
        drop_repeats(&mut self.slots, marks);
        self.slots
    }
}

/// Keeps the first of each slot. `marks` are positions among the slots, in order, and become the
/// matching positions in the result.
///
/// Repeats are found through a table with no probing: a rare one slips by, and no input can slow
/// it down.
pub(crate) fn drop_repeats(all_slots: &mut Vec<u32>, marks: &mut [usize]) {
    let wanted_cells = (all_slots.len() * CELLS_PER_SLOT).next_power_of_two();
    let mut seen = vec![EMPTY_CELL; wanted_cells.min(MAX_CELLS)];
    let mask = seen.len() - 1;

    let slots = all_slots.as_mut_slice();
    let mut end = slots.len();
    let mut start = 0;
    let mut kept = 0;
    for mark in marks.iter_mut().chain([&mut end]) {
        for index in start..*mark {
            let slot = slots[index];
            let is_new = std::mem::replace(&mut seen[slot as usize & mask], slot) != slot;

            // Whether a slot is new cannot be predicted, so this does without a branch: every
            // slot is written, and a repeat is then overwritten by the next.
            slots[kept] = slot;
            kept += usize::from(is_new);
        }
        start = *mark;
        *mark = kept;
    }

    all_slots.truncate(kept);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_dropped_and_marks_move_with_the_rest() {
        let mut bag = Bag::new(View::Words, Profile::Comment, 0);
        bag.slots = vec![7, 8, 7, 7, 9, 8, 10];
        let mut marks = [4, 6];

        let slots = bag.finish_with_marks(&mut marks);

        assert_eq!(slots, [7, 8, 9, 10]);
        assert_eq!(marks, [2, 3]);
    }

    #[test]
    fn runs_include_the_start_and_the_end() {
        let mut bag = Bag::new(View::Author, Profile::Comment, 0);

        bag.add_runs(Tag::Name, "ab", 2..=3);

        // ^a, ab, ^ab, b$ and ab$.
        assert_eq!(bag.len(), 5);
    }
}
