//! Akismet as a second opinion. Sluicegate's own answers to Akismet's clients are in `flows`.

use std::sync::OnceLock;

use futures_util::future::BoxFuture;
use reqwest::RequestBuilder;
use sluicegate_engine::{Finding, Label, SignalId, Submission};

use super::error::{ProviderError, quote};
use super::http::{Http, Reply};
use super::provider::{Answer, Provider, against, in_favour, whole_text};
use crate::settings::Service;

const DEFAULT_URL: &str = "https://rest.akismet.com";
/// Akismet reports a problem in one of these, and may answer `false` beside it.
const PROBLEM_HEADERS: [&str; 2] = ["x-akismet-error", "x-akismet-debug-help"];

pub(crate) struct Akismet<'a> {
    pub(super) http: &'a Http,
    pub(super) service: &'a Service,
    /// The site's own URL.
    pub(super) blog: &'a str,
    /// What Akismet had to say about the account, beside a verdict that still stands.
    pub(super) alert: OnceLock<String>,
}

impl Provider for Akismet<'_> {
    type Output = Option<Finding>;

    fn name(&self) -> &'static str {
        SignalId::Akismet.as_str()
    }

    /// Akismet refuses a comment without an IP address.
    fn can_judge(&self, submission: &Submission) -> bool {
        submission.ip().is_some()
    }

    fn warning(&self) -> Option<(&'static str, String)> {
        Some((
            "akismet_alert",
            format!("Akismet says: {}", self.alert.get()?),
        ))
    }

    fn ask<'a>(&'a self, submission: &'a Submission) -> BoxFuture<'a, Answer<Option<Finding>>> {
        Box::pin(async move {
            let request = self.request("/1.1/comment-check", submission)?;
            let reply = Reply::to(request).await?;
            if let Some(alert) = reply.header("x-akismet-alert-msg") {
                self.alert.get_or_init(|| quote(alert));
            }

            let finding = read_reply(&reply)?;
            // With this, its "false" means only that it has not made up its mind.
            let is_undecided =
                reply.body == b"false" && reply.header("x-akismet-recheck-after").is_some();
            Ok((!is_undecided).then_some(finding))
        })
    }
}

impl Akismet<'_> {
    /// The request that tells Akismet how a person labelled a submission.
    pub fn feedback(&self, submission: &Submission, label: Label) -> Answer<RequestBuilder> {
        let path = match label {
            Label::Spam => "/1.1/submit-spam",
            Label::Ham => "/1.1/submit-ham",
        };
        self.request(path, submission)
    }

    fn request(&self, path: &str, submission: &Submission) -> Answer<RequestBuilder> {
        let author = &submission.author;
        let context = &submission.context;
        let comment_type = match submission.kind() {
            "message" => "contact-form",
            "organization" => "signup",
            kind => kind,
        };
        let website = if author.url.is_empty() {
            &submission.url
        } else {
            &author.url
        };
        let content = whole_text(submission);

        let mut fields = vec![
            ("api_key", self.service.key.as_str()),
            ("blog", self.blog),
            ("user_ip", &context.ip),
            ("user_agent", &context.user_agent),
            ("referrer", &context.referrer),
            ("permalink", &context.page),
            ("comment_type", comment_type),
            ("comment_author", &author.name),
            ("comment_author_email", &author.email),
            ("comment_author_url", website),
            ("comment_content", &content),
            ("blog_charset", "UTF-8"),
        ];
        fields.retain(|(_, value)| !value.is_empty());

        let url = self.service.url_of(DEFAULT_URL, path);
        Ok(self.http.post(&url)?.form(&fields))
    }
}

fn read_reply(reply: &Reply) -> Answer<Finding> {
    reply.require_success()?;
    if let Some(problem) = PROBLEM_HEADERS.iter().find_map(|name| reply.header(name)) {
        return Err(ProviderError::refused(problem));
    }

    match reply.body.as_slice() {
        b"true" => Ok(against(SignalId::Akismet, "Akismet takes it for spam")),
        b"false" => Ok(in_favour(SignalId::Akismet, "Akismet takes it for honest")),
        b"invalid" => Err(ProviderError::InvalidKey),
        _ => Err(ProviderError::Garbled),
    }
}

#[cfg(test)]
mod tests {
    use super::super::mock::Mock;
    use super::*;

    async fn ask(mock: &Mock, submission: &Submission) -> Answer<Option<Finding>> {
        let akismet = Akismet {
            http: &Http::direct(),
            service: &mock.service(),
            blog: "https://blog.example",
            alert: OnceLock::new(),
        };
        akismet.ask(submission).await
    }

    #[tokio::test]
    async fn sends_the_fields_that_are_given_and_reads_the_verdict() {
        let mock = Mock::answering("true");
        let mut submission = Submission::comment("Hello there");
        submission.kind = "message".to_owned();
        submission.context.ip = "192.0.2.1".to_owned();

        let finding = ask(&mock, &submission).await.unwrap().unwrap();

        assert_eq!(finding.evidence, "Akismet takes it for spam");
        assert_eq!(
            mock.request(),
            "POST /1.1/comment-check api_key=key&blog=https%3A%2F%2Fblog.example\
             &user_ip=192.0.2.1&comment_type=contact-form&comment_content=Hello+there\
             &blog_charset=UTF-8"
        );
    }

    #[tokio::test]
    async fn a_refused_key_is_no_verdict() {
        let mock = Mock::answering("invalid");

        let answer = ask(&mock, &Submission::comment("Hello")).await;

        assert_eq!(answer.unwrap_err(), ProviderError::InvalidKey);
    }
}
