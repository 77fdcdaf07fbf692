//! StopForumSpam's lists of IP addresses and mail addresses.

use futures_util::future::BoxFuture;
use serde_json::Value;
use sluicegate_engine::{Finding, SignalId, Submission};

use super::error::ProviderError;
use super::http::{Http, fetch_json};
use super::provider::{Answer, Provider};
use crate::settings::Service;
use crate::support::net::is_public;

const DEFAULT_URL: &str = "https://api.stopforumspam.org";
/// In percent, for a listing that states no confidence.
const DEFAULT_CONFIDENCE: f64 = 50.0;

pub(super) struct StopForumSpam<'a> {
    pub http: &'a Http,
    pub service: &'a Service,
}

/// One thing to look up.
struct Lookup {
    /// The name of the request's field, and of the reply's.
    field: &'static str,
    /// What the evidence calls it.
    description: &'static str,
    value: String,
}

impl Provider for StopForumSpam<'_> {
    type Output = Option<Finding>;

    fn name(&self) -> &'static str {
        SignalId::StopForumSpam.as_str()
    }

    fn can_judge(&self, submission: &Submission) -> bool {
        !lookups(submission).is_empty()
    }

    fn ask<'a>(&'a self, submission: &'a Submission) -> BoxFuture<'a, Answer<Option<Finding>>> {
        Box::pin(async move {
            let lookups = lookups(submission);
            let fields: Vec<(&str, &str)> = lookups
                .iter()
                .map(|lookup| (lookup.field, lookup.value.as_str()))
                .collect();

            let url = self.service.url_of(DEFAULT_URL, "/api?json");
            let request = self.http.post(&url)?.form(&fields);
            let reply = fetch_json(request).await?;
            read_reply(&reply, &lookups)
        })
    }
}

fn lookups(submission: &Submission) -> Vec<Lookup> {
    let mut lookups = Vec::new();
    if let Some(ip) = submission.ip()
        && is_public(ip)
    {
        lookups.push(Lookup {
            field: "ip",
            description: "address",
            value: ip.to_string(),
        });
    }

    let email = submission.author.email.trim();
    if email.contains('@') {
        lookups.push(Lookup {
            field: "email",
            description: "mail address",
            value: email.to_owned(),
        });
    }
    lookups
}

/// A finding for the listing that the service is surest of, if anything is listed.
fn read_reply(reply: &Value, lookups: &[Lookup]) -> Answer<Option<Finding>> {
    if reply["success"] != 1 {
        return Err(match reply["error"].as_str() {
            Some(words) => ProviderError::refused(words),
            None => ProviderError::Garbled,
        });
    }

    let surest = lookups
        .iter()
        .filter_map(|lookup| Some((lookup, confidence(&reply[lookup.field])?)))
        .max_by(|(_, a), (_, b)| a.total_cmp(b));
    let Some((lookup, confidence)) = surest else {
        return Ok(None);
    };

    let what = lookup.description;
    let evidence = format!("the {what} is listed, with {confidence:.0}% confidence");
    let finding = Finding::new(SignalId::StopForumSpam, evidence);
    Ok(Some(finding.with_strength(confidence as f32 / 100.0)))
}

/// In percent, or `None` if the entry is not listed.
fn confidence(entry: &Value) -> Option<f64> {
    if entry["appears"] != 1 {
        return None;
    }

    let stated = entry["confidence"].as_f64().unwrap_or(DEFAULT_CONFIDENCE);
    Some(stated.clamp(0.0, 100.0))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::mock::Mock;
    use super::*;

    #[tokio::test]
    async fn a_private_address_is_not_sent_and_a_listed_mailbox_is_found() {
        let reply = json!({"success": 1, "email": {"appears": 1, "confidence": 87.6}});
        let mock = Mock::answering(&reply.to_string());
        let provider = StopForumSpam {
            http: &Http::direct(),
            service: &mock.service(),
        };
        let mut submission = Submission::default();
        submission.context.ip = "10.0.0.1".to_owned();
        assert!(!provider.can_judge(&submission));
        submission.author.email = "a@mail.example".to_owned();

        let finding = provider.ask(&submission).await.unwrap().unwrap();

        assert_eq!(mock.request(), "POST /api?json email=a%40mail.example");
        assert_eq!(
            finding.evidence,
            "the mail address is listed, with 88% confidence"
        );
    }
}
