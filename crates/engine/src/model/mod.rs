//! The trained classifier: linear models over hashed features, combined with structural ones by boosted trees.

mod explain;
mod file;
mod forest;
pub(crate) mod heads;
pub(crate) mod structure;
pub(crate) mod tokens;
pub(crate) mod trees;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Serialize};

pub use file::InvalidModel;

use crate::document::Document;
use crate::policy::Profile;
use crate::signal::{Finding, SignalId};
use crate::submission::Submission;
use forest::Forest;
use heads::Heads;
use structure::{Aspect, Sink, Trend};
use tokens::{Tokens, View};
use trees::{Inputs, Tree};

/// A trained model: hashed weights and trees, and no text.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) heads: Heads,
    pub(crate) stack: Stack,
    pub(crate) calibration: Calibration,
    forest: Forest,
}

/// Combines the views' scores and the structural features.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stack {
    pub bias: f32,
    pub view_factors: [f32; View::ALL.len()],
    pub trees: Vec<Tree>,
    /// The rule weights that were fitted together with it.
    pub rule_weights: BTreeMap<SignalId, f32>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Calibration {
    /// Added to the estimate, so that the wanted share of honest text passes the review threshold.
    pub offsets: BTreeMap<Profile, f32>,
    pub block_threshold: f64,
}

impl Stack {
    #[cfg(feature = "train")]
    pub fn estimate(&self, inputs: &Inputs) -> f32 {
        let linear: f32 = self
            .view_factors
            .iter()
            .zip(inputs)
            .map(|(factor, input)| factor * input)
            .sum();
        self.bias + linear + self.trees.iter().map(|tree| tree.walk(inputs)).sum::<f32>()
    }
}

/// What one input of the trees is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Feature {
    pub name: &'static str,
    pub aspect: Aspect,
    #[cfg_attr(not(feature = "train"), expect(dead_code))]
    pub trend: Trend,
}

impl Sink for Vec<Feature> {
    fn put(&mut self, name: &'static str, aspect: Aspect, trend: Trend, _: f32) {
        self.push(Feature {
            name,
            aspect,
            trend,
        });
    }
}

/// The trees' inputs, in order.
pub(crate) static FEATURES: LazyLock<Vec<Feature>> = LazyLock::new(|| {
    let mut features = Vec::new();
    Heads::empty().measure(&Tokens::default(), &mut features);
    structure::measure(
        &Document::parse(&Submission::default(), Profile::Comment),
        &mut features,
    );
    features
});

pub(crate) fn inputs(values: &[f32]) -> Inputs {
    let mut inputs = [0.0; 256];
    inputs
        .iter_mut()
        .zip(values)
        .for_each(|(input, value)| *input = *value);
    inputs
}

/// Where the model has seen little honest text in a language, it cannot tell the unusual from the unwanted, and
/// so says less. Names are in no language.
pub(crate) fn temper(estimate: f32, familiarity: f32, profile: Profile) -> f32 {
    const LEAST: f32 = 0.8;
    if profile == Profile::Name {
        estimate
    } else {
        estimate * (LEAST + (1.0 - LEAST) * familiarity)
    }
}

/// Squeezes an estimate into the profile's range. The ends are soft, so that scores keep their order.
pub(crate) fn limit(estimate: f32, profile: Profile) -> f32 {
    let (floor, ceiling) = profile.model_range();
    let knee = ceiling * 0.9;
    let approach = |distance: f32, room: f32| room * distance / (distance + room);
    match estimate {
        _ if estimate < 0.0 => -approach(-estimate, -floor),
        _ if estimate > knee => knee + approach(estimate - knee, ceiling - knee),
        _ => estimate,
    }
}

impl Model {
    /// The model that ships inside the library.
    pub fn shipped() -> Arc<Self> {
        static SHIPPED: LazyLock<Arc<Model>> = LazyLock::new(|| {
            let model = Model::from_bytes(include_bytes!("../../data/model.bin"));
            // Only a checkout whose features changed since the last training gets here, and its tests fail.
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
        let inputs = inputs(&values);
        let offset = self
            .calibration
            .offsets
            .get(&document.profile)
            .copied()
            .unwrap_or_default();
        let (estimate, credits) = self.forest.estimate(&inputs);
        let estimate = temper(
            offset + estimate,
            self.heads.familiarity(heads::vocabulary_bits(document)),
            document.profile,
        );
        let evidence = explain::evidence(&self.heads, document, &credits, estimate > 0.0);
        (
            Finding::new(SignalId::TextModel, evidence)
                .with_strength(limit(estimate, document.profile)),
            estimate,
        )
    }
}
