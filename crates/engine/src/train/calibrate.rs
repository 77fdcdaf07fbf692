//! Sets the offsets and the block threshold from honest rows, each scored without its own source.

use std::collections::BTreeMap;

use super::rows::Row;
use super::rules::rule_totals;
use crate::model::{Calibration, Model, Stack, limit, temper};
use crate::policy::{
    BASE_LOG_ODDS, Kind, Policy, Profile, is_corroborated, logistic, logit, weigh,
};
use crate::signal::{Finding, SignalId};
use crate::verdict::Verdict;

/// With fewer honest rows than this, a profile takes its offset from comments.
const FEWEST_HONEST_ROWS: usize = 200;
/// The share of honest comments that may be blocked.
const BLOCKED_SHARE: f64 = 0.0003;
const LOWEST_BLOCK_THRESHOLD: f64 = 0.99;

/// The share of honest rows that may go to review. For comments the aim is 1% on a new site, whose published
/// comments include some spam that training sets aside. Where training has no real spam, the model has less to
/// offer and is given less room.
fn held_share(profile: Profile) -> f64 {
    match profile {
        Profile::Comment | Profile::Message => 0.005,
        Profile::Listing | Profile::Idea => 0.003,
        Profile::Name => 0.001,
    }
}

pub(super) fn fit(rows: &[Row], estimates: &[f32], stack: &Stack) -> Calibration {
    let rules = rule_totals(rows, stack);
    let threshold = -BASE_LOG_ODDS as f32;
    let offset = |profile: Option<Profile>, share: f64| {
        let applies =
            |row: &Row| is_real_honest(row) && profile.is_none_or(|profile| profile == row.profile);
        // Rows that the rules hold by themselves are not the model's doing.
        let honest = (0..rows.len()).filter(|&at| {
            applies(&rows[at]) && (rows[at].profile != Profile::Name || rules[at] < threshold)
        });
        // The offset at which each row would just be held.
        let needed = |at: usize| {
            (threshold - rules[at]) / temper(1.0, rows[at].familiarity, rows[at].profile)
                - estimates[at]
        };
        let totals: Vec<f64> = honest.map(|at| f64::from(-needed(at))).collect();
        let enough = totals.len() >= FEWEST_HONEST_ROWS || profile.is_none();
        top_quantile(totals, share)
            .filter(|_| enough)
            .map(|cut| -cut as f32)
    };
    let offsets = Profile::ALL.map(|profile| {
        let fallbacks = [Some(profile), Some(Profile::Comment), None];
        (
            profile,
            fallbacks
                .into_iter()
                .find_map(|from| offset(from, held_share(profile)))
                .unwrap_or(threshold),
        )
    });
    let mut calibration = Calibration {
        offsets: BTreeMap::from(offsets),
        block_threshold: 1.0,
    };

    let verdicts = rows.iter().zip(judge(rows, estimates, stack, &calibration));
    let comments =
        verdicts.filter(|(row, _)| is_real_honest(row) && row.profile == Profile::Comment);
    let exposure = comments.map(|(_, verdict)| {
        if is_corroborated(&verdict.signals) {
            logit(verdict.score)
        } else {
            0.0
        }
    });
    let cut = top_quantile(exposure.collect(), BLOCKED_SHARE).unwrap_or_default();
    calibration.block_threshold =
        ((logistic(cut + 0.5) * 1e6).floor() / 1e6).max(LOWEST_BLOCK_THRESHOLD);
    calibration
}

fn is_real_honest(row: &Row) -> bool {
    row.representative && !row.spam
}

/// The value that `share` of the values are above.
fn top_quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    values.sort_by(|a, b| b.total_cmp(a));
    values.get((values.len() as f64 * share) as usize).copied()
}

pub(super) fn verdicts(rows: &[Row], estimates: &[f32], model: &Model) -> Vec<Verdict> {
    judge(rows, estimates, &model.stack, &model.calibration)
}

fn judge(
    rows: &[Row],
    estimates: &[f32],
    stack: &Stack,
    calibration: &Calibration,
) -> Vec<Verdict> {
    let kinds = Profile::ALL
        .map(|profile| Kind::new(profile, &stack.rule_weights, calibration.block_threshold));
    let verdict = |(row, estimate): (&Row, &f32)| {
        let strength = limit(
            temper(
                estimate + calibration.offsets[&row.profile],
                row.familiarity,
                row.profile,
            ),
            row.profile,
        );
        let mut findings = row.findings.clone();
        findings.push(Finding::new(SignalId::TextModel, "").with_strength(strength));
        weigh(findings, &kinds[row.profile as usize], &Policy::default())
    };
    rows.iter().zip(estimates).map(verdict).collect()
}
