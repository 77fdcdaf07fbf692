//! StopForumSpam's lists of addresses and mail addresses.

use sluicegate_engine::{Finding, SignalId, Submission};

use super::{Answer, Reply, address, garbled, quoted};
use crate::App;
use crate::screening::reputation::is_public;
use crate::settings::Service;

pub(super) fn fields(submission: &Submission) -> Vec<(&'static str, String)> {
    let ip = submission
        .ip()
        .filter(|&ip| is_public(ip))
        .map(|ip| ("ip", ip.to_string()));
    let email = Some(submission.author.email.trim())
        .filter(|email| email.contains('@'))
        .map(|email| ("email", email.to_owned()));
    ip.into_iter().chain(email).collect()
}

impl App {
    pub(super) async fn ask_stopforumspam(
        &self,
        service: &Service,
        submission: &Submission,
    ) -> Answer<Option<Finding>> {
        let asked = fields(submission);
        let request = self
            .outside
            .client()
            .post(address(
                service,
                "https://api.stopforumspam.org",
                "/api?json",
            ))
            .form(&asked);
        let reply = Reply::to(request).await?.successful()?.json()?;
        if reply["success"] != 1 {
            return Err(reply["error"]
                .as_str()
                .map_or_else(garbled, |error| format!("it refused: {}", quoted(error))));
        }
        let listed = asked
            .iter()
            .filter(|(field, _)| reply[field]["appears"] == 1);
        let confident = listed.map(|(field, _)| {
            (
                reply[field]["confidence"]
                    .as_f64()
                    .unwrap_or(50.0)
                    .clamp(0.0, 100.0),
                field,
            )
        });
        Ok(confident
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(confidence, field)| {
                let what = if *field == "ip" {
                    "address"
                } else {
                    "mail address"
                };
                let evidence = format!("the {what} is listed, with {confidence:.0}% confidence");
                Finding::new(SignalId::StopForumSpam, evidence)
                    .with_strength(confidence as f32 / 100.0)
            }))
    }
}
