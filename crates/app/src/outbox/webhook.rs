//! Standard Webhooks.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use reqwest::{StatusCode, header};
use serde_json::{Value, json};
use sluicegate_store::{Account, Item, Job, Queue, Status, Timestamp};

use super::{Attempt, Task};
use crate::settings::StoredSettings;
use crate::{Actor, App, Result, Site, SiteConfig, secret};

pub(crate) fn new_secret() -> Result<String> {
    Ok(format!(
        "whsec_{}",
        BASE64_STANDARD.encode(secret::random_bytes::<32>()?)
    ))
}

pub(crate) fn key(secret: &str) -> Option<Vec<u8>> {
    BASE64_STANDARD
        .decode(secret.strip_prefix("whsec_")?)
        .ok()
        .filter(|key| (24..=64).contains(&key.len()))
}

fn signature(key: &[u8], id: &str, timestamp: i64, body: &str) -> String {
    format!(
        "v1,{}",
        BASE64_STANDARD.encode(secret::sign(key, &format!("{id}.{timestamp}.{body}")))
    )
}

fn jobs(config: &SiteConfig, event_type: &str, data: impl Fn() -> Value) -> Vec<Job> {
    let job = |url: &String| {
        let event = json!({ "type": event_type, "timestamp": Timestamp::now(), "data": data() });
        Task::Webhook {
            url: url.clone(),
            event,
        }
        .job(config, Queue::Deliveries)
    };
    config
        .settings()
        .webhooks
        .iter()
        .filter(|hook| !hook.disabled)
        .map(|hook| job(&hook.url))
        .collect()
}

pub(super) fn for_item(config: &SiteConfig, previous: Status, item: &Item) -> Vec<Job> {
    jobs(config, "submission.status_changed", || {
        json!({
            "id": item.id,
            "external_id": item.external_id,
            "kind": item.kind,
            "status": item.status,
            "previous_status": previous,
            "visible": item.status == Status::Approved,
            "version": item.version,
        })
    })
}

pub(crate) fn for_account(config: &SiteConfig, account: &Account) -> Vec<Job> {
    jobs(
        config,
        "account.status_changed",
        || json!({ "id": account.id, "status": account.status, "until": account.suspended_until, "version": account.version }),
    )
}

impl App {
    pub(super) async fn send_webhook(
        &self,
        site: &Arc<Site>,
        id: &str,
        url: &str,
        event: &Value,
    ) -> Result<Attempt> {
        let config = site.config();
        let hook = config
            .settings()
            .webhooks
            .iter()
            .find(|hook| hook.url == url && !hook.disabled);
        let Some(key) = hook.and_then(|hook| key(&hook.secret)) else {
            return Ok(Attempt::needless("the webhook was removed or disabled"));
        };
        let (body, now) = (event.to_string(), secret::unix_now());
        let request = self
            .outside
            .client()
            .post(url)
            .header(header::CONTENT_TYPE, "application/json");
        let request = request
            .header("webhook-id", id)
            .header("webhook-timestamp", now);
        let attempt = Attempt::send(
            request
                .header("webhook-signature", signature(&key, id, now, &body))
                .body(body),
        )
        .await;
        if attempt.status == Some(StatusCode::GONE) {
            let disable = |stored: &mut StoredSettings| {
                stored
                    .settings
                    .webhooks
                    .iter_mut()
                    .filter(|hook| hook.url == url)
                    .for_each(|hook| hook.disabled = true);
            };
            self.change_settings(
                &Actor::system(Arc::clone(site), "outbox"),
                "disable",
                "webhooks",
                disable,
            )
            .await?;
        }
        Ok(attempt)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn signs_as_the_reference_library_does() {
        let signature = super::signature(&[0; 24], "m1", 1_700_000_000, "{}");
        assert_eq!(signature, "v1,8bL+ivnTZdGGGoX/WTBgwdF5uZD/UuWUbwDNrANAUDc=");
    }
}
