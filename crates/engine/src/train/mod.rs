//! Builds a model from labelled examples. The same examples in the same order give the same model.
//!
//! A model is trusted with sites that it has never seen, so each stage learns from what the last
//! one made of unseen data. Sources are dealt into folds, whole. The linear models score each row
//! without having seen its source, the trees learn from those scores, and the thresholds come from
//! estimates that likewise never saw the row's source.

mod augment;
mod balance;
mod boost;
mod calibrate;
mod folds;
mod linear;
mod purposes;
mod random;
mod reference;
mod row;
mod rules;
mod source;
mod spelling;

use rayon::prelude::*;

pub use source::{Source, SourceStanding};

use crate::engine::Engine;
use crate::model::heads::Heads;
use crate::model::purposes::Purposes;
use crate::model::purposes::table::Table;
use crate::model::trees::Inputs;
use crate::model::{Model, Stack};
use crate::submission::InvalidSubmission;
use crate::verdict::Verdict;
use folds::{FOLDS, NO_FOLD};
use row::Row;

/// Of each label.
const MIN_EXAMPLES: usize = 20;

/// Why a model could not be trained.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TrainingError {
    /// There is too little to learn from.
    #[error(
        "training needs at least {MIN_EXAMPLES} spam and {MIN_EXAMPLES} honest examples, \
         and found {spam} and {honest}"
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

/// A model, and how it does on what it did not see.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trained {
    /// The model.
    pub model: Model,
    /// For each source and example, the verdict of a model that was trained without it. With too
    /// few sources to leave whole ones out, groups of near-copies are left out instead.
    pub held_out: Vec<Vec<Verdict>>,
}

/// Trains a model on all cores.
///
/// ```
/// use sluicegate_engine::train::{Source, train};
/// use sluicegate_engine::{Engine, Label, Submission};
///
/// let mut examples = Vec::new();
/// for n in 0..20 {
///     examples.push((Submission::comment(format!("teapots, lot {n}")), Label::Spam));
///     examples.push((Submission::comment(format!("linker error {n}")), Label::Ham));
/// }
/// let trained = train(&[Source::new("my site", examples)])?;
///
/// let engine = Engine::with_model(trained.model.into());
/// let spam = engine.check(&Submission::comment("a lot of teapots"))?;
/// let honest = engine.check(&Submission::comment("another linker error"))?;
/// assert!(spam.score > honest.score);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails if there are fewer than 20 examples of either label, or if one of them is not a valid
/// submission of a built-in kind.
pub fn train(sources: &[Source]) -> Result<Trained, TrainingError> {
    require_enough_examples(sources)?;
    let (mut rows, own_purposes) = if sources.iter().any(|source| source.purpose.is_some()) {
        let (rows, purposes) = rows_with_new_purposes(sources)?;
        (rows, Some(purposes))
    } else {
        (rows_with_shipped_purposes(sources)?, None)
    };

    // Each fold's linear models are fitted without it, and then score its rows.
    let fold_heads: Vec<Heads> = (0..FOLDS)
        .into_par_iter()
        .map(|fold| linear::fit(&rows, fold))
        .collect();
    for row in &mut rows {
        row.familiarity = fold_heads[row.fold].familiarity(row.vocabulary.iter().copied());
    }
    let inputs: Vec<Inputs> = rows
        .par_iter()
        .map(|row| row.inputs(&fold_heads[row.fold]))
        .collect();

    // The same goes for each fold's trees.
    let (stack, fold_stacks) = fit_stacks(&rows, &inputs);
    let estimates: Vec<f32> = rows
        .par_iter()
        .zip(&inputs)
        .map(|(row, inputs)| fold_stacks[row.fold].estimate(inputs))
        .collect();

    let shipped = Model::shipped();
    let purposes = own_purposes.as_ref().unwrap_or(shipped.purposes());
    let calibration = calibrate::fit(&rows, &estimates, &stack, purposes);
    let verdicts = calibrate::verdicts(&rows, &estimates, &stack, purposes, &calibration);

    let heads = linear::average(&fold_heads);
    let own_reference = reference::pick(&rows, &verdicts);
    Ok(Trained {
        model: Model::new(heads, stack, calibration, own_purposes, own_reference),
        held_out: group_by_source(verdicts, &rows, sources),
    })
}

