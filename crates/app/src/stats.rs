//! Figures for the dashboard, from running totals.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

use serde::Serialize;
use sluicegate_engine::{Outcome, SignalId};
use sluicegate_store::{
    Counts, Filter, Item, LabelColumn, Paging, Role, Status, Timestamp, Writes,
};
use utoipa::ToSchema;

use crate::outbox::{self, AlertEvent};
use crate::{Actor, App, Error, Result};

const MOST_DAYS: u32 = 366;
const SCORE_BANDS: usize = 10;

#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Stats {
    /// The sums over `days`.
    pub totals: Figures,
    /// Oldest first, in UTC. Decisions count on the day that their submission came.
    pub days: Vec<Day>,
    /// Most frequent first.
    pub signals: Vec<SignalFigures>,
    /// How many submissions scored in each tenth from 0 to 1.
    pub scores: Vec<i64>,
    /// How many items are in each status now.
    pub statuses: BTreeMap<String, i64>,
    /// When the longest-waiting flagged or pending item came.
    pub oldest_waiting: Option<Timestamp>,
}

#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Day {
    pub date: String,
    #[serde(flatten)]
    pub figures: Figures,
}

/// In shadow mode these count the real verdicts.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub struct Figures {
    pub submissions: i64,
    pub allowed: i64,
    pub flagged: i64,
    pub blocked: i64,
    /// The share flagged or blocked.
    pub flagging_rate: f64,
    /// Flagged or blocked, then approved.
    pub false_positives: i64,
    /// Allowed, then marked as spam.
    pub misses: i64,
    pub rate_limited: i64,
    pub challenged: i64,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct SignalFigures {
    pub id: SignalId,
    /// How often it spoke against a submission.
    pub fired: i64,
    /// How many of those were marked as spam.
    pub spam: i64,
    /// How many were approved.
    pub honest: i64,
    /// `spam` over `spam + honest`.
    pub precision: Option<f64>,
}

/// Adds what an item counts towards, or with `sign` -1 takes it away. A change does both, so totals cannot drift.
pub(crate) fn count(item: &Item, sign: i64, counts: &mut Counts) {
    counts.add(item.site, Counts::ALL_TIME, item.status.as_str(), sign);
    let mut add = |name: String| counts.add(item.site, item.created_at.day(), name, sign);
    let outcome = item.verdict.judged();
    add(outcome.as_str().to_owned());
    add(format!(
        "score:{}",
        ((item.verdict.score * SCORE_BANDS as f64) as usize).min(SCORE_BANDS - 1)
    ));
    // A label on an earlier text says nothing of this verdict.
    let label = item.label.filter(|_| item.extras.labelled_body.is_none());
    match (outcome, label) {
        (Outcome::Allow, Some(LabelColumn::Spam)) => add("miss".to_owned()),
        (Outcome::Review | Outcome::Block, Some(LabelColumn::Ham)) => {
            add("false_positive".to_owned())
        }
        _ => {}
    }
    for signal in item
        .verdict
        .signals
        .iter()
        .filter(|signal| signal.weight > 0.0)
    {
        add(format!("fired:{}", signal.id));
        label
            .iter()
            .for_each(|label| add(format!("{label}:{}", signal.id)));
    }
}

impl Figures {
    fn from_totals(total: impl Fn(&str) -> i64) -> Self {
        let (allowed, flagged, blocked) = (total("allow"), total("review"), total("block"));
        let submissions = allowed + flagged + blocked;
        Self {
            flagging_rate: (flagged + blocked) as f64 / submissions.max(1) as f64,
            false_positives: total("false_positive"),
            misses: total("miss"),
            rate_limited: total("rate_limited"),
            challenged: total("challenged"),
            submissions,
            allowed,
            flagged,
            blocked,
        }
    }
}

