//! The linear model of purposes: for each slot, a weight for each purpose.

use super::odds::Odds;
use super::purpose::{PURPOSES, Purpose};
use super::terms::{SLOTS, Terms};

/// A weight is stored as one byte, in multiples of this.
pub(crate) const WEIGHT_STEP: f32 = 0.05;

/// Some part of any long text looks odd, so a part must beat the whole by these log-odds.
const PART_HANDICAP: f32 = 1.5;
/// Every text is scaled as if it had this many more slots, so that a very short one scores less.
const LENGTH_PADDING: f32 = 8.0;
/// Up to this many slots, about 150 words, more of the same makes an estimate surer.
const MAX_GROWING_SLOTS: f32 = 400.0;
/// Log-odds that leave next to no probability.
const IMPOSSIBLE: f32 = -20.0;

/// Sums of stored weights, by purpose.
type Totals = [i32; PURPOSES];

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// By slot. A slot's weights lie together, so that one read from memory fetches them all.
    pub weights: Vec<[i8; PURPOSES]>,
    pub biases: [f32; PURPOSES],
}

impl Table {
    /// A table that finds no purpose in any text.
    pub fn empty() -> Self {
        Self {
            weights: vec![[0; PURPOSES]; SLOTS],
            biases: [IMPOSSIBLE; PURPOSES],
        }
    }

    /// The odds of the whole text, or of the text on one side of a paragraph break if that is much
    /// more suspect. So honest padding does not hide a pitch.
    pub fn odds(&self, terms: &Terms) -> Odds {
        let weights = self.weights_of(&terms.slots);
        let count = weights.len();
        let totals = totals_of(&weights);
        let mut worst = self.odds_of(totals, count, 0.0);

        let mut before = [0; PURPOSES];
        let mut previous_start = 0;
        for &start in &terms.paragraph_starts {
            let paragraph = totals_of(&weights[previous_start..start]);
            before = std::array::from_fn(|index| before[index] + paragraph[index]);
            let after = std::array::from_fn(|index| totals[index] - before[index]);
            previous_start = start;

            for (side, count) in [(before, start), (after, count - start)] {
                let odds = self.odds_of(side, count, PART_HANDICAP);
                if odds.highest() > worst.highest() {
                    worst = odds;
                }
            }
        }
        worst
    }

    /// How much some slots speak for one purpose, in stored units.
    pub fn total_for(&self, purpose: Purpose, slots: &[u32]) -> i32 {
        totals_of(&self.weights_of(slots))[purpose as usize]
    }

    /// The table is too large for the cache. A loop that only fetches lets many reads overlap.
    fn weights_of(&self, slots: &[u32]) -> Vec<[i8; PURPOSES]> {
        let weights = slots.iter().map(|&slot| self.weights[slot as usize]);
        weights.collect()
    }

    fn odds_of(&self, totals: Totals, slots: usize, handicap: f32) -> Odds {
        let scale = WEIGHT_STEP * length_scale(slots);
        Odds(std::array::from_fn(|index| {
            self.biases[index] + totals[index] as f32 * scale - handicap
        }))
    }
}

fn totals_of(weights: &[[i8; PURPOSES]]) -> Totals {
    let mut totals = [0; PURPOSES];
    for slot in weights {
        for (total, &weight) in totals.iter_mut().zip(slot) {
            *total += i32::from(weight);
        }
    }
    totals
}

/// The factor that keeps a long text from outscoring a short one by length alone.
pub(crate) fn length_scale(slots: usize) -> f32 {
    let slots = slots as f32 + LENGTH_PADDING;
    slots.min(MAX_GROWING_SLOTS).sqrt() / slots
}
