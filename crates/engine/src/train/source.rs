//! What a model is trained on.

use crate::model::purposes::Purpose;
use crate::submission::{Label, Submission};

/// Labelled examples from one site or collection.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// What to call it in errors.
    pub name: String,
    /// The submissions, each with a person's judgement.
    pub examples: Vec<(Submission, Label)>,
    /// What it is trusted with.
    pub standing: SourceStanding,
    /// What all of its spam is doing, where that is known. If no source says, the new model uses
    /// the shipped model's estimates of purposes.
    pub purpose: Option<Purpose>,
}

/// How close a source is to the traffic that will be judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceStanding {
    /// Real traffic of that sort. Only such sources set the thresholds.
    Representative,
    /// Written to fill a gap. It teaches, and is never measured on.
    Written,
    /// Real text of another sort, such as chat or SMS. It teaches a little.
    Background,
}

impl Source {
    /// A representative source.
    pub fn new(name: impl Into<String>, examples: Vec<(Submission, Label)>) -> Self {
        Self {
            name: name.into(),
            examples,
            standing: SourceStanding::Representative,
            purpose: None,
        }
    }

    pub(super) fn is_representative(&self) -> bool {
        self.standing == SourceStanding::Representative
    }
}