impl App {
    /// The last `days` days, today included.
    pub async fn stats(&self, actor: &Actor, days: u32) -> Result<Stats> {
        let statuses = self.status_counts(actor).await?;
        if !(1..=MOST_DAYS).contains(&days) {
            return Err(Error::invalid(
                "days",
                format!("must be from 1 to {MOST_DAYS}"),
            ));
        }
        // The figures are still worth showing while the database takes no writes.
        let _ = self.store_refusals().await;
        let today = Timestamp::now().day();
        let span = today + 1 - i64::from(days)..=today;
        let counts = self.store.counts(actor.site.id, span.clone()).await?;
        let daily: BTreeMap<(i64, &str), i64> = counts
            .iter()
            .map(|count| ((count.day, count.name.as_str()), count.total))
            .collect();
        let mut sums: BTreeMap<&str, i64> = BTreeMap::new();
        counts
            .iter()
            .for_each(|count| *sums.entry(&count.name).or_default() += count.total);
        let sum = |name: &str| sums.get(name).copied().unwrap_or_default();
        let day = |day| Day {
            date: Timestamp::from_day(day).date(),
            figures: Figures::from_totals(|name| {
                daily.get(&(day, name)).copied().unwrap_or_default()
            }),
        };
        let signal = |&id: &SignalId| {
            let [fired, spam, honest] =
                ["fired", "spam", "ham"].map(|what| sum(&format!("{what}:{id}")));
            let precision = (spam + honest > 0).then(|| spam as f64 / (spam + honest) as f64);
            (fired > 0).then_some(SignalFigures {
                id,
                fired,
                spam,
                honest,
                precision,
            })
        };
        let mut signals: Vec<SignalFigures> = SignalId::ALL.iter().filter_map(signal).collect();
        signals.sort_by_key(|signal| -signal.fired);
        Ok(Stats {
            totals: Figures::from_totals(sum),
            days: span.map(day).collect(),
            scores: (0..SCORE_BANDS)
                .map(|band| sum(&format!("score:{band}")))
                .collect(),
            oldest_waiting: self.oldest_waiting(actor).await?,
            signals,
            statuses,
        })
    }

    async fn oldest_waiting(&self, actor: &Actor) -> Result<Option<Timestamp>> {
        let mut times = Vec::new();
        for status in [Status::Flagged, Status::Pending] {
            let filter = Filter {
                status: Some(status),
                ..Filter::default()
            };
            times.extend(
                self.store
                    .items(actor.site.id, &filter, Paging::oldest(1))
                    .await?
                    .items
                    .iter()
                    .map(|item| item.created_at),
            );
        }
        Ok(times.into_iter().min())
    }

    pub async fn status_counts(&self, actor: &Actor) -> Result<BTreeMap<String, i64>> {
        actor.require(Role::Moderate)?;
        let stored = self
            .store
            .counts(actor.site.id, Counts::ALL_TIME..=Counts::ALL_TIME)
            .await?;
        let zeros = Status::ALL.iter().map(|status| (status.to_string(), 0));
        Ok(zeros
            .chain(stored.into_iter().map(|count| (count.name, count.total)))
            .collect())
    }

    /// How many items have open reports, up to 1000.
    pub async fn reported_count(&self, actor: &Actor) -> Result<i64> {
        actor.require(Role::Moderate)?;
        Ok(self.store.reported_count(actor.site.id, 1000).await?)
    }

    /// Refusals are tallied in memory and written together, so that a flood costs no write of its own.
    pub async fn store_refusals(&self) -> Result<()> {
        for site in self.loaded_sites() {
            let [refused, challenged] =
                [&site.refusals, &site.challenges].map(|tally| tally.swap(0, Ordering::Relaxed));
            if refused + challenged == 0 {
                continue;
            }
            let mut writes = Writes::default();
            writes.counts.add(
                site.id,
                Timestamp::now().day(),
                "rate_limited",
                refused as i64,
            );
            writes.counts.add(
                site.id,
                Timestamp::now().day(),
                "challenged",
                challenged as i64,
            );
            writes.jobs.extend(
                outbox::alert(&site.config(), AlertEvent::RateLimited, None, refused)
                    .filter(|_| refused > 0),
            );
            if let Err(error) = self.store.commit(writes).await {
                site.refusals.fetch_add(refused, Ordering::Relaxed);
                site.challenges.fetch_add(challenged, Ordering::Relaxed);
                return Err(error.into());
            }
        }
        Ok(())
    }
}
