//! Sends an event, signed as Standard Webhooks describes.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use reqwest::{StatusCode, header};
use serde_json::Value;
use sluicegate_store::{AuditAction, JobId};

use super::attempt::Attempt;
use crate::app::App;
use crate::settings::{StoredSettings, webhook_secret};
use crate::site::{Actor, Identity, Site};
use crate::support::{Result, secret};

/// Every try carries the job's id, so that the receiver can tell a repeat.
pub(super) async fn send_webhook(
    app: &App,
    site: &Arc<Site>,
    id: &JobId,
    url: &str,
    event: &Value,
) -> Result<Attempt> {
    let Some((url, key)) = receiver(&site.config().stored, url) else {
        return Ok(Attempt::Needless("the webhook was removed or disabled"));
    };

    let body = event.to_string();
    let timestamp = app.clock.now().seconds();
    let signature = signature(&key, id, timestamp, &body);
    let request = app.outside.http.post(&url).map(|request| {
        request
            .header(header::CONTENT_TYPE, "application/json")
            .header("webhook-id", id.as_str())
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", signature)
            .body(body)
    });
    let attempt = Attempt::send(request, app.clock.now()).await;

    if matches!(attempt, Attempt::Refused(StatusCode::GONE)) {
        disable(app, site, &url).await?;
    }
    Ok(attempt)
}

/// The address and the signing key. They are looked up for each try, so a job holds no secret, and
/// outlives a change of either.
fn receiver(stored: &StoredSettings, url: &str) -> Option<(String, Vec<u8>)> {
    let webhook = stored.webhook_for(url)?;
    Some((webhook.url.clone(), webhook_secret::key(&webhook.secret)?))
}

fn signature(key: &[u8], id: &JobId, timestamp: i64, body: &str) -> String {
    let signed = secret::sign(key, &format!("{id}.{timestamp}.{body}"));
    format!("v1,{}", BASE64_STANDARD.encode(signed))
}

async fn disable(app: &App, site: &Arc<Site>, url: &str) -> Result<()> {
    let actor = Actor::system(Arc::clone(site), Identity::Outbox);
    let disable_url = |stored: &mut StoredSettings| {
        for webhook in &mut stored.settings.webhooks {
            if webhook.url == url {
                webhook.disabled = true;
            }
        }
    };

    app.sites
        .change_settings(&actor, AuditAction::Disable, "webhooks", disable_url)
        .await
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signs_as_the_reference_library_does() {
        let signature = signature(&[0; 24], &JobId::new("m1"), 1_700_000_000, "{}");

        assert_eq!(signature, "v1,8bL+ivnTZdGGGoX/WTBgwdF5uZD/UuWUbwDNrANAUDc=");
    }
}
