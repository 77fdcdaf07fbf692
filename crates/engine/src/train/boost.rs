//! Gradient boosting on histograms, with monotone constraints.

use super::rows::Row;
use super::{Random, sigmoid};
use crate::model::features::{FEATURES, Trend};
use crate::model::trees::{Inputs, SPLITS, Tree};

const BINS: usize = 64;
const TREES: usize = 200;
const RATE: f32 = 0.12;
/// The share of the features that each tree may use.
const FEATURE_SHARE: f32 = 0.45;
const RIDGE: f32 = 15.0;
const LEAST_CURVATURE: f32 = 2.0;
/// Sends every row left.
const NO_SPLIT: (u8, f32) = (0, f32::MAX);

/// The inputs with each value replaced by the number of its bin.
pub(super) struct Table<'a> {
    inputs: &'a [Inputs],
    /// Each feature's bin edges.
    edges: Vec<Vec<f32>>,
    /// Each feature's bin for each row.
    bins: Vec<Vec<u8>>,
}

impl<'a> Table<'a> {
    pub fn new(inputs: &'a [Inputs]) -> Self {
        let column = |feature: usize| inputs.iter().map(move |row| row[feature]);
        let edges: Vec<Vec<f32>> = (0..FEATURES.len())
            .map(|feature| edges(column(feature).collect()))
            .collect();
        let bins = edges.iter().enumerate().map(|(feature, edges)| {
            column(feature)
                .map(|value| edges.partition_point(|&edge| edge < value) as u8)
                .collect()
        });
        Self {
            inputs,
            bins: bins.collect(),
            edges,
        }
    }
}

/// Quantiles, with no value counted so often that it crowds the others out.
fn edges(mut values: Vec<f32>) -> Vec<f32> {
    values.sort_by(f32::total_cmp);
    let most = values.len() / (BINS * 4) + 1;
    let values: Vec<f32> = values
        .chunk_by(|a, b| a == b)
        .flat_map(|run| run.iter().take(most))
        .copied()
        .collect();
    let mut edges: Vec<f32> = (0..BINS - 1)
        .map(|bin| values[bin * values.len() / (BINS - 1)])
        .collect();
    edges.dedup();
    edges
}

#[derive(Clone, Copy, Default)]
struct Sums {
    gradient: f32,
    curvature: f32,
}

impl Sums {
    fn add(&mut self, other: Self) {
        self.gradient += other.gradient;
        self.curvature += other.curvature;
    }

    fn without(self, other: Self) -> Self {
        Self {
            gradient: self.gradient - other.gradient,
            curvature: self.curvature - other.curvature,
        }
    }

    fn value(self, (low, high): (f32, f32)) -> f32 {
        (-self.gradient / (self.curvature + RIDGE)).clamp(low, high)
    }

    fn gain(self, value: f32) -> f32 {
        -value * (2.0 * self.gradient + (self.curvature + RIDGE) * value)
    }
}

/// Learns from every fold but `held_out`, starting from the log-odds in `start`.
pub(super) fn fit(table: &Table, rows: &[Row], start: &[f32], held_out: usize) -> Vec<Tree> {
    let training: Vec<usize> = (0..rows.len())
        .filter(|&at| rows[at].fold != held_out)
        .collect();
    let mut log_odds = start.to_vec();
    let mut random = Random(held_out as u64);
    let mut features: Vec<usize> = (0..FEATURES.len()).collect();
    let grow = |_| {
        let sample = training.iter().filter_map(|&at| {
            let probability = sigmoid(log_odds[at]);
            let error = probability - f32::from(u8::from(rows[at].spam));
            // Rows that are already right are many and say little, so few of them stand in for the rest.
            let one_in = if error.abs() < 0.02 { 8 } else { 2 };
            let weight = rows[at].weight * one_in as f32 / 2.0;
            let sums = Sums {
                gradient: weight * error,
                curvature: weight * probability * (1.0 - probability),
            };
            (random.below(one_in) == 0).then_some((at, sums))
        });
        let sample = sample.collect();
        random.shuffle(&mut features);
        let tree = Tree {
            splits: [NO_SPLIT; SPLITS],
            values: vec![0.0; 2 * SPLITS + 1],
        };
        let mut grower = Grower {
            table,
            features: &features[..(features.len() as f32 * FEATURE_SHARE) as usize],
            tree,
        };
        grower.grow(0, sample, (-4.0, 4.0));
        let tree = grower.tree;
        training
            .iter()
            .for_each(|&at| log_odds[at] += tree.walk(&table.inputs[at]));
        tree
    };
    (0..TREES).map(grow).collect()
}

struct Grower<'a> {
    table: &'a Table<'a>,
    features: &'a [usize],
    tree: Tree,
}

struct Split {
    gain: f32,
    feature: usize,
    bin: usize,
    /// Halfway between the two sides' values.
    middle: f32,
}

impl Grower<'_> {
    fn grow(&mut self, node: usize, sample: Vec<(usize, Sums)>, bounds: (f32, f32)) {
        let mut total = Sums::default();
        sample.iter().for_each(|&(_, sums)| total.add(sums));
        self.tree.values[node] = (total.value(bounds) * RATE * 1e4).round() / 1e4;
        if node >= SPLITS {
            return;
        }
        let splits = self
            .features
            .iter()
            .filter_map(|&feature| self.best_split(feature, &sample, total, bounds));
        let Some(Split {
            feature,
            bin,
            middle,
            ..
        }) = splits.max_by(|a, b| a.gain.total_cmp(&b.gain))
        else {
            return self.grow(2 * node + 1, sample, bounds);
        };
        self.tree.splits[node] = (feature as u8, self.table.edges[feature][bin]);
        let bins = &self.table.bins[feature];
        let (left, right) = sample
            .into_iter()
            .partition(|&(at, _)| usize::from(bins[at]) <= bin);
        let (lower, upper) = ((bounds.0, middle), (middle, bounds.1));
        let (left_bounds, right_bounds) = match FEATURES[feature].trend {
            Trend::Rising => (lower, upper),
            Trend::Falling => (upper, lower),
            Trend::Free => (bounds, bounds),
        };
        self.grow(2 * node + 1, left, left_bounds);
        self.grow(2 * node + 2, right, right_bounds);
    }

    fn best_split(
        &self,
        feature: usize,
        sample: &[(usize, Sums)],
        total: Sums,
        bounds: (f32, f32),
    ) -> Option<Split> {
        let mut histogram = [Sums::default(); BINS];
        let bins = &self.table.bins[feature];
        sample
            .iter()
            .for_each(|&(at, sums)| histogram[usize::from(bins[at])].add(sums));
        let unsplit = total.gain(total.value(bounds));
        let mut left = Sums::default();
        let splits = histogram[..self.table.edges[feature].len()]
            .iter()
            .enumerate()
            .filter_map(|(bin, &sums)| {
                left.add(sums);
                let right = total.without(left);
                let (left_value, right_value) = (left.value(bounds), right.value(bounds));
                let follows_trend = match FEATURES[feature].trend {
                    Trend::Rising => left_value <= right_value,
                    Trend::Falling => left_value >= right_value,
                    Trend::Free => true,
                };
                let gain = left.gain(left_value) + right.gain(right_value) - unsplit;
                (follows_trend
                    && gain > 0.0
                    && left.curvature.min(right.curvature) >= LEAST_CURVATURE)
                    .then_some(Split {
                        gain,
                        feature,
                        bin,
                        middle: left_value.midpoint(right_value),
                    })
            });
        splits.max_by(|a, b| a.gain.total_cmp(&b.gain))
    }
}
