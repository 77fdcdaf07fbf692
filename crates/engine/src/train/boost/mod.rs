//! Gradient boosting on histograms, with monotone constraints.
//!
//! Trees are grown one after another, each to correct what the ones before it still get wrong. For
//! every row, the gradient of the logistic loss says which way its log-odds should move, and the
//! curvature says how far to trust that. A tree puts rows that should move alike into one leaf,
//! and moves them a small part of the way ([`grow`]).
//!
//! Each tree sees a random part of the rows and of the features. That is quicker, and keeps the
//! trees from all fitting the same accidents of the data.

mod grow;
mod table;

pub(super) use table::Table;

use super::random::Random;
use super::row::Row;
use super::sigmoid;
use crate::model::features::FEATURES;
use crate::model::trees::Tree;
use grow::{Derivatives, Sample};

const TREES: usize = 144;
/// The share of the features that each tree may use.
const FEATURE_SHARE: f32 = 0.45;
/// Each tree sees one in this many rows.
const SAMPLE_ONE_IN: usize = 2;
/// Rows that are already right are many and say little, so fewer of them stand in for the rest.
const SAMPLE_EASY_ONE_IN: usize = 8;
/// A row is easy when its probability is within this of its label.
const MAX_EASY_ERROR: f32 = 0.02;

/// Learns from every fold but `held_out`. The trees correct each row's `initial_log_odds`.
pub(super) fn fit(
    table: &Table,
    rows: &[Row],
    initial_log_odds: &[f32],
    held_out: usize,
) -> Vec<Tree> {
    let training: Vec<usize> = (0..rows.len())
        .filter(|&row| rows[row].fold != held_out)
        .collect();
    let mut log_odds = initial_log_odds.to_vec();
    let mut random = Random::new(held_out as u64);

    let mut features: Vec<usize> = (0..FEATURES.len()).collect();
    let features_per_tree = (features.len() as f32 * FEATURE_SHARE) as usize;

    let mut trees = Vec::with_capacity(TREES);
    for _ in 0..TREES {
        let samples = draw_samples(&training, rows, &log_odds, &mut random);
        random.shuffle(&mut features);
        let tree = grow::tree(table, &features[..features_per_tree], samples);

        for &row in &training {
            log_odds[row] += tree.walk(table.inputs(row));
        }
        trees.push(tree);
    }
    trees
}

/// Picks some of the rows in `training`, each with the loss's derivatives at its present log-odds.
fn draw_samples(
    training: &[usize],
    rows: &[Row],
    log_odds: &[f32],
    random: &mut Random,
) -> Vec<Sample> {
    let mut samples = Vec::new();
    for &row in training {
        let probability = sigmoid(log_odds[row]);
        let error = probability - rows[row].target();
        let one_in = if error.abs() < MAX_EASY_ERROR {
            SAMPLE_EASY_ONE_IN
        } else {
            SAMPLE_ONE_IN
        };
        if !random.one_in(one_in) {
            continue;
        }

        // A row that is picked less often weighs more, so the sums stay unbiased.
        let weight = rows[row].weight * one_in as f32 / SAMPLE_ONE_IN as f32;
        let derivatives = Derivatives {
            gradient: weight * error,
            curvature: weight * probability * (1.0 - probability),
        };
        samples.push(Sample { row, derivatives });
    }
    samples
}
