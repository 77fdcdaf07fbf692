//! The trained classifier.
//!
//! A submission is judged in four steps:
//!
//! 1. [`tokens`] hashes its words, letters, links and author into slots, and a linear model for
//!    each of these views ([`heads`]) gives a score.
//! 2. [`structure`] measures how it is built.
//! 3. Boosted trees ([`stack`], laid out for speed by [`forest`]) combine the scores and the
//!    measures into one estimate, in log-odds.
//! 4. [`calibration`] fits the estimate to the policy's scale, and [`explain`] puts it into words.

mod calibration;
mod explain;
pub(crate) mod features;
mod file;
mod forest;
pub(crate) mod heads;
mod stack;
pub(crate) mod structure;
pub(crate) mod tokens;
pub(crate) mod trees;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

pub(crate) use calibration::{Calibration, limit, temper};
pub(crate) use explain::Leaning;
pub use file::InvalidModel;
pub(crate) use stack::Stack;

use crate::document::Document;
use crate::signal::{Finding, SignalId};
use features::FEATURES;
use forest::Forest;
use heads::Heads;
use tokens::Tokens;

/// A trained model: hashed weights and trees, and no text.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) heads: Heads,
    pub(crate) stack: Stack,
    pub(crate) calibration: Calibration,
    forest: Forest,
}

impl Model {
    /// The model that ships inside the library.
    pub fn shipped() -> Arc<Self> {
        static SHIPPED: LazyLock<Arc<Model>> = LazyLock::new(|| {
            // The file is unreadable only in a checkout whose features changed after the last
            // training. Such a checkout fails its tests, but must still run in order to train.
            let model = Model::from_bytes(include_bytes!("../../data/model.bin"));
            Arc::new(model.unwrap_or_else(|_| Model::untrained()))
        });
        Arc::clone(&SHIPPED)
    }

    pub(crate) fn new(heads: Heads, stack: Stack, calibration: Calibration) -> Self {
        Self {
            forest: Forest::new(&stack),
            heads,
            stack,
            calibration,
        }
    }

    fn untrained() -> Self {
        let calibration = Calibration {
            block_threshold: 1.0,
            ..Calibration::default()
        };
        Self::new(Heads::empty(), Stack::default(), calibration)
    }

    pub(crate) fn rule_weights(&self) -> &BTreeMap<SignalId, f32> {
        &self.stack.rule_weights
    }

    pub(crate) fn block_threshold(&self) -> f64 {
        self.calibration.block_threshold
    }

    /// The `model.text` finding, and the estimate before it was limited.
    pub(crate) fn judge(&self, document: &Document, tokens: &Tokens) -> (Finding, f32) {
        let mut values = Vec::with_capacity(FEATURES.len());
        self.heads.measure(tokens, &mut values);
        structure::measure(document, &mut values);
        let (raw_estimate, credits) = self.forest.estimate(&trees::inputs(&values));

        let profile = document.profile;
        let offset = self.calibration.offset(profile);
        let familiarity = self.heads.familiarity(heads::vocabulary_bits(document));
        let estimate = temper(offset + raw_estimate, familiarity, profile);

        let evidence = explain::evidence(&self.heads, document, &credits, Leaning::of(estimate));
        let strength = limit(estimate, profile);
        let finding = Finding::new(SignalId::TextModel, evidence).with_strength(strength);
        (finding, estimate)
    }
}
