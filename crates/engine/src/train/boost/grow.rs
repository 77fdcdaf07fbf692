//! Grows one tree, from the root down, by taking the best split at each node.
//!
//! A node's value is the Newton step for its rows: minus their summed gradient, over their summed
//! curvature. A split's gain is how much more the loss falls when each side takes its own step.
//!
//! A feature with a [`Trend`] may move the estimate only one way. It is not enough that a split's
//! two sides are in that order, since later splits could undo it. So the midpoint of their values
//! becomes a bound, which all that is below one side stays under, and all below the other over.

use std::ops::{AddAssign, Sub};

use super::table::{MAX_BINS, Table};
use crate::model::features::{FEATURES, Trend};
use crate::model::trees::{NODES, SPLITS, Split, Tree, left_child};

/// The share of its step that each tree takes.
const LEARNING_RATE: f32 = 0.14;
/// The largest step, either way, before the learning rate.
const MAX_STEP: f32 = 4.0;
/// Is added to every curvature, which shrinks the steps that rest on few rows.
const RIDGE: f32 = 15.0;
/// Each side of a split needs this much curvature: about eight undecided rows.
const MIN_CURVATURE: f32 = 2.0;
/// Values are rounded to four decimal places, to keep the model file small.
const VALUE_SCALE: f32 = 1e4;
/// Sends every row left.
const NO_SPLIT: Split = (0, f32::MAX);

/// A row that the tree learns from.
pub(super) struct Sample {
    pub row: usize,
    pub derivatives: Derivatives,
}

/// The loss's first and second derivatives by the log-odds, for one row or summed over several.
#[derive(Clone, Copy, Default)]
pub(super) struct Derivatives {
    pub gradient: f32,
    pub curvature: f32,
}

impl Derivatives {
    /// The change in log-odds, within the bounds, that lowers the loss most.
    fn best_step(self, bounds: Bounds) -> f32 {
        let step = -self.gradient / (self.curvature + RIDGE);
        step.clamp(bounds.low, bounds.high)
    }

    /// Twice the fall in the loss that this step brings, to the second order.
    fn gain(self, step: f32) -> f32 {
        -step * (2.0 * self.gradient + (self.curvature + RIDGE) * step)
    }
}

impl AddAssign for Derivatives {
    fn add_assign(&mut self, other: Self) {
        self.gradient += other.gradient;
        self.curvature += other.curvature;
    }
}

impl Sub for Derivatives {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            gradient: self.gradient - other.gradient,
            curvature: self.curvature - other.curvature,
        }
    }
}

/// The range of steps that a node, and every node below it, may take.
#[derive(Clone, Copy)]
struct Bounds {
    low: f32,
    high: f32,
}

impl Bounds {
    const ROOT: Self = Self {
        low: -MAX_STEP,
        high: MAX_STEP,
    };

    /// The bounds of a split's left and right sides.
    fn divide(self, trend: Trend, midpoint: f32) -> (Self, Self) {
        let lower = Self {
            high: midpoint,
            ..self
        };
        let upper = Self {
            low: midpoint,
            ..self
        };
        match trend {
            Trend::Rising => (lower, upper),
            Trend::Falling => (upper, lower),
            Trend::Free | Trend::Retired => (self, self),
        }
    }
}

/// A node that is still to be split.
struct Node {
    samples: Vec<Sample>,
    /// The sum over the samples.
    total: Derivatives,
    bounds: Bounds,
}

impl Node {
    fn new(samples: Vec<Sample>, bounds: Bounds) -> Self {
        let mut total = Derivatives::default();
        for sample in &samples {
            total += sample.derivatives;
        }
        Self {
            samples,
            total,
            bounds,
        }
    }

    fn step(&self) -> f32 {
        self.total.best_step(self.bounds)
    }
}

/// One way to split a node.
struct Candidate {
    gain: f32,
    feature: usize,
    /// This bin and those before it go left.
    last_left_bin: usize,
    /// Halfway between the two sides' steps.
    midpoint: f32,
}

/// Grows a tree that splits only on `features`.
pub(super) fn tree(table: &Table, features: &[usize], samples: Vec<Sample>) -> Tree {
    let mut grower = Grower {
        table,
        features,
        tree: Tree {
            splits: [NO_SPLIT; SPLITS],
            values: vec![0.0; NODES],
        },
    };
    grower.grow(0, Node::new(samples, Bounds::ROOT));
    grower.tree
}

struct Grower<'a> {
    table: &'a Table<'a>,
    features: &'a [usize],
    tree: Tree,
}

