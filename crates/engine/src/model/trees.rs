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

    /// Walks to a leaf and returns its value. `credit` hears how much each feature on the way moved the estimate.
    pub fn walk(&self, inputs: &Inputs, mut credit: impl FnMut(u8, f32)) -> f32 {
        let mut node = 0;
        for _ in 0..DEPTH {
            let (feature, threshold) = self.splits[node];
            let child = 2 * node + 1 + usize::from(inputs[usize::from(feature)] > threshold);
            credit(feature, self.values[child] - self.values[node]);
            node = child;
        }
        self.values[node]
    }
}
