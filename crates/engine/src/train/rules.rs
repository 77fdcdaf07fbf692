//! Fits the rule weights together with the views' factors and the bias.
//!
//! It is one logistic regression, fitted a term at a time, so a rule is credited only with what the
//! linear models do not already see. The trees then learn what all of these leave unexplained.

use std::collections::BTreeMap;

use super::row::Row;
use super::sigmoid;
use crate::model::Stack;
use crate::model::purposes::discussion;
use crate::model::tokens::View;
use crate::model::trees::Inputs;
use crate::policy::{Kind, capped_signals};
use crate::signal::{Finding, Group, SignalId};

/// How many times each term is improved.
const ROUNDS: usize = 30;
const MAX_STEP: f32 = 1.0;
/// How firmly a rule is held to its declared weight, in rows' worth of evidence.
const RULE_PULL: f32 = 10.0;
/// The data never show what a rule is for when a spammer adapts, so a rule keeps this much of its
/// declared weight.
const MIN_RULE_SHARE: f32 = 0.4;
/// Two thirds of what a review takes, so that no look of a text holds it by itself.
const MAX_STYLE_WEIGHT: f32 = 2.0;
/// The trees do better starting from half of the linear fit than from all of it.
const LINEAR_SHARE: f32 = 0.5;

/// A stack without trees.
pub(super) fn fit(rows: &[Row], inputs: &[Inputs]) -> Stack {
    let fitted: Vec<usize> = (0..rows.len())
        .filter(|&row| rows[row].profile.is_conversation())
        .collect();

    // The views' scores are the first inputs. None of them may count in reverse.
    let mut views = View::ALL.map(|view| {
        let uses = fitted.iter().map(|&row| (row, inputs[row][view as usize]));
        Term::free(0.0, uses.collect())
    });
    let mut bias = Term::free(f32::MIN, fitted.iter().map(|&row| (row, 1.0)).collect());

    let mut rules: BTreeMap<SignalId, Term> = BTreeMap::new();
    for &row in &fitted {
        for finding in &rows[row].findings {
            let id = finding.id;
            let term = rules.entry(id).or_insert_with(|| Term::rule(id));
            term.uses.push((row, finding.strength));
        }
    }

    let mut log_odds = vec![0.0; rows.len()];
    for _ in 0..ROUNDS {
        let terms = views.iter_mut().chain([&mut bias]);
        for term in terms.chain(rules.values_mut()) {
            term.improve(rows, &mut log_odds);
        }
    }

    let rule_weights = rules
        .into_iter()
        .map(|(id, term)| (id, round_to_hundredths(term.value)));
    Stack {
        bias: bias.value,
        view_factors: views.map(|term| term.value * LINEAR_SHARE),
        trees: Vec::new(),
        rule_weights: rule_weights.collect(),
    }
}

/// Operators read and change rule weights, so they are kept short.
fn round_to_hundredths(weight: f32) -> f32 {
    (weight * 100.0).round() / 100.0
}

/// One coefficient of the regression.
struct Term {
    value: f32,
    /// What it is drawn towards where the rows say little.
    prior: f32,
    /// How strongly.
    pull: f32,
    /// The least that it may be.
    floor: f32,
    /// The most.
    ceiling: f32,
    /// The index of each row that it applies to, with its input there.
    uses: Vec<(usize, f32)>,
}

impl Term {
    /// A term that is drawn only gently, towards zero.
    fn free(floor: f32, uses: Vec<(usize, f32)>) -> Self {
        Self {
            value: 0.0,
            prior: 0.0,
            pull: 1.0,
            floor,
            ceiling: f32::MAX,
            uses,
        }
    }

    fn rule(id: SignalId) -> Self {
        Self {
            value: 0.0,
            prior: id.default_weight(),
            pull: RULE_PULL,
            floor: id.default_weight() * MIN_RULE_SHARE,
            // Honest text of a sort that training lacks can look like anything.
            ceiling: if id.group() == Group::Style {
                MAX_STYLE_WEIGHT
            } else {
                f32::MAX
            },
            uses: Vec::new(),
        }
    }

    /// Takes one bounded Newton step with the other terms fixed, and updates the rows' log-odds.
    fn improve(&mut self, rows: &[Row], log_odds: &mut [f32]) {
        let mut slope = self.pull * (self.value - self.prior);
        let mut curvature = self.pull;
        for &(index, input) in &self.uses {
            let row = &rows[index];
            let probability = sigmoid(log_odds[index]);
            slope += row.weight * (probability - row.target()) * input;
            curvature += row.weight * probability * (1.0 - probability) * input * input;
        }

        let wanted = self.value - (slope / curvature).clamp(-MAX_STEP, MAX_STEP);
        let step = wanted.clamp(self.floor, self.ceiling) - self.value;

        self.value += step;
        for &(index, input) in &self.uses {
            log_odds[index] += step * input;
        }
    }
}

/// What the rules add to each row's log-odds, under its kind's defaults.
pub(super) fn totals(rows: &[Row], stack: &Stack) -> Vec<f32> {
    let kinds = default_kinds(stack);
    let total = |row: &Row| total_weight(findings_of(row, &kinds[&row.kind]), &kinds[&row.kind]);
    rows.iter().map(total).collect()
}

/// What the rules found in a row, and how much of that is taken back as mere discussion.
pub(super) fn findings_of(row: &Row, kind: &Kind) -> Vec<Finding> {
    let mut findings = row.findings.clone();
    findings.extend(discussion(
        &row.findings,
        kind,
        &row.odds,
        row.circumstances,
    ));
    findings
}

pub(super) fn total_weight(findings: Vec<Finding>, kind: &Kind) -> f32 {
    let signals = capped_signals(findings, kind);
    signals.iter().map(|signal| signal.weight as f32).sum()
}

/// The built-in kinds with the stack's rule weights, and a block threshold that is never reached.
pub(super) fn default_kinds(stack: &Stack) -> BTreeMap<String, Kind> {
    Kind::built_in(&stack.rule_weights, 1.0)
}
