//! How a verdict is put to a client. Most know only "spam" and "not spam".

use axum::http::HeaderValue;
use axum::response::{IntoResponse, Response};
use sluicegate_app::access;
use sluicegate_engine::Outcome;
use sluicegate_store::Status;

use super::call::Call;

const GUID_HEADER: &str = "x-akismet-guid";

/// What the client is to do with a comment.
#[derive(Clone, Copy)]
pub(super) enum Answer {
    Publish,
    /// Nothing speaks against it, but a moderator is to see it first.
    Wait,
    /// It may be spam, and a moderator is to decide.
    Doubt,
    Unjudged,
    /// Put it in the spam folder.
    Spam,
    /// Drop it without keeping a copy.
    Discard,
}

impl From<Outcome> for Answer {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Allow => Self::Publish,
            Outcome::Review => Self::Doubt,
            Outcome::Block => Self::Discard,
        }
    }
}

impl From<Status> for Answer {
    fn from(status: Status) -> Self {
        match status {
            Status::Approved => Self::Publish,
            Status::Pending => Self::Wait,
            Status::Flagged => Self::Doubt,
            Status::Blocked => Self::Discard,
            Status::Rejected | Status::Suspended | Status::Escalated | Status::Erased => Self::Spam,
        }
    }
}

impl Call {
    /// Only WordPress holds, and only its own comments. Its form plugins send the same user agent,
    /// and take "hold" for "not spam".
    pub(super) fn can_hold(&self) -> bool {
        let is_comment =
            self.has_field("comment_post_ID") || matches!(self.comment_type(), "" | "comment");
        self.is_wordpress && is_comment
    }

    /// The body says whether the comment is spam, and headers say the rest. `guid` is the id of the
    /// stored item, if there is one.
    pub(super) fn respond(&self, answer: Answer, guid: Option<String>) -> Response {
        let guid = guid.map(|guid| [(GUID_HEADER, guid)]);
        match answer {
            // An error makes WordPress hold the comment. So would `recheck-after`, but WordPress
            // then publishes the comment when the time runs out.
            Answer::Wait | Answer::Doubt | Answer::Unjudged if self.can_hold() => {
                (guid, [("x-akismet-error", "held for review")], "false").into_response()
            }
            Answer::Publish | Answer::Wait => (guid, "false").into_response(),
            // A person who is in doubt may still sign up.
            Answer::Doubt if self.comment_type() == "signup" => (guid, "false").into_response(),
            Answer::Doubt | Answer::Unjudged | Answer::Spam => (guid, "true").into_response(),
            Answer::Discard => (guid, [("x-akismet-pro-tip", "discard")], "true").into_response(),
        }
    }
}

/// Gives any reply to a check a guid. Without one, WordPress ignores the reply and publishes.
pub(crate) fn ensure_guid(route: &str, response: &mut Response) {
    if !route.ends_with("/comment-check") || response.headers().contains_key(GUID_HEADER) {
        return;
    }

    let random = access::new_token().unwrap_or_default();
    if let Ok(guid) = HeaderValue::try_from(format!("unstored-{random:.32}")) {
        response.headers_mut().insert(GUID_HEADER, guid);
    }
}
