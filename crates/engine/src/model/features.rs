//! Describes the trees' inputs.
//!
//! Each feature is declared where it is measured, by a call to [`Sink::put`]. The list of all of
//! them comes from measuring an empty submission, so it cannot differ from what is measured.

use std::sync::LazyLock;

use super::heads::Heads;
use super::purposes::Odds;
use super::structure;
use super::tokens::{Tokens, View};
use crate::document::Document;
use crate::policy::Profile;
use crate::submission::Submission;

/// The trees' inputs, in order. A new one goes at the end, so that older model files still fit.
pub(crate) static FEATURES: LazyLock<Vec<Feature>> = LazyLock::new(|| {
    let submission = Submission::default();
    let document = Document::parse(&submission, Profile::Comment);

    let mut features = Vec::new();
    Heads::empty().measure(&Tokens::default(), &mut features);
    structure::measure(&document, &mut features);
    Odds::default().measure(&mut features);
    features
});

/// What one input of the trees is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Feature {
    /// The model file lists the names, so that one trained on other features is refused.
    pub name: &'static str,
    pub aspect: Aspect,
    #[cfg_attr(not(feature = "train"), expect(dead_code))]
    pub trend: Trend,
}

/// What a feature is about, for explaining a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aspect {
    /// The choice of words.
    Words,
    /// Layout and punctuation.
    Style,
    /// Whether the text is about anything, and about the page.
    Relevance,
    /// The links in the text.
    Links,
    /// The link given as the submitter's own.
    OwnLink,
    /// The author's name.
    Author,
    /// The kind's profile.
    Kind,
}

impl Aspect {
    pub const ALL: [Self; 7] = [
        Self::Words,
        Self::Style,
        Self::Relevance,
        Self::Links,
        Self::OwnLink,
        Self::Author,
        Self::Kind,
    ];

    pub fn of_view(view: View) -> Self {
        match view {
            View::Words | View::Letters => Self::Words,
            View::Links => Self::Links,
            View::Author => Self::Author,
        }
    }
}

/// Which way a feature may move the estimate as it grows. Training holds the trees to this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trend {
    /// Only towards spam.
    Rising,
    /// Only towards honest.
    Falling,
    /// Either way.
    Free,
    /// Not at all. The feature is measured only for older model files.
    Retired,
}

/// Receives features. Every submission must put the same ones, in the same order.
pub(crate) trait Sink {
    fn put(&mut self, name: &'static str, aspect: Aspect, trend: Trend, value: f32);
}

/// Keeps the values.
impl Sink for Vec<f32> {
    fn put(&mut self, _name: &'static str, _aspect: Aspect, _trend: Trend, value: f32) {
        self.push(value);
    }
}

/// Keeps the descriptions.
impl Sink for Vec<Feature> {
    fn put(&mut self, name: &'static str, aspect: Aspect, trend: Trend, _value: f32) {
        self.push(Feature {
            name,
            aspect,
            trend,
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::trees::MAX_INPUTS;

    #[test]
    fn the_trees_can_address_every_feature() {
        assert!(FEATURES.len() <= MAX_INPUTS);
    }

    #[test]
    fn a_full_submission_has_the_same_features_as_an_empty_one() {
        let mut submission = Submission::comment("See [my notes](https://notes.example.org/1).");
        submission.author.name = "Robin Oak".to_owned();
        submission.author.url = "https://robin.example.org".to_owned();
        let document = Document::parse(&submission, Profile::Comment);

        let mut features: Vec<Feature> = Vec::new();
        Heads::empty().measure(&Tokens::of(&document), &mut features);
        structure::measure(&document, &mut features);
        Odds::default().measure(&mut features);

        let names = |features: &[Feature]| -> Vec<&str> {
            features.iter().map(|feature| feature.name).collect()
        };
        assert_eq!(names(&features), names(&FEATURES));
    }
}
