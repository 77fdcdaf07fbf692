//! Sends a site's due alerts to Slack or Discord, as one message.

use std::collections::BTreeMap;

use reqwest::StatusCode;
use serde_json::json;
use sluicegate_store::Job;

use super::alert_text::{disarm, heading, paragraph};
use super::attempt::Attempt;
use crate::app::App;
use crate::ledger::{Task, jobs};
use crate::settings::{AlertEvent, Alerts};
use crate::site::SiteConfig;
use crate::support::Result;

/// More alerts than this at once become a digest, which only counts them.
const MAX_SPELLED_OUT: usize = 3;
/// Discord refuses a longer message for good.
const MAX_MESSAGE_CHARS: usize = 2000;
/// Slack and Discord answer these when the webhook is wrong or has been deleted.
const FINAL_STATUSES: [StatusCode; 4] = [
    StatusCode::BAD_REQUEST,
    StatusCode::UNAUTHORIZED,
    StatusCode::FORBIDDEN,
    StatusCode::NOT_FOUND,
];

/// Makes one try at claimed alerts, all of one site, and saves what came of it.
pub(crate) async fn send_alerts(app: &App, mut due: Vec<Job>) -> Result<()> {
    let Some(first) = due.first() else {
        return Ok(());
    };
    let config = app.sites.get(first.site).await?.config();

    let attempt = match &config.settings().alerts {
        Some(alerts) => {
            let text = message_text(app, &config, alerts, &due).await?;
            send(app, alerts, &text).await
        }
        None => Attempt::Needless("alerts were turned off"),
    };

    let now = app.clock.now();
    for job in &mut due {
        attempt.record(job, now);
    }
    jobs::save(&app.ledger, &due).await?;
    Ok(())
}

async fn send(app: &App, alerts: &Alerts, text: &str) -> Attempt {
    // The chat must neither fetch a link nor ping anyone.
    let message = json!({
        "text": text,
        "unfurl_links": false,
        "unfurl_media": false,
        "link_names": false,
    });

    let request = app.outside.http.post(&alerts.url);
    let request = request.map(|request| request.json(&message));
    let attempt = Attempt::send(request, app.clock.now()).await;
    attempt.refused_on(&FINAL_STATUSES)
}

async fn message_text(
    app: &App,
    config: &SiteConfig,
    alerts: &Alerts,
    due: &[Job],
) -> Result<String> {
    let is_digest = due.len() > MAX_SPELLED_OUT;
    let mut lines = vec![format!("Sluicegate, site {}", disarm(&config.record.name))];
    let mut counted: BTreeMap<AlertEvent, u64> = BTreeMap::new();

    for job in due {
        let Ok(Task::Alert {
            event,
            submission,
            count,
        }) = Task::of(job)
        else {
            tracing::warn!(job = %job.id, "a job among the alerts is no alert, and is left out");
            continue;
        };

        match submission {
            Some(id) if !is_digest => {
                if let Some(item) = app.store.item(job.site, &id).await? {
                    lines.push(paragraph(alerts, event, &item));
                }
            }
            _ => *counted.entry(event).or_default() += count,
        }
    }

    for (&event, count) in &counted {
        lines.push(format!("{}: {count}", heading(event)));
    }
    if !counted.is_empty()
        && let Some(console_url) = &alerts.console_url
    {
        lines.push(console_url.clone());
    }

    // Only very long names or addresses can take it this far.
    while lines.join("\n").encode_utf16().count() > MAX_MESSAGE_CHARS {
        lines.pop();
    }
    Ok(lines.join("\n"))
}
