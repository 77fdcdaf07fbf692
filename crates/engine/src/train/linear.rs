//! Fits each view's logistic regression by AdaGrad.

use super::rows::Row;
use super::{Random, sigmoid};
use crate::model::heads::{Heads, VOCABULARY_BITS, WEIGHT_STEP, length_scale};
use crate::model::tokens::View;
use crate::policy::Profile;

const EPOCHS: usize = 8;
const RATE: f32 = 3.0;
/// What each sum of squared gradients starts at.
const DAMPING: f32 = 0.02;
/// A word is familiar once one in this many honest texts has used it.
const RAREST_FAMILIAR: usize = 1500;

/// Learns from every fold but `held_out`.
pub(super) fn fit(rows: &[Row], held_out: usize) -> Heads {
    let rows: Vec<&Row> = rows
        .iter()
        .filter(|row| row.fold != held_out && !row.altered)
        .collect();
    Heads {
        weights: View::ALL.map(|view| fit_view(&rows, view)),
        vocabulary: vocabulary(&rows),
    }
}

fn fit_view(rows: &[&Row], view: View) -> Vec<i8> {
    let mut rows: Vec<&Row> = rows
        .iter()
        .copied()
        .filter(|row| !row.tokens.view(view).is_empty())
        .collect();
    // A weight and the sum of its squared gradients, side by side for the cache's sake.
    let mut table = vec![(0.0_f32, DAMPING); view.slots()];
    // Text is judged beside whether it carries a link, so that the words do not stand in for the link.
    let mut biases = [[0.0_f32; 2]; Profile::ALL.len()];
    let mut random = Random(view as u64);
    let mut kept = Vec::new();
    for _ in 0..EPOCHS {
        random.shuffle(&mut rows);
        for row in &rows {
            let slots = row.tokens.view(view);
            kept.clear();
            // Half the features are hidden each time, so that no few of them carry a row alone.
            kept.extend(
                slots
                    .iter()
                    .filter(|_| random.below(2) == 0)
                    .map(|&slot| slot as usize),
            );
            let scale = length_scale(slots.len()) * 2.0;
            let bias = &mut biases[row.profile as usize][usize::from(row.has_link)];
            let score = *bias + scale * kept.iter().map(|&slot| table[slot].0).sum::<f32>();
            let error = (sigmoid(score) - f32::from(u8::from(row.spam))) * row.weight;
            *bias -= 0.01 * error;
            let gradient = error * scale;
            // Honest sales talk in a listing must not excuse it in a comment.
            let keeps_apart =
                view != View::Author && matches!(row.profile, Profile::Listing | Profile::Name);
            for &slot in kept
                .iter()
                .filter(|&&slot| !keeps_apart || slot >= view.shared_slots())
            {
                let (weight, squares) = &mut table[slot];
                *squares += gradient * gradient;
                *weight -= RATE * gradient / squares.sqrt();
            }
        }
    }
    table
        .into_iter()
        .map(|(weight, _)| (weight / WEIGHT_STEP).round() as i8)
        .collect()
}

fn vocabulary(rows: &[&Row]) -> Vec<u8> {
    let mut uses = vec![(0_u8, usize::MAX); VOCABULARY_BITS];
    let mut rows: Vec<&Row> = rows
        .iter()
        .copied()
        .filter(|row| !row.spam && row.representative && row.profile != Profile::Name)
        .collect();
    let needed = (rows.len() / RAREST_FAMILIAR).clamp(2, 255) as u8;
    rows.sort_by_key(|row| row.cluster);
    for row in rows {
        for &bit in &row.vocabulary {
            let (count, last) = &mut uses[bit as usize];
            *count = count.saturating_add(u8::from(
                std::mem::replace(last, row.cluster) != row.cluster,
            ));
        }
    }
    let byte = |uses: &[(u8, usize)]| {
        (0..8)
            .map(|bit| u8::from(uses[bit].0 >= needed) << bit)
            .sum()
    };
    uses.chunks(8).map(byte).collect()
}

/// The mean of the folds' models has seen everything, and scores on the scale that the trees were trained on.
pub(super) fn average(folds: &[Heads]) -> Heads {
    let mut heads = Heads::empty();
    for (view, table) in heads.weights.iter_mut().enumerate() {
        for (slot, weight) in table.iter_mut().enumerate() {
            let sum: f32 = folds
                .iter()
                .map(|fold| f32::from(fold.weights[view][slot]))
                .sum();
            *weight = (sum / folds.len() as f32).round() as i8;
        }
    }
    for (at, byte) in heads.vocabulary.iter_mut().enumerate() {
        *byte = folds
            .iter()
            .fold(0, |bits, fold| bits | fold.vocabulary[at]);
    }
    heads
}
