//! Checking a comment, and correcting a verdict.

use axum::response::{IntoResponse, Response};
use sluicegate_app::Error;
use sluicegate_app::flows::akismet;
use sluicegate_engine::{Label, Outcome, Submission};
use sluicegate_store::Status;

use super::call::Call;
use super::refusal::{Refusal, debug_help};
use super::submission::Escaping;
use crate::State;

const THANKS: &str = "Thanks for making the web a better place.";

/// The values that Akismet documents as always spam, for clients to test with.
const GUARANTEED_SPAM_AUTHORS: [&str; 2] = ["akismet-guaranteed-spam", "viagra-test-123"];
const GUARANTEED_SPAM_EMAIL: &str = "akismet-guaranteed-spam@example.com";

/// The fields in which clients send back the id that a check gave them.
const GUID_FIELDS: [&str; 3] = ["guid", "akismet_guid", "comment_guid"];

/// What the client is to do with a comment.
#[derive(Clone, Copy)]
enum Answer {
    Publish,
    /// Keep it for a moderator.
    Hold,
    /// Put it in the spam folder.
    Spam,
    /// Drop it without keeping a copy.
    Discard,
}

impl From<Outcome> for Answer {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Allow => Self::Publish,
            Outcome::Review => Self::Hold,
            Outcome::Block => Self::Discard,
        }
    }
}

impl From<Status> for Answer {
    fn from(status: Status) -> Self {
        match status {
            Status::Approved => Self::Publish,
            Status::Pending | Status::Flagged => Self::Hold,
            Status::Blocked => Self::Discard,
            Status::Rejected | Status::Suspended | Status::Escalated | Status::Erased => Self::Spam,
        }
    }
}

pub(super) async fn check(shared: State, call: Call) -> Result<Response, Refusal> {
    if call.is_guaranteed_spam() {
        return Ok(call.respond(Answer::Spam, None));
    }
    if call.is_by_administrator() {
        return Ok(call.respond(Answer::Publish, None));
    }

    let submission = call.submission(call.escaping_of_check());
    let judged = if call.is_test() {
        judge_only(&shared, &call, submission).await
    } else {
        judge_and_store(&shared, &call, submission).await
    };

    // A comment that Sluicegate will not take is held, so that a person on the client's side
    // decides on it.
    match judged {
        Ok(response) => Ok(response),
        // This one gets no debug help, which clients treat as a failure.
        Err(Error::RateLimited { .. }) => Ok(call.respond(Answer::Hold, None)),
        Err(Error::NothingToJudge(_)) => Ok(call.respond(Answer::Publish, None)),
        Err(invalid @ Error::Invalid { .. }) => {
            let help = debug_help(&invalid.to_string());
            Ok((help, call.respond(Answer::Hold, None)).into_response())
        }
        Err(error) => Err(error.into()),
    }
}

async fn judge_only(
    shared: &State,
    call: &Call,
    submission: Submission,
) -> Result<Response, Error> {
    let verdict = akismet::test(&shared.app, &call.client, submission).await?;
    Ok(call.respond(Answer::from(verdict.outcome), None))
}

async fn judge_and_store(
    shared: &State,
    call: &Call,
    submission: Submission,
) -> Result<Response, Error> {
    let callback_url = call.field("callback");
    let item = if call.is_recheck() {
        akismet::recheck(&shared.app, &call.client, submission, callback_url).await?
    } else {
        akismet::check(&shared.app, &call.client, submission, callback_url).await?
    };

    shared.metrics.count(&item.verdict);
    Ok(call.respond(Answer::from(item.status), Some(item.id.into())))
}

pub(super) async fn submit_spam(shared: State, call: Call) -> Result<&'static str, Refusal> {
    correct(shared, call, Label::Spam).await
}

pub(super) async fn submit_ham(shared: State, call: Call) -> Result<&'static str, Refusal> {
    correct(shared, call, Label::Ham).await
}

async fn correct(shared: State, call: Call, label: Label) -> Result<&'static str, Refusal> {
    // A client's tests must not teach the model.
    if call.is_test() || call.is_guaranteed_spam() {
        return Ok(THANKS);
    }

    let submission = call.submission(Escaping::Plain);
    let taught = akismet::feedback(&shared.app, &call.client, call.guid(), submission, label).await;

    match taught {
        // An empty or invalid comment has nothing to teach.
        Ok(()) | Err(Error::NothingToJudge(_) | Error::Invalid { .. }) => Ok(THANKS),
        Err(error) => Err(error.into()),
    }
}

impl Call {
    fn is_test(&self) -> bool {
        let value = self.field("is_test");
        value == "1" || value.eq_ignore_ascii_case("true")
    }

    fn is_guaranteed_spam(&self) -> bool {
        GUARANTEED_SPAM_AUTHORS.contains(&self.field("comment_author"))
            || self.field("comment_author_email") == GUARANTEED_SPAM_EMAIL
    }

    /// Akismet documents that an administrator's comment always passes.
    fn is_by_administrator(&self) -> bool {
        let mut roles = self.field("user_role").split(',');
        roles.any(|role| role.trim() == "administrator")
    }

    /// Whether the client is asking again about a comment that it already has.
    fn is_recheck(&self) -> bool {
        !self.field("recheck_reason").is_empty()
    }

    /// WordPress's first check of a comment carries PHP's added slashes. Its rechecks and its
    /// feedback do not.
    fn escaping_of_check(&self) -> Escaping {
        if self.is_wordpress && !self.is_recheck() {
            Escaping::PhpSlashes
        } else {
            Escaping::Plain
        }
    }

    /// The id of the item that the feedback is about, or the empty string if the client kept none.
    fn guid(&self) -> &str {
        GUID_FIELDS
            .into_iter()
            .map(|name| self.field(name))
            .find(|guid| !guid.is_empty())
            .unwrap_or_default()
    }

    /// The body says whether the comment is spam, and headers say the rest. `guid` is the id of the
    /// stored item, if there is one.
    fn respond(&self, answer: Answer, guid: Option<String>) -> Response {
        let guid = guid.map(|guid| [("x-akismet-guid", guid)]);
        match answer {
            Answer::Publish => (guid, "false").into_response(),
            // An error makes WordPress hold the comment. So would `recheck-after`, but WordPress
            // then publishes the comment when the time runs out.
            Answer::Hold if self.is_wordpress => {
                (guid, [("x-akismet-error", "held for review")], "false").into_response()
            }
            // Other clients know only spam and not spam.
            Answer::Hold | Answer::Spam => (guid, "true").into_response(),
            Answer::Discard => (guid, [("x-akismet-pro-tip", "discard")], "true").into_response(),
        }
    }
}
