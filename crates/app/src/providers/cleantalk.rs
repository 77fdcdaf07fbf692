//! CleanTalk as a second opinion.

use serde_json::json;
use sluicegate_engine::{Finding, SignalId, Submission};

use super::{Answer, Reply, address, garbled, message, opinion, quoted};
use crate::App;
use crate::settings::Service;

const ACCOUNT_FAULTS: [&str; 4] = [
    "KEY_NOT_FOUND",
    "SERVICE_DISABLED",
    "SERVICE_FREEZED",
    "TRIAL_EXPIRED",
];

impl App {
    pub(super) async fn ask_cleantalk(
        &self,
        service: &Service,
        submission: &Submission,
    ) -> Answer<Option<Finding>> {
        let mut question = json!({
            "method_name": "check_newuser",
            "auth_key": service.key,
            "sender_ip": submission.context.ip,
            "sender_email": submission.author.email,
            "sender_nickname": submission.author.name,
        });
        if submission.kind() != "signup" {
            question["method_name"] = json!("check_message");
            question["message"] = json!(message(submission));
        }
        let request = self
            .outside
            .client()
            .post(address(
                service,
                "https://moderate.cleantalk.org",
                "/api2.0",
            ))
            .json(&question);
        let reply = Reply::to(request).await?.successful()?.json()?;
        let codes = reply["codes"].as_str().unwrap_or_default();
        // With a faulty account it may still say `allow`, so these come first.
        if let Some(fault) = ACCOUNT_FAULTS
            .iter()
            .find(|fault| codes.split(' ').any(|code| code == **fault))
        {
            return Err(format!("it refused: {fault}"));
        }
        if reply["errno"].as_i64().is_some_and(|errno| errno != 0) {
            return Err(format!(
                "it refused: {}",
                quoted(reply["errstr"].as_str().unwrap_or("an error"))
            ));
        }
        if reply["account_status"] == 0 {
            return Err("the account is not active".to_owned());
        }
        match reply["allow"].as_i64() {
            Some(0) => Ok(opinion(
                SignalId::CleanTalk,
                true,
                &format!("CleanTalk forbids it ({})", quoted(codes)),
            )),
            Some(1) => Ok(opinion(SignalId::CleanTalk, false, "CleanTalk allows it")),
            _ => Err(garbled()),
        }
    }
}
