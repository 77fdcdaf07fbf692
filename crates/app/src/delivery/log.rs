//! The delivery log, which shows an admin what was sent and what came of it.

use serde::Serialize;
use sluicegate_store::{Job, JobId, JobStatus, Page, Paging, Role, Timestamp};
use url::Url;
use utoipa::ToSchema;

use super::alert_text::heading;
use crate::app::App;
use crate::ledger::{Task, jobs};
use crate::site::Actor;
use crate::support::{Error, Result};

/// One line of the delivery log.
#[derive(Debug, Serialize, ToSchema)]
pub struct Delivery {
    /// A webhook's `webhook-id`.
    #[schema(value_type = String)]
    pub id: JobId,
    /// `webhook`, `alert`, `callback` or `feedback`.
    #[serde(rename = "type")]
    pub delivery_type: &'static str,
    /// What it is about, and for a webhook the receiver's host.
    pub summary: String,
    pub status: JobStatus,
    pub attempts: i64,
    /// What came of the last attempt.
    pub outcome: String,
    pub created_at: Timestamp,
    pub next_attempt_at: Option<Timestamp>,
}

/// One page of the site's delivery log.
pub async fn deliveries(app: &App, actor: &Actor, paging: Paging) -> Result<Page<Delivery>> {
    actor.require(Role::Admin)?;

    let jobs = app.store.deliveries(actor.site.id, paging).await?;
    Ok(jobs.map(log_line))
}

/// Sends a delivery that has not arrived again, now, and with all its tries before it.
pub async fn retry_delivery(app: &App, actor: &Actor, id: &JobId) -> Result<Delivery> {
    actor.require(Role::Admin)?;

    let job = jobs::requeue(&app.ledger, actor.site.id, id).await?;
    job.map(log_line)
        .ok_or(Error::NotFound("delivery that has not arrived"))
}

fn log_line(job: Job) -> Delivery {
    // A job that cannot be read is listed all the same, since the log is where that would be seen.
    let (delivery_type, summary) = match Task::of(&job) {
        Ok(task) => (type_name(&task), summary(task)),
        Err(_) => ("unknown", String::new()),
    };

    Delivery {
        id: job.id,
        delivery_type,
        summary,
        status: job.status,
        attempts: job.attempts,
        outcome: job.outcome,
        created_at: job.created_at,
        next_attempt_at: (job.status == JobStatus::Queued).then_some(job.run_at),
    }
}

fn type_name(task: &Task) -> &'static str {
    match task {
        Task::Webhook { .. } => "webhook",
        Task::Callback { .. } => "callback",
        Task::Feedback { .. } => "feedback",
        Task::Alert { .. } => "alert",
    }
}

fn summary(task: Task) -> String {
    match task {
        Task::Webhook { url, event } => {
            let event_type = event["type"].as_str().unwrap_or("");
            // The rest of the URL may hold a secret.
            let url = Url::parse(&url).ok();
            let host = url.as_ref().and_then(Url::host_str).unwrap_or("");
            format!("{event_type} to {host}")
        }
        Task::Callback { submission } | Task::Feedback { submission } => submission.into(),
        Task::Alert { event, .. } => heading(event).to_owned(),
    }
}
