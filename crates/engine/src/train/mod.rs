//! Builds a model from labelled examples. The same examples in the same order give the same model.
//!
//! Sources are dealt into folds, whole. The linear models score each row without having seen its source, the
//! trees learn from those scores, and the thresholds come from estimates that likewise never saw the row's source.

mod boost;
mod calibrate;
mod linear;
mod rows;
mod rules;

use rayon::prelude::*;

use crate::model::heads::Heads;
use crate::model::trees::Inputs;
use crate::model::{self, Model, Stack};
use crate::submission::{InvalidSubmission, Label, Submission};
use crate::verdict::Verdict;
use rows::{FOLDS, Row};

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
        }
    }
}

/// Why a model could not be trained.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TrainingError {
    /// There is too little to learn from.
    #[error(
        "training needs at least {FEWEST_EXAMPLES} spam and {FEWEST_EXAMPLES} honest examples, and found {spam} and {honest}"
    )]
    TooFewExamples {
        /// How many spam examples there were.
        spam: usize,
        /// How many honest ones.
        honest: usize,
    },
    /// An example cannot be judged.
    #[error("{name}, example {number}: {cause}")]
    InvalidExample {
        /// The source's name.
        name: String,
        /// The example's place in it, from 1.
        number: usize,
        /// What is wrong.
        cause: InvalidSubmission,
    },
}

const FEWEST_EXAMPLES: usize = 20;

/// A model, and how it does on what it did not see.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trained {
    /// The model.
    pub model: Model,
    /// For each source and example, the verdict of a model that was trained without it. With too few sources to
    /// leave whole ones out, groups of near-copies are left out instead.
    pub held_out: Vec<Vec<Verdict>>,
}

/// Trains a model on all cores.
pub fn train(sources: &[Source]) -> Result<Trained, TrainingError> {
    let spam = sources
        .iter()
        .flat_map(|source| &source.examples)
        .filter(|(_, label)| label.is_spam())
        .count();
    let honest = sources
        .iter()
        .map(|source| source.examples.len())
        .sum::<usize>()
        - spam;
    if spam.min(honest) < FEWEST_EXAMPLES {
        return Err(TrainingError::TooFewExamples { spam, honest });
    }
    let mut rows = rows::prepare(sources)?;
    let fold_heads: Vec<Heads> = (0..FOLDS)
        .into_par_iter()
        .map(|fold| linear::fit(&rows, fold))
        .collect();
    rows.iter_mut().for_each(|row| {
        row.familiarity = fold_heads[row.fold].familiarity(row.vocabulary.iter().copied())
    });
    let inputs: Vec<Inputs> = rows
        .par_iter()
        .map(|row| row_inputs(row, &fold_heads[row.fold]))
        .collect();
    let (rule_fit, start) = rules::fit(&rows, &inputs);
    let table = boost::Table::new(&inputs);
    // The last of these leaves no fold out.
    let mut stacks: Vec<Stack> = (0..=FOLDS)
        .into_par_iter()
        .map(|fold| Stack {
            trees: boost::fit(&table, &rows, &start, fold),
            ..rule_fit.clone()
        })
        .collect();
    let estimates: Vec<f32> = rows
        .par_iter()
        .zip(&inputs)
        .map(|(row, inputs)| stacks[row.fold].estimate(inputs))
        .collect();
    let stack = stacks.swap_remove(FOLDS);
    let calibration = calibrate::fit(&rows, &estimates, &stack);
    let model = Model::new(linear::average(&fold_heads), stack, calibration);
    let mut held_out = vec![Vec::new(); sources.len()];
    let verdicts = calibrate::verdicts(&rows, &estimates, &model);
    rows.iter()
        .zip(verdicts)
        .filter(|(row, _)| !row.altered)
        .for_each(|(row, v)| held_out[row.source].push(v));
    Ok(Trained { model, held_out })
}

fn row_inputs(row: &Row, heads: &Heads) -> Inputs {
    let mut values = Vec::new();
    heads.measure(&row.tokens, &mut values);
    values.extend(&row.structure);
    model::trees::inputs(&values)
}

/// A repeatable stream of random numbers (SplitMix64), so that a model does not depend on a crate's version.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len())
            .rev()
            .for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

fn sigmoid(log_odds: f32) -> f32 {
    1.0 / (1.0 + (-log_odds).exp())
}
