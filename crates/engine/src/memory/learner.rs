//! A site's own correction to the model.
//!
//! It is a sparse logistic regression over the model's slots, and its output is added to the
//! engine's log-odds. Each lesson makes one gradient step, in proportion to how far the engine and
//! the correction together were from a safe answer. So a lesson that the engine already gets right
//! changes little, and the shipped model is never touched.
//!
//! The steps follow AdaGrad: each slot's are divided by the root of its summed squared gradients.
//! A rare word, such as a spammer's brand, is thus learned at once, and a common one slowly.

use foldhash::HashMap;

use crate::model::heads::length_scale;
use crate::model::tokens::{Tokens, View};
use crate::policy::logistic;
use crate::submission::Label;

const VIEWS: [View; 3] = [View::Words, View::Links, View::Author];
/// A long text teaches through this many slots at each of its ends.
const MAX_SLOTS_PER_END: usize = 200;
/// A key holds its view in this many low bits, and its slot above them.
const VIEW_BITS: u32 = 2;
/// The key that every submission has, which learns how spammy the site is as a whole.
const SITE_KEY: u32 = u32::MAX;
/// That key's input. It is small, so that a spam wave does not taint everyone.
const SITE_INPUT: f32 = 0.1;

/// In log-odds, either way.
const MAX_CORRECTION: f32 = 6.0;
const LEARNING_RATE: f32 = 0.7;
/// What each sum of squared gradients starts at, so that a tiny first gradient makes a tiny step.
const INITIAL_SQUARES: f32 = 0.02;
const SPAM_COST: f32 = 1.0;
/// Holding an honest submission is the worse mistake, and teaches more.
const HONEST_COST: f32 = 3.0;
/// A lesson teaches until it is on the right side by about this many log-odds.
const MARGIN: f32 = 2.0;
/// How quickly the error fades around the margin.
const STEEPNESS: f32 = 0.6;
/// A lesson with a smaller error is skipped, which keeps the table of weights small.
const MIN_ERROR: f32 = 0.02;

/// The keys of the slots that a submission touches, by view.
#[derive(Clone, Debug)]
pub(super) struct Features([Box<[u32]>; VIEWS.len()]);

impl Features {
    pub fn of(tokens: &Tokens) -> Self {
        Self(VIEWS.map(|view| keys(tokens, view)))
    }

    /// Each key with its input. A view's inputs are smaller the more keys it has.
    fn inputs(&self) -> impl Iterator<Item = (u32, f32)> {
        let from_views = self.0.iter().flat_map(|keys| {
            let input = length_scale(keys.len());
            keys.iter().map(move |&key| (key, input))
        });
        from_views.chain([(SITE_KEY, SITE_INPUT)])
    }
}

fn keys(tokens: &Tokens, view: View) -> Box<[u32]> {
    let slots = tokens.view(view);
    let (start, rest) = slots.split_at(slots.len().min(MAX_SLOTS_PER_END));
    let end = &rest[rest.len().saturating_sub(MAX_SLOTS_PER_END)..];

    let key = |slot: &u32| (slot << VIEW_BITS) | view as u32;
    start.iter().chain(end).map(key).collect()
}

#[derive(Debug, Default)]
pub(super) struct Learner {
    parameters: HashMap<u32, Parameter>,
}

#[derive(Debug)]
struct Parameter {
    weight: f32,
    /// The sum of its squared gradients so far.
    squares: f32,
}

impl Learner {
    /// What to add to the engine's log-odds.
    pub fn correction(&self, features: &Features) -> f32 {
        let total: f32 = features
            .inputs()
            .filter_map(|(key, input)| Some(self.parameters.get(&key)?.weight * input))
            .sum();
        total.clamp(-MAX_CORRECTION, MAX_CORRECTION)
    }

    /// `log_odds` is what the engine made of the submission without this correction.
    pub fn learn(&mut self, features: &Features, log_odds: f32, label: Label) {
        let (sign, cost) = match label {
            Label::Spam => (1.0, SPAM_COST),
            Label::Ham => (-1.0, HONEST_COST),
        };

        // How far the corrected answer is on the label's side. It is negative for a mistake.
        let lead = sign * (log_odds + self.correction(features));
        let shortfall = (MARGIN - lead) * STEEPNESS;
        let error = logistic(f64::from(shortfall)) as f32 * cost;
        if error < MIN_ERROR {
            return;
        }

        for (key, input) in features.inputs() {
            let parameter = self.parameters.entry(key).or_insert(Parameter {
                weight: 0.0,
                squares: INITIAL_SQUARES,
            });
            parameter.squares += (error * input).powi(2);
            parameter.weight += sign * LEARNING_RATE * error * input / parameter.squares.sqrt();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn features(keys: std::ops::Range<u32>) -> Features {
        Features([keys.collect(), Box::default(), Box::default()])
    }

    #[test]
    fn a_mistake_is_corrected_and_other_texts_hardly_move() {
        let mut learner = Learner::default();

        learner.learn(&features(0..20), -3.0, Label::Spam);

        assert!(learner.correction(&features(0..20)) > 2.0);
        assert!(learner.correction(&features(20..40)) < 0.1);
    }

    #[test]
    fn a_safe_answer_teaches_nothing() {
        let mut learner = Learner::default();

        learner.learn(&features(0..20), 10.0, Label::Spam);

        assert!(learner.parameters.is_empty());
    }

    #[test]
    fn the_correction_is_bounded() {
        let mut learner = Learner::default();

        learner.learn(&features(0..400), 10.0, Label::Ham);

        assert_eq!(learner.correction(&features(0..400)), -MAX_CORRECTION);
    }
}
