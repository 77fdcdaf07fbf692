//! A site's own correction to the model: a sparse logistic regression, fitted by AdaGrad to what the model got wrong.

use foldhash::HashMap;

use crate::model::heads::length_scale;
use crate::model::tokens::{Tokens, View};
use crate::policy::logistic;
use crate::submission::Label;

const VIEWS: [View; 3] = [View::Words, View::Links, View::Author];
/// A long text teaches through its two ends.
const MOST_SLOTS: usize = 400;
const LARGEST_CORRECTION: f32 = 6.0;
const RATE: f32 = 0.7;
/// What each sum of squared gradients starts at.
const DAMPING: f32 = 0.02;
/// Holding an honest submission is the worse mistake, and teaches more.
const HONEST_COST: f32 = 3.0;
/// A row teaches until it is on the right side by about this many log-odds.
const MARGIN: f32 = 2.0;
const SOFTNESS: f32 = 0.6;
/// The input of the slot that every submission has. It is small, so that a spam wave does not taint everyone.
const SITE_INPUT: f32 = 0.1;

/// The slots that a submission touches, by view.
#[derive(Clone, Debug)]
pub(super) struct Features([Box<[u32]>; VIEWS.len()]);

impl Features {
    pub fn of(tokens: &Tokens) -> Self {
        Self(VIEWS.map(|view| {
            let slots = tokens.view(view);
            let (start, rest) = slots.split_at(slots.len().min(MOST_SLOTS / 2));
            let end = &rest[rest.len().saturating_sub(MOST_SLOTS / 2)..];
            start
                .iter()
                .chain(end)
                .map(|slot| slot << 2 | view as u32)
                .collect()
        }))
    }

    fn inputs(&self) -> impl Iterator<Item = (u32, f32)> {
        let slots = self.0.iter().flat_map(|slots| {
            let input = length_scale(slots.len());
            slots.iter().map(move |&slot| (slot, input))
        });
        slots.chain([(u32::MAX, SITE_INPUT)])
    }
}

#[derive(Debug, Default)]
pub(super) struct Learner {
    /// Each slot's weight and the sum of its squared gradients.
    weights: HashMap<u32, (f32, f32)>,
}

impl Learner {
    pub fn correction(&self, features: &Features) -> f32 {
        let parts = features
            .inputs()
            .filter_map(|(slot, input)| Some(self.weights.get(&slot)?.0 * input));
        parts
            .sum::<f32>()
            .clamp(-LARGEST_CORRECTION, LARGEST_CORRECTION)
    }

    /// `log_odds` is what the engine made of the submission without this correction.
    pub fn learn(&mut self, features: &Features, log_odds: f32, label: Label) {
        let (sign, cost) = if label.is_spam() {
            (1.0, 1.0)
        } else {
            (-1.0, HONEST_COST)
        };
        let lead = sign * (log_odds + self.correction(features));
        let error = logistic(f64::from((MARGIN - lead) * SOFTNESS)) as f32 * cost;
        if error < 0.02 {
            return;
        }
        for (slot, input) in features.inputs() {
            let (weight, squares) = self.weights.entry(slot).or_insert((0.0, DAMPING));
            *squares += (error * input).powi(2);
            *weight += sign * RATE * error * input / squares.sqrt();
        }
    }
}
