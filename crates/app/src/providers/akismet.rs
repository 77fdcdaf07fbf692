//! Akismet as a second opinion.

use reqwest::RequestBuilder;
use sluicegate_engine::{Finding, SignalId, Submission};
use sluicegate_store::{Item, LabelColumn};

use super::{Answer, Reply, address, garbled, message, opinion, quoted};
use crate::settings::Service;
use crate::{App, SiteConfig};

impl App {
    fn akismet_request(
        &self,
        config: &SiteConfig,
        service: &Service,
        call: &str,
        submission: &Submission,
    ) -> RequestBuilder {
        let (author, context) = (&submission.author, &submission.context);
        let comment_type = match submission.kind() {
            "message" => "contact-form",
            "organization" => "signup",
            kind => kind,
        };
        let fields = [
            ("api_key", service.key.as_str()),
            (
                "blog",
                config.settings().origins.first().map_or("", String::as_str),
            ),
            ("user_ip", &context.ip),
            ("user_agent", &context.user_agent),
            ("referrer", &context.referrer),
            ("permalink", &context.page),
            ("comment_type", comment_type),
            ("comment_author", &author.name),
            ("comment_author_email", &author.email),
            (
                "comment_author_url",
                if author.url.is_empty() {
                    &submission.url
                } else {
                    &author.url
                },
            ),
            ("comment_content", &message(submission)),
            ("blog_charset", "UTF-8"),
        ];
        let given: Vec<_> = fields
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .collect();
        self.outside
            .client()
            .post(address(
                service,
                "https://rest.akismet.com",
                &format!("/1.1/{call}"),
            ))
            .form(&given)
    }

    pub(super) async fn ask_akismet(
        &self,
        config: &SiteConfig,
        service: &Service,
        submission: &Submission,
    ) -> Answer<Option<Finding>> {
        let reply = Reply::to(self.akismet_request(config, service, "comment-check", submission))
            .await?
            .successful()?;
        let header = |name| {
            reply
                .headers
                .get(name)
                .and_then(|value| value.to_str().ok())
                .map(quoted)
        };
        if let Some(problem) = header("x-akismet-error")
            .or(header("x-akismet-alert-msg"))
            .or(header("x-akismet-debug-help"))
        {
            return Err(format!("it refused: {problem}"));
        }
        match &reply.body[..] {
            b"true" => Ok(opinion(
                SignalId::Akismet,
                true,
                "Akismet takes it for spam",
            )),
            b"false" => Ok(opinion(
                SignalId::Akismet,
                false,
                "Akismet takes it for honest",
            )),
            b"invalid" => Err("it does not accept the key".to_owned()),
            _ => Err(garbled()),
        }
    }

    pub(crate) fn akismet_feedback_request(
        &self,
        config: &SiteConfig,
        item: &Item,
    ) -> Option<RequestBuilder> {
        let call = if item.label? == LabelColumn::Spam {
            "submit-spam"
        } else {
            "submit-ham"
        };
        let body = item.extras.labelled_body.as_ref().unwrap_or(&item.body);
        Some(self.akismet_request(
            config,
            config.settings().providers.akismet.as_ref()?,
            call,
            body,
        ))
    }
}
