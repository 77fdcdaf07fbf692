//! Boosted decision trees, stored complete so that a walk has no branches to mispredict.

use serde::{Deserialize, Serialize};

pub(crate) const DEPTH: usize = 5;
pub(crate) const SPLITS: usize = (1 << DEPTH) - 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tree {
    /// The feature and threshold of each inner node, level by level. Greater values go right.
    pub splits: [(u8, f32); SPLITS],
    /// The estimate at every node, leaves last.
    pub values: Vec<f32>,
}

/// Feature values, padded so that any `u8` is a valid index.
pub(crate) type Inputs = [f32; 256];

impl Tree {
    pub fn is_well_formed(&self) -> bool {
        self.values.len() == 2 * SPLITS + 1
    }

    #[cfg(feature = "train")]
    pub fn walk(&self, inputs: &Inputs) -> f32 {
        self.values[(0..DEPTH).fold(0, |node, _| child(node, self.splits[node], inputs))]
    }
}

pub(super) fn child(node: usize, (feature, threshold): (u8, f32), inputs: &Inputs) -> usize {
    2 * node + 1 + usize::from(inputs[usize::from(feature)] > threshold)
}