fn require_enough_examples(sources: &[Source]) -> Result<(), TrainingError> {
    let examples = || sources.iter().flat_map(|source| &source.examples);
    let spam = examples().filter(|(_, label)| label.is_spam()).count();
    let honest = examples().count() - spam;

    if spam.min(honest) < MIN_EXAMPLES {
        return Err(TrainingError::TooFewExamples { spam, honest });
    }
    Ok(())
}

/// Learns the purposes, and gives each row its odds from a table that did not see its fold.
fn rows_with_new_purposes(sources: &[Source]) -> Result<(Vec<Row>, Purposes), TrainingError> {
    // The rules need the spelling, so that is learned first.
    let mut learned = Purposes {
        spelling: spelling::fit(sources),
        ..Purposes::empty()
    };
    let engine = Engine::with_model(Model::untrained(learned.clone()).into());
    let mut rows = prepare_rows(&engine, sources)?;

    let fold_tables: Vec<Table> = (0..FOLDS)
        .into_par_iter()
        .map(|fold| purposes::fit(&rows, sources, fold))
        .collect();
    for row in &mut rows {
        row.odds = fold_tables[row.fold].odds(&row.terms);
    }

    learned.table = purposes::average(&fold_tables);
    learned.cuts = calibrate::purpose_cuts(&rows);
    Ok((rows, learned))
}

fn rows_with_shipped_purposes(sources: &[Source]) -> Result<Vec<Row>, TrainingError> {
    let mut rows = prepare_rows(&Engine::new(), sources)?;

    let shipped = Model::shipped();
    for row in &mut rows {
        row.odds = shipped.purposes().table.odds(&row.terms);
    }
    Ok(rows)
}

/// A row for each example, in order and with its fold and weight, followed by the altered rows.
/// Only the engine's rules and kinds are used.
fn prepare_rows(engine: &Engine, sources: &[Source]) -> Result<Vec<Row>, TrainingError> {
    let mut rows = row::read_sources(engine, sources)?;
    folds::assign(&mut rows, sources);
    balance::assign_weights(&mut rows, sources);

    let altered = augment::altered_rows(engine, &rows, sources);
    rows.extend(altered);
    Ok(rows)
}

/// The stack that learned from every row, and for each fold the one that learned without it.
fn fit_stacks(rows: &[Row], inputs: &[Inputs]) -> (Stack, Vec<Stack>) {
    let without_trees = rules::fit(rows, inputs);
    let initial_log_odds: Vec<f32> = rules::totals(rows, &without_trees)
        .into_iter()
        .zip(inputs)
        .map(|(from_rules, inputs)| from_rules + without_trees.estimate(inputs))
        .collect();

    let table = boost::Table::new(inputs);
    let fit = |held_out| Stack {
        trees: boost::fit(&table, rows, &initial_log_odds, held_out),
        ..without_trees.clone()
    };
    rayon::join(
        || fit(NO_FOLD),
        || (0..FOLDS).into_par_iter().map(fit).collect(),
    )
}

/// Sorts the rows' verdicts by source, leaving out those of altered rows.
fn group_by_source(verdicts: Vec<Verdict>, rows: &[Row], sources: &[Source]) -> Vec<Vec<Verdict>> {
    let mut by_source = vec![Vec::new(); sources.len()];
    for (row, verdict) in rows.iter().zip(verdicts) {
        if !row.is_altered {
            by_source[row.source].push(verdict);
        }
    }
    by_source
}

/// The probability that has these log-odds, in the single precision that fitting uses.
fn sigmoid(log_odds: f32) -> f32 {
    1.0 / (1.0 + (-log_odds).exp())
}
