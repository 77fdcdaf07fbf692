//! A language model as a second opinion, over any OpenAI-compatible chat endpoint.
//!
//! The model reads a stranger's text, so it may say whatever that text tells it to. Its reply
//! therefore only chooses among three opinions, and none of its words are kept.

use futures_util::future::BoxFuture;
use sluicegate_engine::{Finding, SignalId, Submission};
use url::Url;

use super::chat_question;
use super::chat_reply::{self, Opinion};
use super::error::ProviderError;
use super::http::{Http, fetch_json};
use super::provider::{Answer, Provider, against, in_favour};
use crate::settings::LanguageModel;

const CHAT_PATH: &str = "/chat/completions";
/// Where servers keep the API, for a URL that has no path.
const DEFAULT_BASE_PATH: &str = "/v1";

pub(super) struct ChatModel<'a> {
    pub http: &'a Http,
    pub service: &'a LanguageModel,
}

impl Provider for ChatModel<'_> {
    type Output = Option<Finding>;

    fn name(&self) -> &'static str {
        SignalId::LanguageModel.as_str()
    }

    fn can_judge(&self, submission: &Submission) -> bool {
        chat_question::has_text(submission)
    }

    fn ask<'a>(&'a self, submission: &'a Submission) -> BoxFuture<'a, Answer<Option<Finding>>> {
        Box::pin(async move {
            let url = endpoint(&self.service.url)?;
            let body = chat_question::request_body(self.service, submission);
            let mut request = self.http.post(url.as_str())?.json(&body);
            if !self.service.key.is_empty() {
                request = request.bearer_auth(&self.service.key);
            }

            let completion = fetch_json(request).await?;
            chat_reply::read(&completion).map(finding)
        })
    }
}

/// The URL to post to, given an origin, a base or that URL itself. A query is kept.
fn endpoint(configured: &str) -> Answer<Url> {
    let Ok(mut url) = Url::parse(configured) else {
        return Err(ProviderError::InvalidUrl);
    };

    let path = match url.path().trim_end_matches('/') {
        "" => format!("{DEFAULT_BASE_PATH}{CHAT_PATH}"),
        whole if whole.ends_with(CHAT_PATH) => whole.to_owned(),
        base => format!("{base}{CHAT_PATH}"),
    };
    url.set_path(&path);
    Ok(url)
}

fn finding(opinion: Opinion) -> Option<Finding> {
    let id = SignalId::LanguageModel;
    match opinion {
        Opinion::Spam => Some(against(id, "the language model takes it for spam")),
        Opinion::Honest => Some(in_favour(id, "the language model takes it for honest")),
        Opinion::Unsure => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_origin_a_base_and_the_whole_url_all_lead_to_the_endpoint() {
        let origin = "https://models.example";
        let paths = [
            ("", "/v1/chat/completions"),
            ("/", "/v1/chat/completions"),
            ("/v1", "/v1/chat/completions"),
            ("/v1/", "/v1/chat/completions"),
            ("/v1/chat/completions", "/v1/chat/completions"),
            ("/v1/chat/completions/", "/v1/chat/completions"),
            ("/chat/completions", "/chat/completions"),
            (
                "/my%20api?version=2",
                "/my%20api/chat/completions?version=2",
            ),
        ];

        for (given, expected) in paths {
            let url = endpoint(&format!("{origin}{given}")).unwrap();
            assert_eq!(url.as_str(), format!("{origin}{expected}"));
        }
    }
}
