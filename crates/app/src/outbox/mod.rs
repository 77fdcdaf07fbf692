//! Everything that is sent out after the fact. A job is stored with the change that calls for it, and is tried
//! until it arrives, so a receiver may see one twice and never delays a submission.

mod alerts;
mod attempt;
pub(crate) mod webhook;

pub use alerts::AlertEvent;
pub(crate) use alerts::{alert, alert_for_new};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sluicegate_engine::SignalId;
use sluicegate_store::{
    Item, Job, JobStatus, LabelColumn, Page, Paging, Queue, Role, Status, Timestamp,
};
use utoipa::ToSchema;

use crate::akismet::Callback;
use crate::{Actor, App, Error, Result, SiteConfig, secret};
use attempt::Attempt;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Task {
    Webhook {
        url: String,
        event: Value,
    },
    /// Tells WordPress how the submission stands when the job runs.
    Callback {
        submission: String,
    },
    /// Tells Akismet that it was wrong.
    Feedback {
        submission: String,
    },
    Alert {
        event: AlertEvent,
        submission: Option<String>,
        count: u64,
    },
}

impl Task {
    fn job(&self, config: &SiteConfig, queue: Queue) -> Job {
        Job::new(secret::new_id(), config.record.seq, queue, self)
    }
}

/// One line of the delivery log.
#[derive(Debug, Serialize, ToSchema)]
pub struct Delivery {
    /// A webhook's `webhook-id`.
    pub id: String,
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

impl From<Job> for Delivery {
    fn from(job: Job) -> Self {
        let (delivery_type, summary) = match Task::deserialize(&*job.task) {
            Ok(Task::Webhook { url, event }) => {
                let host = url::Url::parse(&url)
                    .ok()
                    .and_then(|url| url.host_str().map(str::to_owned))
                    .unwrap_or_default();
                (
                    "webhook",
                    format!("{} to {host}", event["type"].as_str().unwrap_or_default()),
                )
            }
            Ok(Task::Callback { submission }) => ("callback", submission),
            Ok(Task::Feedback { submission }) => ("feedback", submission),
            Ok(Task::Alert { event, .. }) => ("alert", event.heading().to_owned()),
            Err(_) => ("unknown", String::new()),
        };
        let next_attempt_at = (job.status == JobStatus::Queued).then_some(job.run_at);
        let Job {
            id,
            status,
            attempts,
            outcome,
            created_at,
            ..
        } = job;
        Self {
            id,
            delivery_type,
            summary,
            status,
            attempts,
            outcome,
            created_at,
            next_attempt_at,
        }
    }
}

/// What WordPress should do with a comment in this status: `true` is spam. It can hear nothing else.
fn callback_result(status: Status) -> Option<&'static str> {
    match status {
        Status::Approved => Some("false"),
        Status::Rejected | Status::Blocked | Status::Suspended | Status::Escalated => Some("true"),
        Status::Flagged | Status::Pending | Status::Erased => None,
    }
}

pub(crate) fn jobs_for_change(
    config: &SiteConfig,
    actor: &Actor,
    before: &Item,
    item: &Item,
) -> Vec<Job> {
    let mut jobs = Vec::new();
    let submission = item.id.clone();
    if item.status != before.status {
        jobs.extend(webhook::for_item(config, before.status, item));
        jobs.extend(
            alert(config, AlertEvent::Escalated, Some(&item.id), 1)
                .filter(|_| item.status == Status::Escalated),
        );
        // A correction that came from WordPress is not sent back to it.
        let from_client = actor.name.starts_with(crate::akismet::ACTOR_PREFIX);
        if item.extras.callback.is_some() && !from_client && callback_result(item.status).is_some()
        {
            jobs.push(
                Task::Callback {
                    submission: submission.clone(),
                }
                .job(config, Queue::Deliveries),
            );
        }
    }
    let said_spam = item
        .verdict
        .signal(SignalId::Akismet)
        .map(|opinion| opinion.weight > 0.0);
    let was_wrong = said_spam
        .zip(item.label)
        .is_some_and(|(said, label)| said != (label == LabelColumn::Spam));
    if was_wrong && item.label != before.label {
        jobs.push(Task::Feedback { submission }.job(config, Queue::Deliveries));
    }
    jobs
}

impl App {
    pub async fn deliveries(&self, actor: &Actor, paging: Paging) -> Result<Page<Delivery>> {
        actor.require(Role::Admin)?;
        let page = self.store.deliveries(actor.site.id, paging).await?;
        Ok(Page {
            items: page.items.into_iter().map(Delivery::from).collect(),
            next: page.next,
        })
    }

    pub(crate) async fn deliver(&self, mut job: Job) -> Result<()> {
        let site = self.site(job.site).await?;
        let config = site.config();
        let attempt = match Task::deserialize(&*job.task).map_err(Error::internal)? {
            Task::Webhook { url, event } => self.send_webhook(&site, &job.id, &url, &event).await?,
            Task::Callback { submission } => {
                self.call_back(&config, self.store.item(job.site, &submission).await?)
                    .await
            }
            Task::Feedback { submission } => {
                let item = self.store.item(job.site, &submission).await?;
                match item.and_then(|item| self.akismet_feedback_request(&config, &item)) {
                    Some(request) => Attempt::send(request).await,
                    None => Attempt::needless("the label or the provider is gone"),
                }
            }
            Task::Alert { .. } => Attempt::needless("alerts have a queue of their own"),
        };
        attempt.record(&mut job);
        self.save_job(&job).await.map(drop)
    }

    async fn call_back(&self, config: &SiteConfig, item: Option<Item>) -> Attempt {
        let request = item.and_then(|item| {
            let callback = Callback::deserialize(item.extras.callback.as_ref()?).ok()?;
            let key = config.stored.callback_keys.get(&callback.key)?;
            let comment = json!({ "guid": item.id, "result": callback_result(item.status)? });
            let body = json!({ "key": key, "endpoint": "comment-check", "comments": [comment] });
            // Asked again here, since the origins may have changed while the job waited.
            config
                .settings()
                .has_origin_of(&callback.url)
                .then(|| self.outside.client().post(&callback.url).json(&body))
        });
        match request {
            Some(request) => Attempt::send(request).await,
            None => Attempt::needless("the decision, the key or the origin is gone"),
        }
    }
}
