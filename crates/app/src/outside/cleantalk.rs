//! CleanTalk as a second opinion.

use std::time::Duration;

use futures_util::future::BoxFuture;
use serde_json::{Value, json};
use sluicegate_engine::{Finding, SignalId, Submission};

use super::error::{ProviderError, quote};
use super::http::{Http, fetch_json};
use super::provider::{Answer, Provider, against, in_favour, whole_text};
use crate::settings::Service;

const DEFAULT_URL: &str = "https://moderate.cleantalk.org";
/// The codes that are about the operator's account, and not about the submission.
const ACCOUNT_FAULTS: [&str; 4] = [
    "KEY_NOT_FOUND",
    "SERVICE_DISABLED",
    "SERVICE_FREEZED",
    "TRIAL_EXPIRED",
];

pub(super) struct CleanTalk<'a> {
    pub http: &'a Http,
    pub service: &'a Service,
    pub form_open_for: Option<Duration>,
}

impl Provider for CleanTalk<'_> {
    type Output = Option<Finding>;

    fn name(&self) -> &'static str {
        SignalId::CleanTalk.as_str()
    }

    /// It refuses whatever comes from nobody.
    fn can_judge(&self, submission: &Submission) -> bool {
        submission.ip().is_some() || !submission.author.email.is_empty()
    }

    fn ask<'a>(&'a self, submission: &'a Submission) -> BoxFuture<'a, Answer<Option<Finding>>> {
        Box::pin(async move {
            let url = self.service.url_of(DEFAULT_URL, "/api2.0");
            let request = self.http.post(&url)?.json(&self.question(submission));
            let reply = fetch_json(request).await?;
            read_reply(&reply)
        })
    }
}

impl CleanTalk<'_> {
    fn question(&self, submission: &Submission) -> Value {
        let mut question = json!({
            "auth_key": self.service.key,
            "sender_ip": submission.context.ip,
            "sender_email": submission.author.email,
            "sender_nickname": submission.author.name,
        });

        let context = &submission.context;
        if !context.user_agent.is_empty() || !context.referrer.is_empty() {
            // CleanTalk spells it so, and wants the object as text.
            let info = json!({"REFFERRER": context.referrer, "USER_AGENT": context.user_agent});
            question["sender_info"] = json!(info.to_string());
        }
        if let Some(open_for) = self.form_open_for {
            question["submit_time"] = json!(open_for.as_secs());
        }

        if submission.kind() == "signup" {
            question["method_name"] = json!("check_newuser");
        } else {
            question["method_name"] = json!("check_message");
            question["message"] = json!(whole_text(submission));
        }
        question
    }
}

fn read_reply(reply: &Value) -> Answer<Option<Finding>> {
    let codes = reply["codes"].as_str().unwrap_or("");

    // With a faulty account CleanTalk may still say `allow`, so the faults come first.
    let has_code = |wanted: &&str| codes.split(' ').any(|code| code == *wanted);
    if let Some(fault) = ACCOUNT_FAULTS.into_iter().find(has_code) {
        return Err(ProviderError::refused(fault));
    }
    if reply["errno"].as_i64().is_some_and(|errno| errno != 0) {
        let words = reply["errstr"].as_str().unwrap_or("an error");
        return Err(ProviderError::refused(words));
    }
    if reply["account_status"] == 0 {
        return Err(ProviderError::InactiveAccount);
    }

    match reply["allow"].as_i64() {
        // This only asks the visitor to send the form again.
        Some(0) if codes.contains("GREY_LIST") => Ok(None),
        Some(0) => {
            let evidence = format!("CleanTalk forbids it ({})", quote(codes));
            Ok(Some(against(SignalId::CleanTalk, evidence)))
        }
        Some(1) => Ok(Some(in_favour(SignalId::CleanTalk, "CleanTalk allows it"))),
        _ => Err(ProviderError::Garbled),
    }
}

#[cfg(test)]
mod tests {
    use super::super::mock::Mock;
    use super::*;

    async fn ask(reply: Value) -> Answer<Option<Finding>> {
        let mock = Mock::answering(&reply.to_string());
        let cleantalk = CleanTalk {
            http: &Http::direct(),
            service: &mock.service(),
            form_open_for: None,
        };
        cleantalk.ask(&Submission::comment("Hello")).await
    }

    #[tokio::test]
    async fn its_codes_are_quoted_as_plain_text() {
        let answer = ask(json!({"allow": 0, "codes": "FORBIDDEN <b>BL</b>"})).await;

        let finding = answer.unwrap().unwrap();
        assert_eq!(finding.evidence, "CleanTalk forbids it (FORBIDDEN bBLb)");
    }

    #[tokio::test]
    async fn an_allowance_from_a_lapsed_account_is_no_verdict() {
        let answer = ask(json!({"allow": 1, "codes": "ALLOWED TRIAL_EXPIRED"})).await;

        assert_eq!(answer.unwrap_err().to_string(), "it refused: TRIAL_EXPIRED");
    }
}
