//! Running totals by day. They are kept in step with the items, so that the dashboard's figures
//! cost the same however many items there are.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::ops::RangeInclusive;

use sluicegate_engine::{Label, LearningEffect, Outcome, SignalId};

use super::item::Status;
use crate::database::Database;
use crate::error::{During, Result};
use crate::ids::{Seq, SiteId};
use crate::sql::{label_name, record, sql};
use crate::transaction::Transaction;

/// The day under which totals that belong to no day are stored.
const ALL_TIME: i64 = -1;

/// What a total counts. Its `Display` is the stored name, which is permanent once released.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CountName {
    /// Items that are in a status now.
    InStatus(Status),
    /// Submissions with a verdict.
    Judged(Outcome),
    /// Submissions whose score lies in a band, counted from the lowest.
    ScoreBand(usize),
    /// Submissions that were allowed, and then marked as spam.
    Miss,
    /// Submissions that were held or blocked, and then approved.
    FalsePositive,
    /// Submissions that a signal spoke against.
    Fired(SignalId),
    /// Submissions that a signal spoke against, and that a person then gave a label.
    FiredAndLabelled(SignalId, Label),
    /// Submissions whose verdict the site's lessons changed.
    Learned(LearningEffect),
    /// Those of them on which a person then decided the other way.
    LearnedWrongly(LearningEffect),
    /// Submissions that a rate limit refused.
    RateLimited,
    /// Submissions that were sent back with a challenge.
    Challenged,
}

impl fmt::Display for CountName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::InStatus(status) => formatter.write_str(status.as_str()),
            Self::Judged(outcome) => formatter.write_str(outcome.as_str()),
            Self::ScoreBand(band) => write!(formatter, "score:{band}"),
            Self::Miss => formatter.write_str("miss"),
            Self::FalsePositive => formatter.write_str("false_positive"),
            Self::Fired(signal) => write!(formatter, "fired:{signal}"),
            Self::FiredAndLabelled(signal, label) => {
                write!(formatter, "{}:{signal}", label_name(label))
            }
            Self::Learned(effect) => write!(formatter, "learning:{}", effect_name(effect)),
            Self::LearnedWrongly(effect) => {
                write!(formatter, "learning:wrongly_{}", effect_name(effect))
            }
            Self::RateLimited => formatter.write_str("rate_limited"),
            Self::Challenged => formatter.write_str("challenged"),
        }
    }
}

fn effect_name(effect: LearningEffect) -> &'static str {
    match effect {
        LearningEffect::Added => "added",
        LearningEffect::Cleared => "cleared",
    }
}

record! {
    "counts",
    /// One total of one site on one day.
    pub struct Count {
        pub seq: Seq,
        pub site: SiteId,
        /// Days since 1970, or [`ALL_TIME`].
        pub day: i64,
        pub name: String,
        pub total: i64,
    }
}

/// Amounts to add to the stored totals. An amount may be negative.
#[derive(Debug, Default)]
pub struct Counts(Vec<Count>);

impl Counts {
    /// Adds to a total of one day, counted as [`Timestamp::day`](crate::Timestamp::day) counts.
    pub fn add(&mut self, site: SiteId, day: i64, name: CountName, amount: i64) {
        self.0.push(Count {
            seq: Seq::NONE,
            site,
            day,
            name: name.to_string(),
            total: amount,
        });
    }

    /// Adds to a total that belongs to no day.
    pub fn add_all_time(&mut self, site: SiteId, name: CountName, amount: i64) {
        self.add(site, ALL_TIME, name, amount);
    }
}

/// A site's totals over some span of time.
#[derive(Clone, Debug, Default)]
pub struct Totals(HashMap<String, i64>);

impl Totals {
    /// Zero for what was never counted.
    pub fn get(&self, name: CountName) -> i64 {
        self.0.get(&name.to_string()).copied().unwrap_or(0)
    }

    /// Adds another span's totals to these.
    pub fn merge(&mut self, other: &Self) {
        for (name, total) in &other.0 {
            *self.0.entry(name.clone()).or_default() += total;
        }
    }
}

impl Database {
    /// The totals of each of the days on which anything was counted.
    pub async fn daily_totals(
        &self,
        site: SiteId,
        days: RangeInclusive<i64>,
    ) -> Result<BTreeMap<i64, Totals>> {
        let query = sql!(
            "SELECT * FROM counts WHERE site = :site AND day >= :first AND day <= :last",
            site,
            first = days.start(),
            last = days.end(),
        );
        let counts: Vec<Count> = self.all(query).await.during("reading totals")?;

        let mut by_day: BTreeMap<i64, Totals> = BTreeMap::new();
        for count in counts {
            let totals = by_day.entry(count.day).or_default();
            totals.0.insert(count.name, count.total);
        }
        Ok(by_day)
    }

    /// The totals that belong to no day.
    pub async fn all_time_totals(&self, site: SiteId) -> Result<Totals> {
        let mut by_day = self.daily_totals(site, ALL_TIME..=ALL_TIME).await?;
        Ok(by_day.remove(&ALL_TIME).unwrap_or_default())
    }
}

impl Transaction {
    pub(crate) async fn add_counts(&self, batch: &[&Counts]) -> Result<()> {
        let sums = sum_by_key(batch);
        let rows: Vec<&Count> = sums.iter().collect();

        let on_conflict = sql!(
            "ON CONFLICT (site, day, name) DO UPDATE SET total = counts.total + excluded.total"
        );
        self.upsert_all(&rows, on_conflict)
            .await
            .during("adding to totals")
    }
}

/// One row for each total that changes, since a statement may touch a row only once. They are
/// sorted, so that nodes take rows in the same order and cannot deadlock.
fn sum_by_key(batch: &[&Counts]) -> Vec<Count> {
    let mut sums: BTreeMap<_, Count> = BTreeMap::new();
    for count in batch.iter().flat_map(|counts| &counts.0) {
        sums.entry((count.site, count.day, &count.name))
            .and_modify(|sum| sum.total += count.total)
            .or_insert_with(|| count.clone());
    }

    sums.into_values().filter(|sum| sum.total != 0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_names_are_the_released_ones() {
        let signal = SignalId::Honeypot;
        let released = [
            (CountName::InStatus(Status::Flagged), "flagged"),
            (CountName::Judged(Outcome::Review), "review"),
            (CountName::ScoreBand(9), "score:9"),
            (CountName::Miss, "miss"),
            (CountName::FalsePositive, "false_positive"),
            (CountName::Fired(signal), "fired:form.honeypot"),
            (
                CountName::FiredAndLabelled(signal, Label::Ham),
                "ham:form.honeypot",
            ),
            (CountName::Learned(LearningEffect::Added), "learning:added"),
            (
                CountName::LearnedWrongly(LearningEffect::Cleared),
                "learning:wrongly_cleared",
            ),
            (CountName::RateLimited, "rate_limited"),
            (CountName::Challenged, "challenged"),
        ];

        for (name, stored) in released {
            assert_eq!(name.to_string(), stored);
        }
    }

    #[test]
    fn amounts_are_summed_and_those_that_cancel_are_not_written() {
        let site = SiteId::new(1);
        let mut first = Counts::default();
        first.add(site, 7, CountName::Miss, 1);
        first.add(site, 7, CountName::Challenged, 2);
        let mut second = Counts::default();
        second.add(site, 7, CountName::Miss, -1);
        second.add(site, 7, CountName::Challenged, 3);

        let sums = sum_by_key(&[&first, &second]);

        assert_eq!(sums.len(), 1);
        assert_eq!(sums[0].name, "challenged");
        assert_eq!(sums[0].total, 5);
    }
}
