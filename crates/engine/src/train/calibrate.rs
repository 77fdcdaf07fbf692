//! Sets the offsets and the block threshold by how much honest text they would catch.
//!
//! The trees' estimates rank rows well, but their level reflects how much spam training had. So
//! the level is set from honest rows alone, each scored without its own source:
//!
//! 1. Each profile gets the offset at which just its allowed share of honest rows is held.
//! 2. With those offsets, the block threshold goes a margin above nearly all honest comments.

use super::row::Row;
use super::rules;
use crate::model::{Calibration, Stack, limit, temper};
use crate::policy::{BASE_LOG_ODDS, Policy, Profile, is_corroborated, logistic, logit, weigh};
use crate::signal::{Finding, SignalId};
use crate::verdict::Verdict;

/// What signals must add up to for the default review threshold, a score of one half.
const REVIEW_WEIGHT: f32 = -BASE_LOG_ODDS as f32;
/// With fewer honest rows than this, a profile's offset is set from other profiles' rows.
const MIN_HONEST_ROWS: usize = 200;
/// The share of honest comments that may be blocked, before the margin.
const BLOCKED_SHARE: f64 = 0.0003;
/// In log-odds. So small a share rests on a handful of rows, and needs room for error.
const BLOCK_MARGIN: f64 = 0.5;
/// The block threshold is rounded down to six decimal places.
const THRESHOLD_SCALE: f64 = 1e6;
const MIN_BLOCK_THRESHOLD: f64 = 0.99;

/// `estimates` holds each row's estimate from a stack that did not see it.
pub(super) fn fit(rows: &[Row], estimates: &[f32], stack: &Stack) -> Calibration {
    let honest = honest_rows(rows, estimates, stack);
    let offsets = Profile::ALL.map(|profile| (profile, offset(profile, &honest)));

    // Scores do not depend on the block threshold, so it can be found from verdicts that lack it.
    let mut calibration = Calibration {
        offsets: offsets.into(),
        block_threshold: 1.0,
    };
    let verdicts = verdicts(rows, estimates, stack, &calibration);
    calibration.block_threshold = block_threshold(rows, &verdicts);
    calibration
}

struct HonestRow {
    profile: Profile,
    /// Its log-odds on the model's scale, counted from where it would just be held. An offset of
    /// minus this much puts it exactly on the review threshold.
    excess: f32,
}

fn honest_rows(rows: &[Row], estimates: &[f32], stack: &Stack) -> Vec<HonestRow> {
    let rule_totals = rules::totals(rows, stack);
    let mut honest = Vec::new();

    for (index, row) in rows.iter().enumerate() {
        let from_rules = rule_totals[index];
        // A name that the rules hold by themselves is not the model's doing.
        let is_held_name = row.profile == Profile::Name && from_rules >= REVIEW_WEIGHT;
        if !row.is_real_honest() || is_held_name {
            continue;
        }

        // Solves `from_rules + temper(estimate + offset) = REVIEW_WEIGHT`. Tempering multiplies,
        // so tempering 1 gives its factor.
        let factor = temper(1.0, row.familiarity, row.profile);
        let offset_that_holds = (REVIEW_WEIGHT - from_rules) / factor - estimates[index];
        honest.push(HonestRow {
            profile: row.profile,
            excess: -offset_that_holds,
        });
    }
    honest
}

/// The offset for a profile, from its own honest rows, or else the comments, or else all rows.
fn offset(profile: Profile, honest: &[HonestRow]) -> f32 {
    let excess = |row: &HonestRow| f64::from(row.excess);
    let excesses_in = |wanted: Profile| -> Vec<f64> {
        let rows = honest.iter().filter(|row| row.profile == wanted);
        rows.map(excess).collect()
    };

    let mut excesses = excesses_in(profile);
    if excesses.len() < MIN_HONEST_ROWS {
        excesses = excesses_in(Profile::Comment);
    }
    if excesses.len() < MIN_HONEST_ROWS {
        excesses = honest.iter().map(excess).collect();
    }

    match top_quantile(excesses, held_share(profile)) {
        Some(cut) => -cut as f32,
        // With nothing to measure on, whatever the trees find more likely spam than not is held.
        None => REVIEW_WEIGHT,
    }
}

/// The share of honest rows that may go to review.
///
/// For comments the aim is 1% on a new site, whose published comments include some spam that
/// training sets aside. Where training has no real spam, the model has less to offer and is given
/// less room.
fn held_share(profile: Profile) -> f64 {
    match profile {
        Profile::Comment | Profile::Message => 0.005,
        Profile::Listing | Profile::Idea => 0.003,
        Profile::Name => 0.001,
    }
}

fn block_threshold(rows: &[Row], verdicts: &[Verdict]) -> f64 {
    let log_odds = rows
        .iter()
        .zip(verdicts)
        .filter(|(row, _)| row.is_real_honest() && row.profile == Profile::Comment)
        .map(|(_, verdict)| blockable_log_odds(verdict))
        .collect();
    let cut = top_quantile(log_odds, BLOCKED_SHARE).unwrap_or(0.0);

    let threshold = logistic(cut + BLOCK_MARGIN);
    let rounded = (threshold * THRESHOLD_SCALE).floor() / THRESHOLD_SCALE;
    rounded.max(MIN_BLOCK_THRESHOLD)
}

/// No threshold blocks on one sort of evidence, so such a verdict counts as harmless.
fn blockable_log_odds(verdict: &Verdict) -> f64 {
    if is_corroborated(&verdict.signals) {
        logit(verdict.score)
    } else {
        0.0
    }
}

/// The value that `share` of the values are above.
fn top_quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    values.sort_by(|a, b| b.total_cmp(a));
    let rank = (values.len() as f64 * share) as usize;
    values.get(rank).copied()
}

/// The verdict that the default policy gives each row, with its estimate for the model's.
pub(super) fn verdicts(
    rows: &[Row],
    estimates: &[f32],
    stack: &Stack,
    calibration: &Calibration,
) -> Vec<Verdict> {
    let kinds = rules::default_kinds(stack, calibration.block_threshold);
    let policy = Policy::default();

    let mut verdicts = Vec::with_capacity(rows.len());
    for (row, estimate) in rows.iter().zip(estimates) {
        let shifted = estimate + calibration.offset(row.profile);
        let tempered = temper(shifted, row.familiarity, row.profile);
        let strength = limit(tempered, row.profile);

        let mut findings = row.findings.clone();
        findings.push(Finding::new(SignalId::TextModel, "").with_strength(strength));
        verdicts.push(weigh(findings, &kinds[row.profile as usize], &policy));
    }
    verdicts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows whose excesses are 0, -1, -2 and so on.
    fn honest(profile: Profile, count: u16) -> Vec<HonestRow> {
        let row = |rank| HonestRow {
            profile,
            excess: -f32::from(rank),
        };
        (0..count).map(row).collect()
    }

    #[test]
    fn an_offset_holds_the_profiles_share_of_honest_rows() {
        let comments = honest(Profile::Comment, 1000);

        assert_eq!(offset(Profile::Comment, &comments), 5.0);
    }

    #[test]
    fn a_profile_with_few_rows_applies_its_share_to_the_comments() {
        let mut rows = honest(Profile::Comment, 1000);
        rows.extend(honest(Profile::Listing, 10));

        assert_eq!(offset(Profile::Listing, &rows), 3.0);
    }

    #[test]
    fn without_honest_rows_even_odds_are_held() {
        assert_eq!(offset(Profile::Comment, &[]), REVIEW_WEIGHT);
    }
}