impl Grower<'_> {
    /// Fills in the node at `index`, and all below it.
    fn grow(&mut self, index: usize, node: Node) {
        let value = node.step() * LEARNING_RATE;
        self.tree.values[index] = (value * VALUE_SCALE).round() / VALUE_SCALE;

        let is_leaf = index >= SPLITS;
        if is_leaf {
            return;
        }

        let best = self
            .features
            .iter()
            .filter_map(|&feature| self.best_split(feature, &node))
            .max_by(|a, b| a.gain.total_cmp(&b.gain));
        let Some(best) = best else {
            // The tree must be complete, so the node is handed down its left side to a leaf.
            self.grow(left_child(index), node);
            return;
        };

        let column = self.table.column(best.feature);
        self.tree.splits[index] = (best.feature as u8, column.edges[best.last_left_bin]);

        let goes_left = |sample: &Sample| column.bin(sample.row) <= best.last_left_bin;
        let (left, right) = node.samples.into_iter().partition(goes_left);
        let trend = FEATURES[best.feature].trend;
        let (left_bounds, right_bounds) = node.bounds.divide(trend, best.midpoint);

        self.grow(left_child(index), Node::new(left, left_bounds));
        self.grow(left_child(index) + 1, Node::new(right, right_bounds));
    }

    /// Sums the node's samples by bin, and then tries each edge from the lowest up.
    fn best_split(&self, feature: usize, node: &Node) -> Option<Candidate> {
        let column = self.table.column(feature);
        let mut histogram = [Derivatives::default(); MAX_BINS];
        for sample in &node.samples {
            histogram[column.bin(sample.row)] += sample.derivatives;
        }

        let trend = FEATURES[feature].trend;
        let unsplit_gain = node.total.gain(node.step());
        let mut best: Option<Candidate> = None;
        let mut left = Derivatives::default();

        for (bin, &in_bin) in histogram[..column.edges.len()].iter().enumerate() {
            left += in_bin;
            let right = node.total - left;
            let left_step = left.best_step(node.bounds);
            let right_step = right.best_step(node.bounds);
            let gain = left.gain(left_step) + right.gain(right_step) - unsplit_gain;

            let is_allowed = follows_trend(trend, left_step, right_step)
                && left.curvature.min(right.curvature) >= MIN_CURVATURE;
            let is_best = gain > 0.0 && best.as_ref().is_none_or(|best| gain >= best.gain);
            if is_allowed && is_best {
                best = Some(Candidate {
                    gain,
                    feature,
                    last_left_bin: bin,
                    midpoint: left_step.midpoint(right_step),
                });
            }
        }
        best
    }
}

/// The left side has the feature's lower values.
fn follows_trend(trend: Trend, left_step: f32, right_step: f32) -> bool {
    match trend {
        Trend::Rising => left_step <= right_step,
        Trend::Falling => left_step >= right_step,
        Trend::Free => true,
        Trend::Retired => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::trees::{self, Inputs};

    /// The estimates at 0 and at 1 of a tree whose one feature has this trend, when the rows at 0
    /// are spam and those at 1 are honest.
    fn estimates_when_spam_falls(trend: Trend) -> [f32; 2] {
        let feature = FEATURES.iter().position(|feature| feature.trend == trend);
        let feature = feature.unwrap();
        let inputs_at = |value: f32| {
            let mut inputs = trees::inputs(&[]);
            inputs[feature] = value;
            inputs
        };

        let mut inputs: Vec<Inputs> = Vec::new();
        let mut samples = Vec::new();
        for (value, gradient) in [(0.0, -0.5), (1.0, 0.5)].repeat(20) {
            let derivatives = Derivatives {
                gradient,
                curvature: 0.25,
            };
            let row = inputs.len();
            samples.push(Sample { row, derivatives });
            inputs.push(inputs_at(value));
        }

        let tree = tree(&Table::new(&inputs), &[feature], samples);
        [0.0, 1.0].map(|value| tree.walk(&inputs_at(value)))
    }

    #[test]
    fn each_side_takes_a_share_of_its_newton_step() {
        // Twenty rows give a step of 10 / (5 + 15).
        assert_eq!(estimates_when_spam_falls(Trend::Free), [0.07, -0.07]);
        assert_eq!(estimates_when_spam_falls(Trend::Falling), [0.07, -0.07]);
    }

    #[test]
    fn no_split_goes_against_a_trend() {
        assert_eq!(estimates_when_spam_falls(Trend::Rising), [0.0, 0.0]);
    }
}
