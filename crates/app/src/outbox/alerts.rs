//! Messages to Slack or Discord, with bursts folded into a digest.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::json;
use sluicegate_engine::{Outcome, is_invisible};
use sluicegate_store::{Item, Job, Queue, Status, Timestamp};
use utoipa::ToSchema;

use super::{Attempt, Task};
use crate::settings::Alerts;
use crate::tuning::excerpt;
use crate::{App, Result, SiteConfig};

/// More alerts than this at once become a digest.
const MOST_SPELLED_OUT: usize = 3;
const HIGH_RISK_SCORE: f64 = 0.99;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum AlertEvent {
    Escalated,
    Report,
    /// Held with a score of 0.99 or more.
    HighRisk,
    /// Held with a score of `min_score` or more.
    Suspicious,
    Blocked,
    RateLimited,
}

impl AlertEvent {
    pub(super) fn heading(self) -> &'static str {
        match self {
            Self::Escalated => "Escalated",
            Self::Report => "Reported",
            Self::HighRisk => "High-risk content",
            Self::Suspicious => "Suspicious content",
            Self::Blocked => "Blocked",
            Self::RateLimited => "Refused by a rate limit",
        }
    }
}

pub(crate) fn alert(
    config: &SiteConfig,
    event: AlertEvent,
    submission: Option<&str>,
    count: u64,
) -> Option<Job> {
    let alerts = config.settings().alerts.as_ref().filter(|alerts| {
        alerts
            .events
            .as_ref()
            .is_none_or(|events| events.contains(&event))
    })?;
    let mut job = Task::Alert {
        event,
        submission: submission.map(str::to_owned),
        count,
    }
    .job(config, Queue::Alerts);
    // All the alerts of one period fall due together, on every node.
    let period = i64::from(alerts.digest_seconds.unwrap_or(10)) * 1000;
    job.run_at = Timestamp::from_millis((job.run_at.millis() / period + 1) * period);
    Some(job)
}

pub(crate) fn alert_for_new(config: &SiteConfig, item: &Item) -> Option<Job> {
    let least = config.settings().alerts.as_ref()?.min_score.unwrap_or(0.8);
    let raise = |event| alert(config, event, Some(&item.id), 1);
    match (item.verdict.outcome, item.verdict.score) {
        (Outcome::Block, _) => raise(AlertEvent::Blocked),
        (Outcome::Review, score) if score >= HIGH_RISK_SCORE => {
            raise(AlertEvent::HighRisk).or_else(|| raise(AlertEvent::Suspicious))
        }
        (Outcome::Review, score) if score >= least => raise(AlertEvent::Suspicious),
        _ => None,
    }
}

/// Makes text inert in both Slack and Discord: no mention, link, formatting or way out of the code span.
fn disarm(text: &str) -> String {
    let mut inert = String::new();
    let mut characters = text.chars().filter(|&c| !is_invisible(c)).peekable();
    while let Some(character) = characters.next() {
        let joins = characters.peek().is_some_and(|next| !next.is_whitespace());
        match character {
            '&' => inert.push_str("&amp;"),
            '<' => inert.push_str("&lt;"),
            '>' => inert.push_str("&gt;"),
            '`' => inert.push('\''),
            '@' => inert.push_str("[at]"),
            '.' | ':' | '。' if joins => inert.extend(['[', character, ']']),
            _ => inert.push(character),
        }
    }
    format!("`{inert}`")
}

fn paragraph(alerts: &Alerts, event: AlertEvent, item: &Item) -> String {
    let against = item
        .verdict
        .signals
        .iter()
        .filter(|signal| signal.weight > 0.0)
        .take(3);
    let signals = against
        .map(|signal| format!("`{}`", signal.id))
        .collect::<Vec<_>>()
        .join(" ");
    let mut text = format!(
        "{}: {}, score {:.2}, now {} {signals}",
        event.heading(),
        item.kind,
        item.verdict.score,
        item.status
    );
    // What is under legal hold is not spread further.
    if !matches!(item.status, Status::Erased | Status::Escalated) {
        text += &format!("\n{}", disarm(&excerpt(&item.body)));
    }
    if let Some(console) = &alerts.console_url {
        text += &format!(
            "\n{}/sites/{}/items/{}",
            console.trim_end_matches('/'),
            item.site,
            item.id
        );
    }
    text
}

impl App {
    /// Sends one message for all of a site's due alerts.
    pub(crate) async fn send_alerts(&self, mut jobs: Vec<Job>) -> Result<()> {
        let Some(site) = jobs.first().map(|job| job.site) else {
            return Ok(());
        };
        let config = self.site(site).await?.config();
        let attempt = match &config.settings().alerts {
            Some(alerts) => {
                let text = self.alert_text(&config, alerts, &jobs).await?;
                let message = json!({ "text": text, "unfurl_links": false, "unfurl_media": false, "link_names": false });
                Attempt::send(self.outside.client().post(&alerts.url).json(&message))
                    .await
                    .final_if_refused()
            }
            None => Attempt::needless("alerts were turned off"),
        };
        let transaction = self.store.begin().await?;
        for job in &mut jobs {
            attempt.record(job);
            transaction.save_job(job).await?;
        }
        Ok(transaction.commit().await?)
    }

    async fn alert_text(
        &self,
        config: &SiteConfig,
        alerts: &Alerts,
        jobs: &[Job],
    ) -> Result<String> {
        let mut parts = vec![format!("Sluicegate, site {}", disarm(&config.record.name))];
        let mut folded: BTreeMap<AlertEvent, u64> = BTreeMap::new();
        for job in jobs {
            let Ok(Task::Alert {
                event,
                submission,
                count,
            }) = Task::deserialize(&*job.task)
            else {
                continue;
            };
            match submission.filter(|_| jobs.len() <= MOST_SPELLED_OUT) {
                Some(id) => parts.extend(
                    self.store
                        .item(job.site, &id)
                        .await?
                        .map(|item| paragraph(alerts, event, &item)),
                ),
                None => *folded.entry(event).or_default() += count,
            }
        }
        parts.extend(
            folded
                .iter()
                .map(|(event, count)| format!("{}: {count}", event.heading())),
        );
        if !folded.is_empty() {
            parts.extend(alerts.console_url.clone());
        }
        Ok(parts.join("\n"))
    }
}
