//! Which alerts to queue, and when they fall due.

use sluicegate_engine::Outcome;
use sluicegate_store::{Item, ItemId, Job, Timestamp};

use super::task::Task;
use crate::settings::{AlertEvent, Alerts};
use crate::site::SiteConfig;

const HIGH_RISK_SCORE: f64 = 0.99;

/// An alert about one item, if the site wants this event.
pub(super) fn about_item(
    config: &SiteConfig,
    event: AlertEvent,
    item: &ItemId,
    now: Timestamp,
) -> Option<Job> {
    job(config, event, Some(item.clone()), 1, now)
}

/// An alert about submissions that a rate limit refused, if the site wants those.
pub(super) fn about_refusals(config: &SiteConfig, count: u64, now: Timestamp) -> Option<Job> {
    job(config, AlertEvent::RateLimited, None, count, now)
}

/// The alert that an item's verdict calls for, if any.
pub(super) fn for_verdict(config: &SiteConfig, item: &Item, now: Timestamp) -> Option<Job> {
    let alerts = config.settings().alerts.as_ref()?;
    let event = event_for(alerts, item.verdict.outcome, item.verdict.score)?;
    about_item(config, event, &item.id, now)
}

fn event_for(alerts: &Alerts, outcome: Outcome, score: f64) -> Option<AlertEvent> {
    let is_high_risk = score >= HIGH_RISK_SCORE;
    match outcome {
        Outcome::Allow => None,
        Outcome::Block => Some(AlertEvent::Blocked),
        Outcome::Review if is_high_risk && alerts.wants(AlertEvent::HighRisk) => {
            Some(AlertEvent::HighRisk)
        }
        // A site that asks only for suspicious items must hear of the worst of them too.
        Outcome::Review if is_high_risk || score >= alerts.min_score() => {
            Some(AlertEvent::Suspicious)
        }
        Outcome::Review => None,
    }
}

fn job(
    config: &SiteConfig,
    event: AlertEvent,
    submission: Option<ItemId>,
    count: u64,
    now: Timestamp,
) -> Option<Job> {
    let alerts = config.settings().alerts.as_ref()?;
    if !alerts.wants(event) {
        return None;
    }

    let task = Task::Alert {
        event,
        submission,
        count,
    };
    let mut job = task.into_job(config.record.seq, now);
    job.run_at = end_of_period(now, alerts.digest_seconds());
    Some(job)
}

/// Periods are counted from 1970, so all the alerts of one fall due together, whichever node
/// queued them.
fn end_of_period(now: Timestamp, seconds: u32) -> Timestamp {
    let period_millis = i64::from(seconds) * 1000;
    let periods_gone = now.millis() / period_millis;
    Timestamp::from_millis((periods_gone + 1) * period_millis)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_held_item_raises_the_most_urgent_event_that_the_site_wants() {
        let all = Alerts::default();
        let only_suspicious = Alerts {
            events: Some(vec![AlertEvent::Suspicious]),
            ..Alerts::default()
        };
        let held = |alerts, score| event_for(alerts, Outcome::Review, score);

        assert_eq!(held(&all, 0.79), None);
        assert_eq!(held(&all, 0.8), Some(AlertEvent::Suspicious));
        assert_eq!(held(&all, 0.99), Some(AlertEvent::HighRisk));
        assert_eq!(held(&only_suspicious, 0.99), Some(AlertEvent::Suspicious));
    }

    #[test]
    fn the_alerts_of_one_period_fall_due_together() {
        let due = |millis| end_of_period(Timestamp::from_millis(millis), 10).millis();

        assert_eq!(due(20_000), 30_000);
        assert_eq!(due(29_999), 30_000);
        assert_eq!(due(30_000), 40_000);
    }
}
