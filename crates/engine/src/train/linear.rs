//! Fits each view's logistic regression, and collects the vocabulary of honest text.
//!
//! Fitting is by stochastic gradient descent with AdaGrad's steps: each slot's are divided by the
//! root of its summed squared gradients, so that rare features are learned as well as common ones.

use super::random::Random;
use super::row::Row;
use super::sigmoid;
use crate::model::heads::{Heads, VOCABULARY_BITS, VOCABULARY_BYTES, WEIGHT_STEP, length_scale};
use crate::model::tokens::View;
use crate::policy::Profile;

const EPOCHS: usize = 8;
const LEARNING_RATE: f32 = 3.0;
const BIAS_LEARNING_RATE: f32 = 0.01;
/// What each sum of squared gradients starts at, so that a tiny first gradient makes a tiny step.
const INITIAL_SQUARES: f32 = 0.02;
/// Each step sees only one in this many of a row's slots, so that no few of them carry it alone.
const KEEP_ONE_IN: usize = 2;

/// A word is familiar once one in this many honest texts has used it.
const FAMILIAR_ONE_IN: usize = 1500;
/// However few the texts, it takes this many.
const MIN_FAMILIAR_USES: usize = 2;

/// Learns from every fold but `held_out`.
pub(super) fn fit(rows: &[Row], held_out: usize) -> Heads {
    let rows: Vec<&Row> = rows
        .iter()
        .filter(|row| row.fold != held_out && !row.is_altered)
        .collect();
    Heads {
        weights: View::ALL.map(|view| fit_view(&rows, view)),
        vocabulary: vocabulary(&rows),
    }
}

fn fit_view(rows: &[&Row], view: View) -> Vec<i8> {
    let mut rows = rows.to_vec();
    rows.retain(|row| !row.tokens.view(view).is_empty());

    let mut regression = Regression::new(view);
    let mut random = Random::new(view as u64);
    let mut kept_slots = Vec::new();

    for _ in 0..EPOCHS {
        random.shuffle(&mut rows);
        for row in &rows {
            kept_slots.clear();
            for &slot in row.tokens.view(view) {
                if random.one_in(KEEP_ONE_IN) {
                    kept_slots.push(slot as usize);
                }
            }
            regression.step(row, &kept_slots);
        }
    }
    regression.stored_weights()
}

struct Regression {
    view: View,
    /// By slot.
    parameters: Vec<Parameter>,
    /// By profile, and then by whether the row has a link, so that the weights do not stand in for
    /// either. The biases are not kept, since the trees see both for themselves.
    biases: [[f32; 2]; Profile::ALL.len()],
}

#[derive(Clone, Copy)]
struct Parameter {
    weight: f32,
    /// The sum of its squared gradients so far.
    squares: f32,
}

impl Regression {
    fn new(view: View) -> Self {
        let untouched = Parameter {
            weight: 0.0,
            squares: INITIAL_SQUARES,
        };
        Self {
            view,
            parameters: vec![untouched; view.slots()],
            biases: Default::default(),
        }
    }

    /// Learns from one row, of which it sees only `slots`.
    fn step(&mut self, row: &Row, slots: &[usize]) {
        // The slots that are seen are scaled up to make up for the rest.
        let scale = length_scale(row.tokens.view(self.view).len()) * KEEP_ONE_IN as f32;
        let total: f32 = slots.iter().map(|&slot| self.parameters[slot].weight).sum();

        let bias = &mut self.biases[row.profile as usize][usize::from(row.has_link)];
        let error = (sigmoid(*bias + scale * total) - row.target()) * row.weight;
        *bias -= BIAS_LEARNING_RATE * error;

        let gradient = error * scale;
        let first_slot = self.first_slot_taught_by(row.profile);
        for &slot in slots.iter().filter(|&&slot| slot >= first_slot) {
            let parameter = &mut self.parameters[slot];
            parameter.squares += gradient * gradient;
            parameter.weight -= LEARNING_RATE * gradient / parameter.squares.sqrt();
        }
    }

    /// Listings and names teach only their own slots, which come after the shared ones: honest
    /// sales talk in a listing must not excuse it in a comment. The author's view uses only shared
    /// slots.
    fn first_slot_taught_by(&self, profile: Profile) -> usize {
        if self.view != View::Author && matches!(profile, Profile::Listing | Profile::Name) {
            self.view.shared_slots()
        } else {
            0
        }
    }

    /// The weights in whole steps. One that is too large for a byte saturates.
    fn stored_weights(&self) -> Vec<i8> {
        let in_steps = |parameter: &Parameter| (parameter.weight / WEIGHT_STEP).round() as i8;
        self.parameters.iter().map(in_steps).collect()
    }
}

/// How many clusters used a word.
#[derive(Clone, Copy, Default)]
struct Uses {
    count: u8,
    last_cluster: Option<usize>,
}

/// A bit for each word that many honest texts used. Copies of one text count once.
fn vocabulary(rows: &[&Row]) -> Vec<u8> {
    let mut rows = rows.to_vec();
    rows.retain(|row| row.is_real_honest() && row.profile != Profile::Name);
    rows.sort_by_key(|row| row.cluster);

    let mut uses = vec![Uses::default(); VOCABULARY_BITS];
    for row in &rows {
        for &bit in &row.vocabulary {
            let word = &mut uses[bit as usize];
            if word.last_cluster != Some(row.cluster) {
                word.last_cluster = Some(row.cluster);
                word.count = word.count.saturating_add(1);
            }
        }
    }

    let needed = (rows.len() / FAMILIAR_ONE_IN).clamp(MIN_FAMILIAR_USES, u8::MAX.into());
    let mut vocabulary = vec![0; VOCABULARY_BYTES];
    for (bit, word) in uses.iter().enumerate() {
        if usize::from(word.count) >= needed {
            vocabulary[bit / 8] |= 1 << (bit % 8);
        }
    }
    vocabulary
}

/// The mean of the folds' models. It has seen everything, and unlike a model fitted afresh it
/// scores on the scale that the trees were trained on.
pub(super) fn average(folds: &[Heads]) -> Heads {
    let mut heads = Heads::empty();

    for (view, table) in heads.weights.iter_mut().enumerate() {
        for (slot, weight) in table.iter_mut().enumerate() {
            let weights = folds.iter().map(|fold| fold.weights[view][slot]);
            let sum: f32 = weights.map(f32::from).sum();
            *weight = (sum / folds.len() as f32).round() as i8;
        }
    }

    // A word is familiar if any fold found it so.
    for fold in folds {
        for (byte, bits) in heads.vocabulary.iter_mut().zip(&fold.vocabulary) {
            *byte |= bits;
        }
    }
    heads
}
