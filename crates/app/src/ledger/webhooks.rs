//! The events that webhooks are sent. They name things by id, and hold no submitted text.

use serde_json::{Value, json};
use sluicegate_store::{Account, Item, Job, Status, Timestamp};

use super::task::Task;
use crate::site::SiteConfig;

pub(super) fn for_item(
    config: &SiteConfig,
    previous: Status,
    item: &Item,
    now: Timestamp,
) -> Vec<Job> {
    let data = json!({
        "id": item.id,
        "external_id": item.external_id,
        "kind": item.kind,
        "status": item.status,
        "previous_status": previous,
        "visible": item.is_visible(),
        "version": item.version,
    });
    jobs(config, "submission.status_changed", &data, now)
}

pub(super) fn for_account(config: &SiteConfig, account: &Account, now: Timestamp) -> Vec<Job> {
    let data = json!({
        "id": account.id,
        "status": account.status,
        "until": account.suspended_until,
        "version": account.version,
    });
    jobs(config, "account.status_changed", &data, now)
}

/// A job for each receiver, so that each is retried by itself.
fn jobs(config: &SiteConfig, event_type: &str, data: &Value, now: Timestamp) -> Vec<Job> {
    let mut jobs = Vec::new();
    for webhook in config.settings().enabled_webhooks() {
        let task = Task::Webhook {
            url: webhook.url.clone(),
            event: json!({ "type": event_type, "timestamp": now, "data": data }),
        };
        jobs.push(task.into_job(config.record.seq, now));
    }
    jobs
}
