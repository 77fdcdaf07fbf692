//! Sets the offsets and the block threshold by how much honest text they would catch.
//!
//! The trees' estimates rank rows well, but their level reflects how much spam training had. So
//! the level is set from honest rows alone, each scored without its own source:
//!
//! 1. Each setting gets the cut from which a purpose holds a text, and then the offset at which
//!    just its allowed share of honest rows is held.
//! 2. With those offsets, the block threshold goes a margin above nearly all honest comments.

use std::collections::BTreeMap;

use super::row::Row;
use super::rules;
use crate::model::purposes::{Purposes, unwanted_odds};
use crate::model::{Calibration, Setting, Stack, limit, temper};
use crate::policy::{
    Kind, Policy, REVIEW_WEIGHT, blocking_log_odds, is_corroborated, logistic, weigh,
};
use crate::signal::{Finding, SignalId};
use crate::verdict::Verdict;

/// With fewer honest comments than this, the rows of all settings stand in for them.
const MIN_HONEST_ROWS: usize = 200;
/// With this many honest rows, a setting's own value counts as much as the comments' does.
const EQUAL_TRUST_ROWS: f64 = 500.0;
/// The share of honest comments that may be blocked, before the margin.
const BLOCKED_SHARE: f64 = 0.0003;
/// In log-odds. So small a share rests on a handful of rows, and needs room for error.
const BLOCK_MARGIN: f64 = 0.5;
/// The block threshold is rounded down to six decimal places.
const THRESHOLD_SCALE: f64 = 1e6;
const MIN_BLOCK_THRESHOLD: f64 = 0.99;

/// An honest row, with a figure that holds it if it is high.
struct HonestRow {
    setting: Setting,
    value: f32,
}

/// For each setting, the odds of an unwanted purpose that only its allowed share of honest rows
/// reach.
pub(super) fn purpose_cuts(rows: &[Row]) -> BTreeMap<Setting, f32> {
    let kinds = rules::default_kinds(&Stack::default());

    let mut honest = Vec::new();
    for row in rows.iter().filter(|row| row.is_real_honest()) {
        if let Some((_, value)) = unwanted_odds(&row.odds, &kinds[&row.kind], row.setting) {
            let setting = row.setting;
            honest.push(HonestRow { setting, value });
        }
    }

    // However harmless the honest rows, a purpose must be more likely than not to hold a text.
    let cut_for = |setting| {
        let measured = cut(setting, &honest, held_shares(setting).by_purpose);
        measured.unwrap_or(0.0).max(0.0)
    };
    Setting::ALL
        .map(|setting| (setting, cut_for(setting)))
        .into()
}

/// `estimates` holds each row's estimate from a stack that did not see it.
pub(super) fn fit(
    rows: &[Row],
    estimates: &[f32],
    stack: &Stack,
    purposes: &Purposes,
) -> Calibration {
    let honest = excesses(rows, estimates, stack, purposes);
    let offsets = Setting::ALL.map(|setting| (setting, offset(setting, &honest)));

    // Scores do not depend on the block threshold, so it can be found from verdicts that lack it.
    let mut calibration = Calibration {
        offsets: offsets.into(),
        block_threshold: 1.0,
    };
    let verdicts = verdicts(rows, estimates, stack, purposes, &calibration);
    calibration.block_threshold = block_threshold(rows, &verdicts);
    calibration
}

/// A row's findings, but for `model.text`.
fn other_findings(row: &Row, kind: &Kind, purposes: &Purposes) -> Vec<Finding> {
    let mut findings = rules::findings_of(row, kind);
    if let Some(suspicion) = purposes.suspicion(&row.odds, kind, row.setting) {
        let finding = Finding::new(suspicion.purpose.signal(), "");
        findings.push(finding.with_strength(suspicion.strength));
    }
    findings
}

/// Each honest row's log-odds on the model's scale, counted from where it would just be held. An
/// offset of minus this much puts it exactly on the review threshold.
fn excesses(rows: &[Row], estimates: &[f32], stack: &Stack, purposes: &Purposes) -> Vec<HonestRow> {
    let kinds = rules::default_kinds(stack);
    let mut honest = Vec::new();

    for (row, estimate) in rows.iter().zip(estimates) {
        if !row.is_real_honest() {
            continue;
        }
        let kind = &kinds[&row.kind];
        let from_others = rules::total_weight(other_findings(row, kind, purposes), kind);

        // A name that is held without the model is not the model's doing.
        if matches!(row.setting, Setting::Name | Setting::Bio) && from_others >= REVIEW_WEIGHT {
            continue;
        }

        // Solves `from_others + temper(estimate + offset) = REVIEW_WEIGHT`. Tempering multiplies,
        // so tempering 1 gives its factor.
        let factor = temper(1.0, row.familiarity, row.profile);
        let offset_that_holds = (REVIEW_WEIGHT - from_others) / factor - estimate;
        honest.push(HonestRow {
            setting: row.setting,
            value: -offset_that_holds,
        });
    }
    honest
}

