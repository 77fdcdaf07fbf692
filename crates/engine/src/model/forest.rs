//! The stack, laid out for scoring: each leaf already knows how much each aspect moved the estimate on the way to it.

use super::structure::Aspect;
use super::tokens::View;
use super::trees::{DEPTH, Inputs, SPLITS, Tree, child};
use super::{FEATURES, Stack};

const ASPECTS: usize = Aspect::ALL.len();
/// Trees walked side by side, so that the processor need not wait for each step.
const ABREAST: usize = 8;

pub(super) type Credits = [f32; ASPECTS];

#[derive(Clone, Debug)]
struct Laid {
    splits: [(u8, f32); SPLITS + 1],
    /// Each aspect's credit, then the leaf's value.
    leaves: [[f32; ASPECTS + 1]; SPLITS + 1],
}

#[derive(Clone, Debug)]
pub(super) struct Forest {
    bias: f32,
    view_factors: [f32; View::ALL.len()],
    trees: Vec<Laid>,
}

fn lay(tree: &Tree) -> Laid {
    let leaf = |leaf: usize| {
        let (mut parts, mut node) = ([0.0; ASPECTS + 1], SPLITS + leaf);
        parts[ASPECTS] = tree.values[node];
        while let Some(parent) = node.checked_sub(1).map(|before| before / 2) {
            let aspect = FEATURES
                .get(usize::from(tree.splits[parent].0))
                .map_or(Aspect::Kind, |feature| feature.aspect);
            parts[aspect as usize] += tree.values[node] - tree.values[parent];
            node = parent;
        }
        parts
    };
    Laid {
        splits: std::array::from_fn(|node| tree.splits[node % SPLITS]),
        leaves: std::array::from_fn(leaf),
    }
}

impl Forest {
    pub fn new(stack: &Stack) -> Self {
        Self {
            bias: stack.bias,
            view_factors: stack.view_factors,
            trees: stack.trees.iter().map(lay).collect(),
        }
    }

    pub fn estimate(&self, inputs: &Inputs) -> (f32, Credits) {
        let mut parts = [0.0; ASPECTS + 1];
        for (view, (factor, score)) in View::ALL
            .into_iter()
            .zip(self.view_factors.iter().zip(inputs))
        {
            parts[Aspect::of_view(view) as usize] += factor * score;
            parts[ASPECTS] += factor * score;
        }
        for trees in self.trees.chunks(ABREAST) {
            let mut nodes = [0; ABREAST];
            for _ in 0..DEPTH {
                nodes.iter_mut().zip(trees).for_each(|(node, tree)| {
                    *node = child(*node, tree.splits[*node & SPLITS], inputs)
                });
            }
            for (node, tree) in nodes.into_iter().zip(trees) {
                parts
                    .iter_mut()
                    .zip(tree.leaves[(node - SPLITS) & SPLITS])
                    .for_each(|(total, part)| *total += part);
            }
        }
        (
            self.bias + parts[ASPECTS],
            std::array::from_fn(|aspect| parts[aspect]),
        )
    }
}
