//! Fits the rule weights together with the views' factors. The trees then learn what these leave unexplained.

use std::collections::BTreeMap;

use super::rows::Row;
use super::sigmoid;
use crate::model::Stack;
use crate::model::tokens::View;
use crate::model::trees::Inputs;
use crate::policy::{Kind, Profile, capped_signals};
use crate::signal::SignalId;

const ROUNDS: usize = 30;
const VIEWS: usize = View::ALL.len();
/// The data never show what a rule is for when a spammer adapts, so a rule keeps this much of its declared weight.
const LEAST_SHARE: f32 = 0.4;

/// How firmly a rule is held to its declared weight, in rows' worth of evidence.
const PULL: f32 = 10.0;
/// The trees do better starting from half of the linear fit than from all of it.
const LINEAR_SHARE: f32 = 0.5;

struct Term {
    value: f32,
    prior: f32,
    pull: f32,
    floor: f32,
    /// The rows that it applies to, with its input there.
    uses: Vec<(usize, f32)>,
}

/// Returns a stack without trees, and each row's log-odds under it, rules included.
pub(super) fn fit(rows: &[Row], inputs: &[Inputs]) -> (Stack, Vec<f32>) {
    let fitted = || {
        rows.iter()
            .enumerate()
            .filter(|(_, row)| matches!(row.profile, Profile::Comment | Profile::Message))
    };
    let free = |floor, uses| Term {
        value: 0.0,
        prior: 0.0,
        pull: 1.0,
        floor,
        uses,
    };
    let mut terms: Vec<Term> = (0..VIEWS)
        .map(|view| {
            free(
                0.0,
                fitted().map(|(at, _)| (at, inputs[at][view])).collect(),
            )
        })
        .collect();
    terms.push(free(f32::MIN, fitted().map(|(at, _)| (at, 1.0)).collect()));
    let mut uses: BTreeMap<SignalId, Vec<(usize, f32)>> = BTreeMap::new();
    for (at, row) in fitted() {
        row.findings.iter().for_each(|finding| {
            uses.entry(finding.id)
                .or_default()
                .push((at, finding.strength))
        });
    }
    let ids: Vec<SignalId> = uses.keys().copied().collect();
    terms.extend(uses.into_iter().map(|(id, uses)| Term {
        value: 0.0,
        prior: id.default_weight(),
        pull: PULL,
        floor: id.default_weight() * LEAST_SHARE,
        uses,
    }));

    let mut log_odds = vec![0.0; rows.len()];
    for _ in 0..ROUNDS {
        terms
            .iter_mut()
            .for_each(|term| improve(term, rows, &mut log_odds));
    }
    let rounded = |term: &Term| (term.value * 100.0).round() / 100.0;
    let stack = Stack {
        view_factors: std::array::from_fn(|view| terms[view].value * LINEAR_SHARE),
        bias: terms[VIEWS].value,
        rule_weights: ids
            .into_iter()
            .zip(terms[VIEWS + 1..].iter().map(rounded))
            .collect(),
        trees: Vec::new(),
    };
    let start = rule_totals(rows, &stack).into_iter().zip(inputs);
    let start = start
        .map(|(rules, inputs)| rules + stack.estimate(inputs))
        .collect();
    (stack, start)
}

/// One bounded Newton step on one term.
fn improve(term: &mut Term, rows: &[Row], log_odds: &mut [f32]) {
    let (mut slope, mut curvature) = (term.pull * (term.value - term.prior), term.pull);
    for &(at, input) in &term.uses {
        let probability = sigmoid(log_odds[at]);
        slope += rows[at].weight * (probability - f32::from(u8::from(rows[at].spam))) * input;
        curvature += rows[at].weight * probability * (1.0 - probability) * input * input;
    }
    let step = (term.value - (slope / curvature).clamp(-1.0, 1.0)).max(term.floor) - term.value;
    term.value += step;
    term.uses
        .iter()
        .for_each(|&(at, input)| log_odds[at] += step * input);
}

/// What the rules add to each row under its built-in kind.
pub(super) fn rule_totals(rows: &[Row], stack: &Stack) -> Vec<f32> {
    let kinds = Profile::ALL.map(|profile| Kind::new(profile, &stack.rule_weights, 1.0));
    let signals = |row: &Row| capped_signals(row.findings.clone(), &kinds[row.profile as usize]);
    rows.iter()
        .map(|row| signals(row).iter().map(|signal| signal.weight as f32).sum())
        .collect()
}
