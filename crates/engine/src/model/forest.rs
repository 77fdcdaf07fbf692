//! The [`Stack`], laid out so that one pass gives both its estimate and the reasons for it.
//!
//! Every node of a tree holds an estimate, so each step from a node to its child moves the
//! estimate by a known amount. That amount is credited to the aspect of the feature that the node
//! tests. A leaf has only one path from the root, so its credits are added up once, when the model
//! is loaded. Scoring then finds one leaf in each tree, and adds up what those leaves hold.

use super::features::{Aspect, FEATURES};
use super::stack::Stack;
use super::tokens::View;
use super::trees::{self, DEPTH, Inputs, LEAVES, SPLITS, Split, Tree};

const ASPECTS: usize = Aspect::ALL.len();
/// Where the estimate itself is in [`Parts`].
const ESTIMATE: usize = ASPECTS;
/// How many trees are walked side by side. Each step of one walk depends on the last, but the
/// processor can overlap the steps of different walks.
const BATCH_SIZE: usize = 8;
/// Changes no valid index into a [`ScoringTree`], and lets the compiler drop the bounds check.
const INDEX_MASK: usize = LEAVES - 1;

/// How far each aspect moved the estimate, in log-odds, in the order of [`Aspect::ALL`].
pub(super) type Credits = [f32; ASPECTS];

/// The credits followed by the estimate, in one array so that they are added as one vector.
type Parts = [f32; ASPECTS + 1];

#[derive(Clone, Debug)]
pub(super) struct Forest {
    bias: f32,
    view_factors: [f32; View::ALL.len()],
    trees: Vec<ScoringTree>,
}

impl Forest {
    pub fn new(stack: &Stack) -> Self {
        Self {
            bias: stack.bias,
            view_factors: stack.view_factors,
            trees: stack.trees.iter().map(ScoringTree::new).collect(),
        }
    }

    /// The estimate in log-odds, and how far each aspect moved it.
    pub fn estimate(&self, inputs: &Inputs) -> (f32, Credits) {
        let mut totals: Parts = [0.0; ASPECTS + 1];

        // The views' scores are the first inputs.
        for (index, view) in View::ALL.into_iter().enumerate() {
            let part = self.view_factors[index] * inputs[index];
            totals[Aspect::of_view(view) as usize] += part;
            totals[ESTIMATE] += part;
        }

        for batch in self.trees.chunks(BATCH_SIZE) {
            add_leaves(batch, inputs, &mut totals);
        }

        let [credits @ .., estimate] = totals;
        (self.bias + estimate, credits)
    }
}

/// Walks a batch of trees, a level at a time, and adds the leaves that it reaches to `totals`.
fn add_leaves(batch: &[ScoringTree], inputs: &Inputs, totals: &mut Parts) {
    let mut nodes = [0; BATCH_SIZE];
    for _ in 0..DEPTH {
        for (node, tree) in nodes.iter_mut().zip(batch) {
            *node = trees::child(*node, tree.splits[*node & INDEX_MASK], inputs);
        }
    }

    for (node, tree) in nodes.into_iter().zip(batch) {
        let leaf = tree.leaves[(node - SPLITS) & INDEX_MASK];
        for (total, part) in totals.iter_mut().zip(leaf) {
            *total += part;
        }
    }
}

#[derive(Clone, Debug)]
struct ScoringTree {
    /// The last one is never read. It pads the array to a length that [`INDEX_MASK`] fits.
    splits: [Split; LEAVES],
    leaves: [Parts; LEAVES],
}

impl ScoringTree {
    fn new(tree: &Tree) -> Self {
        Self {
            splits: std::array::from_fn(|node| tree.splits[node % SPLITS]),
            leaves: std::array::from_fn(|leaf| leaf_parts(tree, leaf)),
        }
    }
}

/// Climbs from a leaf to the root, and credits each step to the aspect that decided it.
fn leaf_parts(tree: &Tree, leaf: usize) -> Parts {
    let mut node = SPLITS + leaf;
    let mut parts: Parts = [0.0; ASPECTS + 1];
    parts[ESTIMATE] = tree.values[node];

    while let Some(parent) = trees::parent(node) {
        let aspect = aspect_of(tree.splits[parent]);
        parts[aspect as usize] += tree.values[node] - tree.values[parent];
        node = parent;
    }
    parts
}

fn aspect_of((feature, _threshold): Split) -> Aspect {
    match FEATURES.get(usize::from(feature)) {
        Some(feature) => feature.aspect,
        // A file may name any index. This aspect is never shown in evidence.
        None => Aspect::Kind,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A tree that tests one feature at every level, and whose estimate counts the right turns.
    fn staircase(feature: usize) -> Tree {
        let right_turns = |node: usize| (node + 1).count_ones() - 1;
        let values = (0..trees::NODES).map(|node| right_turns(node) as f32);
        Tree {
            splits: [(feature as u8, 10.0); SPLITS],
            values: values.collect(),
        }
    }

    #[test]
    fn each_aspect_is_credited_with_what_it_added() {
        let is_style = |index: &usize| FEATURES[*index].aspect == Aspect::Style;
        let style_feature = (0..FEATURES.len()).find(is_style).unwrap();
        let forest = Forest::new(&Stack {
            bias: -1.0,
            view_factors: [0.0, 0.0, 0.5, 0.0],
            trees: vec![staircase(style_feature); BATCH_SIZE + 1],
            ..Stack::default()
        });
        let mut inputs = trees::inputs(&[]);
        inputs[View::Links as usize] = 4.0;
        inputs[style_feature] = 11.0;

        let (estimate, credits) = forest.estimate(&inputs);

        // Nine trees each turn right five times.
        assert_eq!(credits[Aspect::Style as usize], 45.0);
        assert_eq!(credits[Aspect::Links as usize], 2.0);
        assert_eq!(credits[Aspect::Words as usize], 0.0);
        assert_eq!(estimate, 46.0);
    }

    #[test]
    fn a_value_at_the_threshold_goes_left() {
        let forest = Forest::new(&Stack {
            trees: vec![staircase(0)],
            ..Stack::default()
        });

        let (estimate, _) = forest.estimate(&trees::inputs(&[10.0]));

        assert_eq!(estimate, 0.0);
    }
}
