//! The model's second stage, in the form that training makes and the file holds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::tokens::View;
use super::trees::Tree;
use crate::signal::SignalId;

/// Combines the views' scores and the structural features. Its estimate is the bias, plus each
/// view's score times a factor, plus one leaf of each tree.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stack {
    pub bias: f32,
    pub view_factors: [f32; View::ALL.len()],
    pub trees: Vec<Tree>,
    /// The rule weights that were fitted together with it.
    pub rule_weights: BTreeMap<SignalId, f32>,
}

#[cfg(feature = "train")]
impl Stack {
    /// The estimate in log-odds. Screening gets the same, faster, from the forest.
    pub fn estimate(&self, inputs: &super::trees::Inputs) -> f32 {
        // The views' scores are the first inputs.
        let views = self.view_factors.iter().zip(inputs);
        let from_views: f32 = views.map(|(factor, score)| factor * score).sum();
        let from_trees: f32 = self.trees.iter().map(|tree| tree.walk(inputs)).sum();
        self.bias + from_views + from_trees
    }
}
