//! One decision tree.
//!
//! Every tree is complete, so a walk always takes [`DEPTH`] steps and has no branch to mispredict.
//! Nodes are numbered level by level: the root is 0, and the children of `n` are `2n + 1` and
//! `2n + 2`. The splits therefore come first, and the leaves last.

use serde::{Deserialize, Serialize};

pub(crate) const DEPTH: usize = 5;
pub(crate) const LEAVES: usize = 1 << DEPTH;
pub(crate) const SPLITS: usize = LEAVES - 1;
pub(crate) const NODES: usize = SPLITS + LEAVES;
/// A split names its feature by a `u8`.
pub(crate) const MAX_INPUTS: usize = 256;

/// Feature values, padded so that any `u8` is a valid index and needs no bounds check.
pub(crate) type Inputs = [f32; MAX_INPUTS];

/// A feature's index and a threshold. Values above the threshold go right.
pub(crate) type Split = (u8, f32);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tree {
    pub splits: [Split; SPLITS],
    /// The estimate at every node. Those of the inner nodes serve only to explain a verdict.
    pub values: Vec<f32>,
}

impl Tree {
    pub fn is_well_formed(&self) -> bool {
        self.values.len() == NODES
    }

    /// The value of the leaf that the inputs lead to.
    #[cfg(feature = "train")]
    pub fn walk(&self, inputs: &Inputs) -> f32 {
        let mut node = 0;
        for _ in 0..DEPTH {
            node = child(node, self.splits[node], inputs);
        }
        self.values[node]
    }
}

/// Pads feature values with zeros.
pub(crate) fn inputs(values: &[f32]) -> Inputs {
    let mut inputs = [0.0; MAX_INPUTS];
    for (input, &value) in inputs.iter_mut().zip(values) {
        *input = value;
    }
    inputs
}

/// The right child is the next node after this one.
pub(crate) fn left_child(node: usize) -> usize {
    2 * node + 1
}

/// The child of `node` that the inputs lead to.
pub(super) fn child(node: usize, (feature, threshold): Split, inputs: &Inputs) -> usize {
    let goes_right = inputs[usize::from(feature)] > threshold;
    left_child(node) + usize::from(goes_right)
}

/// `None` for the root.
pub(super) fn parent(node: usize) -> Option<usize> {
    Some(node.checked_sub(1)? / 2)
}
