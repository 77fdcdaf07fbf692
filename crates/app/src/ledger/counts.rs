//! What each item counts towards in the running totals.
//!
//! A change subtracts the item as it was and adds it as it is, so no total can drift, and no
//! change needs to know which totals it touches.

use sluicegate_engine::{Label, Outcome};
use sluicegate_store::{CountName, Counts, Item};

/// Scores from 0 to 1 are counted in this many bands of equal width.
pub(crate) const SCORE_BANDS: usize = 10;

pub(super) fn add(item: &Item, counts: &mut Counts) {
    count(item, 1, counts);
}

pub(super) fn subtract(item: &Item, counts: &mut Counts) {
    count(item, -1, counts);
}

fn count(item: &Item, amount: i64, counts: &mut Counts) {
    counts.add_all_time(item.site, CountName::InStatus(item.status), amount);

    // A later decision counts on the day that its item came.
    let day = item.created_at.day();
    for name in daily_names(item) {
        counts.add(item.site, day, name, amount);
    }
}

fn daily_names(item: &Item) -> Vec<CountName> {
    let outcome = item.verdict.judged();
    // A label on an earlier text says nothing about this verdict.
    let label = item.current_label();

    let mut names = vec![
        CountName::Judged(outcome),
        CountName::ScoreBand(score_band(item.verdict.score)),
    ];
    let mistake = match (outcome, label) {
        (Outcome::Allow, Some(Label::Spam)) => Some(CountName::Miss),
        (Outcome::Review | Outcome::Block, Some(Label::Ham)) => Some(CountName::FalsePositive),
        _ => None,
    };
    names.extend(mistake);

    if let Some(effect) = item.extras.learning_effect {
        names.push(CountName::Learned(effect));
        if mistake.is_some() {
            names.push(CountName::LearnedWrongly(effect));
        }
    }

    for signal in &item.verdict.signals {
        if signal.weight > 0.0 {
            names.push(CountName::Fired(signal.id));
            if let Some(label) = label {
                names.push(CountName::FiredAndLabelled(signal.id, label));
            }
        }
    }
    names
}

/// A score of exactly 1 belongs to the top band.
fn score_band(score: f64) -> usize {
    let band = (score * SCORE_BANDS as f64) as usize;
    band.min(SCORE_BANDS - 1)
}
