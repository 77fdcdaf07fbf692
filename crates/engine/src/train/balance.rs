//! Weights the rows so that no campaign, site or language speaks for the rest.

use std::collections::BTreeMap;

use super::row::Row;
use super::{Source, SourceStanding};

/// Is added to every source's size, so that the few rows of a small one do not weigh too much each.
const SOURCE_SIZE_PADDING: f32 = 30.0;
/// Every language counts as having this many more average rows of each label, so that a rare one
/// is not balanced on the strength of a few.
const LANGUAGE_PADDING_ROWS: f32 = 5.0;

/// Every row must start with a weight of 1, and have its cluster.
pub(super) fn assign_weights(rows: &mut [Row], sources: &[Source]) {
    balance_clusters(rows);
    balance_sources(rows, sources);
    balance_languages(rows);

    let mean = mean_weight(rows);
    for row in rows {
        row.weight /= mean;
    }
}

/// A cluster of copies weighs the square root of its size.
fn balance_clusters(rows: &mut [Row]) {
    let sizes = total_weights(rows, |row| row.cluster);
    for row in rows {
        row.weight = sizes[&row.cluster].sqrt().recip();
    }
}

/// A source's spam weighs about the square root of its amount, and so does its honest text.
fn balance_sources(rows: &mut [Row], sources: &[Source]) {
    let sizes = total_weights(rows, |row| (row.source, row.is_spam));
    for row in rows {
        let trust = trust(&sources[row.source]);
        let size = sizes[&(row.source, row.is_spam)];
        row.weight *= trust / (size + SOURCE_SIZE_PADDING).sqrt();
    }
}

fn trust(source: &Source) -> f32 {
    match source.standing {
        SourceStanding::Representative => 1.0,
        // The families of spam are many small files, which together would outweigh the real ones.
        SourceStanding::Written if source.purpose.is_some() => 0.2,
        SourceStanding::Written => 0.6,
        SourceStanding::Background => 0.2,
    }
}

/// Scales the label that is over-represented in a language down to the other's share, so that the
/// language itself is no evidence.
fn balance_languages(rows: &mut [Row]) {
    let by_label = total_weights(rows, |row| row.is_spam);
    let by_language = total_weights(rows, |row| (row.language, row.is_spam));
    let padding = LANGUAGE_PADDING_ROWS * mean_weight(rows);

    for row in rows.iter_mut().filter(|row| row.language.is_some()) {
        // The share of one label's weight that is in this row's language.
        let share = |is_spam| {
            let in_language = by_language.get(&(row.language, is_spam)).unwrap_or(&0.0);
            (in_language + padding) / by_label[&is_spam]
        };
        let ratio = share(!row.is_spam) / share(row.is_spam);
        row.weight *= ratio.min(1.0);
    }
}

fn mean_weight(rows: &[Row]) -> f32 {
    let total: f32 = rows.iter().map(|row| row.weight).sum();
    total / rows.len() as f32
}

fn total_weights<K: Ord>(rows: &[Row], key: impl Fn(&Row) -> K) -> BTreeMap<K, f32> {
    let mut totals = BTreeMap::new();
    for row in rows {
        *totals.entry(key(row)).or_default() += row.weight;
    }
    totals
}
