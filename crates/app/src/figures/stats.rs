//! The dashboard's figures, from the running totals.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use sluicegate_engine::{Label, LearningEffect, Outcome, SignalId};
use sluicegate_store::{CountName, Filter, Paging, Role, SiteId, Status, Timestamp, Totals};
use utoipa::ToSchema;

use super::statuses::status_counts;
use crate::app::App;
use crate::ledger::counts::SCORE_BANDS;
use crate::ledger::turned_away;
use crate::site::Actor;
use crate::support::{Error, Result};

const MAX_DAYS: u32 = 366;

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
    /// What moderators' decisions made of the verdicts in `days`.
    pub learning: LearningFigures,
}

#[derive(Debug, Default, Serialize, ToSchema)]
pub struct LearningFigures {
    /// Whether the policy has learning on.
    pub enabled: bool,
    /// Flagged or blocked, and would have been allowed.
    pub added: i64,
    /// How many of those were then approved.
    pub added_wrongly: i64,
    /// Allowed, and would have been flagged or blocked.
    pub cleared: i64,
    /// How many of those were then marked as spam.
    pub cleared_wrongly: i64,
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

/// The figures of the last `day_count` days, today included.
pub async fn stats(app: &App, actor: &Actor, day_count: u32) -> Result<Stats> {
    actor.require(Role::Moderate)?;
    if !(1..=MAX_DAYS).contains(&day_count) {
        let reason = format!("must be from 1 to {MAX_DAYS}");
        return Err(Error::invalid("days", reason));
    }

    // The figures are still worth showing while the database takes no writes.
    if let Err(error) = turned_away::store_tallies(&app.ledger, &app.sites).await {
        tracing::debug!(%error, "the figures leave out the latest refusals");
    }

    let site = actor.site.id;
    let today = app.clock.now().day();
    let span = today + 1 - i64::from(day_count)..=today;
    let mut by_day = app.store.daily_totals(site, span.clone()).await?;

    let mut days = Vec::new();
    let mut sums = Totals::default();
    for day in span {
        let totals = by_day.remove(&day).unwrap_or_default();
        sums.merge(&totals);
        days.push(Day {
            date: Timestamp::from_day(day).date(),
            figures: Figures::from_totals(&totals),
        });
    }

    let counts = status_counts(app, actor).await?;
    let statuses = Status::ALL
        .iter()
        .map(|&status| (status.to_string(), counts.get(status)))
        .collect();
    let scores = (0..SCORE_BANDS)
        .map(|band| sums.get(CountName::ScoreBand(band)))
        .collect();

    Ok(Stats {
        totals: Figures::from_totals(&sums),
        days,
        signals: signals_that_fired(&sums),
        scores,
        statuses,
        oldest_waiting: oldest_waiting(app, site).await?,
        learning: learning_figures(actor, &sums),
    })
}

fn learning_figures(actor: &Actor, totals: &Totals) -> LearningFigures {
    use LearningEffect::{Added, Cleared};

    LearningFigures {
        enabled: actor.site.config().record.policy.uses_learning(),
        added: totals.get(CountName::Learned(Added)),
        added_wrongly: totals.get(CountName::LearnedWrongly(Added)),
        cleared: totals.get(CountName::Learned(Cleared)),
        cleared_wrongly: totals.get(CountName::LearnedWrongly(Cleared)),
    }
}

impl Figures {
    fn from_totals(totals: &Totals) -> Self {
        let allowed = totals.get(CountName::Judged(Outcome::Allow));
        let flagged = totals.get(CountName::Judged(Outcome::Review));
        let blocked = totals.get(CountName::Judged(Outcome::Block));
        let submissions = allowed + flagged + blocked;

        Self {
            submissions,
            allowed,
            flagged,
            blocked,
            flagging_rate: (flagged + blocked) as f64 / submissions.max(1) as f64,
            false_positives: totals.get(CountName::FalsePositive),
            misses: totals.get(CountName::Miss),
            rate_limited: totals.get(CountName::RateLimited),
            challenged: totals.get(CountName::Challenged),
        }
    }
}

impl SignalFigures {
    fn from_totals(id: SignalId, totals: &Totals) -> Self {
        let spam = totals.get(CountName::FiredAndLabelled(id, Label::Spam));
        let honest = totals.get(CountName::FiredAndLabelled(id, Label::Ham));
        let labelled = spam + honest;

        Self {
            id,
            fired: totals.get(CountName::Fired(id)),
            spam,
            honest,
            precision: (labelled > 0).then(|| spam as f64 / labelled as f64),
        }
    }
}

fn signals_that_fired(totals: &Totals) -> Vec<SignalFigures> {
    let mut signals: Vec<SignalFigures> = SignalId::ALL
        .iter()
        .map(|&id| SignalFigures::from_totals(id, totals))
        .filter(|signal| signal.fired > 0)
        .collect();

    signals.sort_by_key(|signal| Reverse(signal.fired));
    signals
}

async fn oldest_waiting(app: &App, site: SiteId) -> Result<Option<Timestamp>> {
    let mut arrivals = Vec::new();
    for status in [Status::Flagged, Status::Pending] {
        let filter = Filter {
            status: Some(status),
            ..Filter::default()
        };
        let oldest = app.store.items(site, &filter, Paging::oldest(1)).await?;
        arrivals.extend(oldest.items.iter().map(|item| item.created_at));
    }
    Ok(arrivals.into_iter().min())
}
