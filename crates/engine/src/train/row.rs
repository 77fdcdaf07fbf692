//! An example in the form that training works on.

use rayon::prelude::*;
use whatlang::{Lang, Script};

use super::{Source, TrainingError};
use crate::document::Document;
use crate::engine::Engine;
use crate::memory::sketch::Sketch;
use crate::model::cues::Cues;
use crate::model::heads::{self, Heads};
use crate::model::purposes::terms::Terms;
use crate::model::purposes::{Circumstances, Odds};
use crate::model::tokens::Tokens;
use crate::model::trees::{self, Inputs};
use crate::model::{Setting, structure};
use crate::policy::Profile;
use crate::signal::Finding;
use crate::submission::{InvalidSubmission, Label, Submission};
use crate::text::WordClass;

pub(super) struct Row {
    /// The index of its source.
    pub source: usize,
    pub is_spam: bool,
    /// Whether it is an unaltered example from a representative source.
    pub is_representative: bool,
    /// Whether it was made from another row. The linear models do not learn from such rows.
    pub is_altered: bool,

    /// The index of the row that this one is a near-copy of, or else its own.
    pub cluster: usize,
    pub fold: usize,
    /// How much it counts in fitting. The mean over the examples is 1.
    pub weight: f32,
    /// That of its language, to the linear models that did not see its fold.
    pub familiarity: f32,

    /// What it is doing, to the model of purposes that did not see its fold.
    pub odds: Odds,

    pub kind: String,
    pub profile: Profile,
    pub setting: Setting,
    pub terms: Terms,
    pub circumstances: Circumstances,
    /// How many of its words are on the lists of vice and trade.
    pub trade_words: usize,
    pub tokens: Tokens,
    pub cues: Cues,
    /// Its words' places in the vocabulary.
    pub vocabulary: Vec<u32>,
    /// The values of the structural features.
    pub structure: Vec<f32>,
    /// What the rules found.
    pub findings: Vec<Finding>,
    pub has_link: bool,
    pub sketch: Option<Sketch>,
    /// `None` unless it is clearly not English.
    pub language: Option<&'static str>,
}

impl Row {
    /// Measures a submission. What depends on the source or on other rows is filled in later.
    pub fn read(
        engine: &Engine,
        submission: &Submission,
        label: Label,
    ) -> Result<Self, InvalidSubmission> {
        let kind = engine.kind_of(submission)?;
        let document = Document::parse(submission, kind.profile);

        let mut structure = Vec::new();
        structure::measure(&document, &mut structure);

        let tokens = Tokens::of(&document);
        let words = document.texts().flat_map(|text| &text.words);

        Ok(Self {
            source: 0,
            is_spam: label.is_spam(),
            is_representative: false,
            is_altered: false,

            cluster: 0,
            fold: 0,
            weight: 1.0,
            familiarity: 1.0,

            odds: Odds::default(),

            kind: submission.kind().to_owned(),
            profile: kind.profile,
            setting: Setting::of(&document),
            terms: Terms::of(&document),
            circumstances: Circumstances::of(&document),
            trade_words: words
                .filter(|word| word.class.is(WordClass::COMMERCIAL))
                .count(),
            cues: Cues::of(&document, &tokens),
            tokens,
            vocabulary: heads::vocabulary_bits(&document).collect(),
            structure,
            findings: engine.run_rules(&document, kind),
            has_link: document.links().next().is_some(),
            sketch: Sketch::of(&document),
            language: language(&document.content.folded),
        })
    }

    /// The probability of spam that a perfect model would give it.
    pub fn target(&self) -> f32 {
        f32::from(self.is_spam)
    }

    /// Whether it is honest text of the sort that the model will judge.
    pub fn is_real_honest(&self) -> bool {
        self.is_representative && !self.is_spam
    }

    /// What the trees see of it, when these linear models score it.
    pub fn inputs(&self, heads: &Heads) -> Inputs {
        let mut values = Vec::new();
        heads.measure(&self.tokens, &mut values);
        values.extend(&self.structure);
        self.odds.measure(&mut values);
        trees::inputs(&values)
    }
}

/// A row for each example, in order.
pub(super) fn read_sources(engine: &Engine, sources: &[Source]) -> Result<Vec<Row>, TrainingError> {
    let mut rows = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        // All results are kept, so that the error is that of the first bad example on every run.
        let results: Vec<_> = source
            .examples
            .par_iter()
            .map(|(submission, label)| Row::read(engine, submission, *label))
            .collect();

        for (number, result) in (1..).zip(results) {
            let mut row = result.map_err(|cause| TrainingError::InvalidExample {
                name: source.name.clone(),
                number,
                cause,
            })?;
            row.source = index;
            row.is_representative = source.is_representative();
            rows.push(row);
        }
    }
    Ok(rows)
}

/// The language, where it is clearly not English. It is used only to balance the labels.
fn language(text: &str) -> Option<&'static str> {
    let found = whatlang::detect(text)?;
    match found.script() {
        Script::Latin if !found.is_reliable() || found.lang() == Lang::Eng => None,
        // Short texts in these languages are often taken for each other.
        Script::Cyrillic => Some("cyrillic"),
        _ => Some(found.lang().code()),
    }
}
