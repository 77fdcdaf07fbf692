//! What a delivery job has to do.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sluicegate_store::{ItemId, Job, JobId, Queue, SiteId, Timestamp};

use crate::settings::AlertEvent;
use crate::support::{During, Result, secret};

/// Something to send out. Its JSON is stored, and queued jobs outlive an upgrade.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum Task {
    /// Sends an event to the webhook with this URL.
    Webhook { url: String, event: Value },
    /// Tells the client that submitted an item how it stands when the job runs.
    Callback { submission: ItemId },
    /// Tells Akismet that it was wrong about an item.
    Feedback { submission: ItemId },
    /// Tells the site's chat of one item, or of `count` events that are about none.
    Alert {
        event: AlertEvent,
        submission: Option<ItemId>,
        count: u64,
    },
}

impl Task {
    pub fn of(job: &Job) -> Result<Self> {
        Self::deserialize(&*job.task).during("reading a delivery's task")
    }

    /// A job that is due at once.
    pub(super) fn into_job(self, site: SiteId, now: Timestamp) -> Job {
        let queue = match self {
            Self::Webhook { .. } | Self::Callback { .. } | Self::Feedback { .. } => {
                Queue::Deliveries
            }
            // A site's due alerts are sent together.
            Self::Alert { .. } => Queue::Alerts,
        };
        let mut job = Job::new(JobId::new(secret::new_id()), site, queue, &self, now);

        job.lane = match &self {
            Self::Webhook { url, .. } => secret::hash(&[url]),
            Self::Callback { .. } => "callback".to_owned(),
            Self::Feedback { .. } => "feedback".to_owned(),
            Self::Alert { .. } => String::new(),
        };
        job
    }
}