fn offset(setting: Setting, excesses: &[HonestRow]) -> f32 {
    match cut(setting, excesses, held_shares(setting).in_all) {
        Some(cut) => -cut,
        // With nothing to measure on, whatever the trees find more likely spam than not is held.
        None => REVIEW_WEIGHT,
    }
}

/// The value that `share` of a setting's honest rows are above.
///
/// Among a few hundred rows from one source, that rests on one or two of them. So it is drawn
/// towards the comments' value, which rests on many sites.
fn cut(setting: Setting, honest: &[HonestRow], share: f64) -> Option<f32> {
    let value = |row: &HonestRow| f64::from(row.value);
    let values_in = |wanted: Setting| -> Vec<f64> {
        let rows = honest.iter().filter(|row| row.setting == wanted);
        rows.map(value).collect()
    };

    let mut general = values_in(Setting::Comment);
    if general.len() < MIN_HONEST_ROWS {
        general = honest.iter().map(value).collect();
    }
    let general_cut = top_quantile(general, share)?;

    let own = values_in(setting);
    let trust = own.len() as f64 / (own.len() as f64 + EQUAL_TRUST_ROWS);
    let own_cut = top_quantile(own, share).unwrap_or(general_cut);
    Some((trust * own_cut + (1.0 - trust) * general_cut) as f32)
}

/// The shares of a setting's honest rows that may go to review.
struct HeldShares {
    /// Those whose purpose weighs enough by itself.
    by_purpose: f64,
    /// Those that all the evidence together holds.
    in_all: f64,
}

/// The aim is 1% on a new site, whose published text includes some spam that training sets aside.
fn held_shares(setting: Setting) -> HeldShares {
    let (by_purpose, in_all) = match setting {
        Setting::Comment => (0.001, 0.007),
        Setting::Message | Setting::Idea => (0.003, 0.006),
        Setting::Listing => (0.002, 0.004),
        // For these two, the second share is on top of what is held without the classifier.
        Setting::Name => (0.0005, 0.001),
        Setting::Bio => (0.006, 0.002),
    };
    HeldShares { by_purpose, in_all }
}

fn block_threshold(rows: &[Row], verdicts: &[Verdict]) -> f64 {
    let log_odds = rows
        .iter()
        .zip(verdicts)
        .filter(|(row, _)| row.is_real_honest() && row.setting == Setting::Comment)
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
        blocking_log_odds(&verdict.signals)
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
    purposes: &Purposes,
    calibration: &Calibration,
) -> Vec<Verdict> {
    let kinds = Kind::built_in(&stack.rule_weights, calibration.block_threshold);
    let policy = Policy::default();

    let mut verdicts = Vec::with_capacity(rows.len());
    for (row, estimate) in rows.iter().zip(estimates) {
        let shifted = estimate + calibration.offset(row.setting);
        let tempered = temper(shifted, row.familiarity, row.profile);
        let strength = limit(tempered, row.profile);

        let kind = &kinds[&row.kind];
        let mut findings = other_findings(row, kind, purposes);
        findings.push(Finding::new(SignalId::TextModel, "").with_strength(strength));
        verdicts.push(weigh(findings, kind, &policy));
    }
    verdicts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows whose excesses are 0, -1, -2 and so on.
    fn honest(setting: Setting, count: u16) -> Vec<HonestRow> {
        let row = |rank| HonestRow {
            setting,
            value: -f32::from(rank),
        };
        (0..count).map(row).collect()
    }

    #[test]
    fn an_offset_holds_the_settings_share_of_honest_rows() {
        let comments = honest(Setting::Comment, 1000);

        assert_eq!(offset(Setting::Comment, &comments), 7.0);
    }

    #[test]
    fn a_setting_without_rows_applies_its_share_to_the_comments() {
        let comments = honest(Setting::Comment, 1000);

        assert_eq!(offset(Setting::Listing, &comments), 4.0);
    }

    #[test]
    fn a_settings_own_rows_draw_its_offset_away_from_the_comments() {
        let mut rows = honest(Setting::Comment, 1000);
        rows.extend(honest(Setting::Listing, 500));

        // Halfway between 4 for the comments and 2 for the listings.
        assert_eq!(offset(Setting::Listing, &rows), 3.0);
    }

    #[test]
    fn without_honest_rows_even_odds_are_held() {
        assert_eq!(offset(Setting::Comment, &[]), REVIEW_WEIGHT);
    }
}
