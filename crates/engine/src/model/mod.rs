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
//!
//! Beside that, [`purposes`] estimates what the text is doing. The trees read its odds too.
//! A model also carries the [`mod@reference`] texts by which a site's learning is anchored.

mod calibration;
pub(crate) mod cues;
mod explain;
pub(crate) mod features;
mod file;
mod forest;
pub(crate) mod heads;
pub(crate) mod purposes;
pub(crate) mod reference;
mod setting;
pub(crate) mod spelling;
mod stack;
pub(crate) mod structure;
pub(crate) mod tokens;
pub(crate) mod trees;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

pub(crate) use calibration::{Calibration, limit, temper};
pub(crate) use explain::{Leaning, heaviest_words};
pub use file::InvalidModel;
pub(crate) use setting::Setting;
pub(crate) use stack::Stack;

use crate::document::Document;
use crate::policy::Kind;
use crate::signal::{Finding, SignalId};
use features::FEATURES;
use forest::Forest;
use heads::Heads;
use purposes::terms::Terms;
use purposes::{Odds, Purposes};
use reference::Reference;
use tokens::Tokens;

/// A trained model: hashed weights and trees, and no text.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) heads: Heads,
    pub(crate) stack: Stack,
    pub(crate) calibration: Calibration,
    /// `None` for a model that was trained without purposes, and uses the shipped ones.
    own_purposes: Option<Purposes>,
    /// `None` for a model that was trained on too little, and uses the shipped one.
    own_reference: Option<Arc<Reference>>,
    forest: Forest,
}

/// What the model makes of a submission.
pub(crate) struct Judgement {
    /// The purpose that the kind minds, if the text may have one, and `model.text`.
    pub findings: Vec<Finding>,
    /// The estimate behind `model.text`, before it was limited.
    pub estimate: f32,
    /// From 0 to 1: how well the model knows the language.
    pub familiarity: f32,
    pub odds: Odds,
}

static SHIPPED: LazyLock<Arc<Model>> = LazyLock::new(|| {
    // The file is unreadable only in a checkout whose features changed after the last training.
    // Such a checkout fails its tests, but must still run in order to train.
    let model = Model::from_bytes(include_bytes!("../../data/model.bin"));
    let model = model.ok().filter(|model| model.own_purposes.is_some());
    Arc::new(model.unwrap_or_else(|| Model::untrained(Purposes::empty())))
});

impl Model {
    /// The model that ships inside the library.
    pub fn shipped() -> Arc<Self> {
        Arc::clone(&SHIPPED)
    }

    pub(crate) fn new(
        heads: Heads,
        stack: Stack,
        calibration: Calibration,
        own_purposes: Option<Purposes>,
        own_reference: Option<Reference>,
    ) -> Self {
        Self {
            forest: Forest::new(&stack),
            heads,
            stack,
            calibration,
            own_purposes,
            own_reference: own_reference.map(Arc::new),
        }
    }

    /// A model whose classifier has learned nothing.
    pub(crate) fn untrained(purposes: Purposes) -> Self {
        let calibration = Calibration {
            block_threshold: 1.0,
            ..Calibration::default()
        };
        Self::new(
            Heads::empty(),
            Stack::default(),
            calibration,
            Some(purposes),
            None,
        )
    }

    pub(crate) fn rule_weights(&self) -> &BTreeMap<SignalId, f32> {
        &self.stack.rule_weights
    }

    pub(crate) fn block_threshold(&self) -> f64 {
        self.calibration.block_threshold
    }

    pub(crate) fn purposes(&self) -> &Purposes {
        // The shipped model always has its own, so this goes no deeper than once.
        let own = self.own_purposes.as_ref();
        own.unwrap_or_else(|| SHIPPED.purposes())
    }

    pub(crate) fn reference(&self) -> Arc<Reference> {
        let own = self.own_reference.clone();
        own.or_else(|| SHIPPED.own_reference.clone())
            .unwrap_or_default()
    }

    pub(crate) fn judge(&self, document: &Document, tokens: &Tokens, kind: &Kind) -> Judgement {
        let purposes = self.purposes();
        let odds = purposes.table.odds(&Terms::of(document));
        let setting = Setting::of(document);

        let mut values = Vec::with_capacity(FEATURES.len());
        self.heads.measure(tokens, &mut values);
        structure::measure(document, &mut values);
        odds.measure(&mut values);
        let (raw_estimate, credits) = self.forest.estimate(&trees::inputs(&values));

        let profile = document.profile;
        let offset = self.calibration.offset(setting);
        let familiarity = self.heads.familiarity(heads::vocabulary_bits(document));
        let mut estimate = temper(offset + raw_estimate, familiarity, profile);

        // The classifier learned from sites that mind betting, and this one may not.
        if estimate > 0.0 {
            estimate *= 1.0 - purposes::tolerated_share(&odds, kind);
        }

        let mut findings = Vec::with_capacity(2);
        let suspicion = purposes.suspicion(&odds, kind, setting);
        if let Some(suspicion) = suspicion.and_then(|found| found.on_page(&document.page_title)) {
            findings.push(purposes.finding(suspicion, document));
        }
        let evidence = explain::evidence(&self.heads, document, &credits, Leaning::of(estimate));
        let strength = limit(estimate, profile);
        findings.push(Finding::new(SignalId::TextModel, evidence).with_strength(strength));

        Judgement {
            findings,
            estimate,
            familiarity,
            odds,
        }
    }
}
