//! Checking a comment, and correcting a verdict.

use axum::response::{IntoResponse, Response};
use sluicegate_app::Error;
use sluicegate_app::flows::akismet::{self, Check};
use sluicegate_app::screening::Submitted;
use sluicegate_engine::Label;

use super::answer::Answer;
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

pub(super) async fn check(shared: State, call: Call) -> Result<Response, Refusal> {
    if call.is_guaranteed_spam() {
        return Ok(call.respond(Answer::Spam, None));
    }
    if call.is_by_administrator() {
        return Ok(call.respond(Answer::Publish, None));
    }

    let judged = if call.is_to_be_stored() {
        judge_and_store(&shared, &call).await
    } else {
        let answer = judge_only(&shared, &call).await;
        answer.map(|answer| call.respond(answer, None))
    };

    // What could not be judged is never answered as clean.
    let unjudged = |help: &str| (debug_help(help), call.respond(Answer::Unjudged, None));
    match judged {
        Ok(response) => Ok(response),
        Err(Error::NothingToJudge(_)) if call.is_understood() => {
            Ok(call.respond(Answer::Publish, None))
        }
        Err(Error::NothingToJudge(_)) => Ok(unjudged(
            "No comment was found. Send it as comment_content, in a form.",
        )
        .into_response()),
        Err(invalid @ Error::Invalid { .. }) => Ok(unjudged(&invalid.to_string()).into_response()),
        Err(error) => Err(error.into()),
    }
}

async fn judge_only(shared: &State, call: &Call) -> Result<Answer, Error> {
    let submission = call.submission(call.escaping_of_check());
    let verdict = akismet::test(&shared.app, &call.client, submission).await?;
    Ok(verdict.outcome.into())
}

async fn judge_and_store(shared: &State, call: &Call) -> Result<Response, Error> {
    let check = Check {
        submission: call.submission(call.escaping_of_check()),
        callback_url: call.field("callback"),
        can_hold: call.can_hold(),
        is_recheck: call.is_recheck(),
    };

    match akismet::check(&shared.app, &call.client, check).await {
        Ok(Submitted { item, replayed }) => {
            if !replayed {
                shared.metrics.count(&item.verdict);
            }
            Ok(call.respond(item.status.into(), Some(item.id.into())))
        }
        // A flood is no longer stored, but each call still gets its verdict.
        Err(Error::RateLimited { .. }) => {
            let answer = match judge_only(shared, call).await? {
                Answer::Publish => Answer::Wait,
                suspect => suspect,
            };
            Ok(call.respond(answer, None))
        }
        Err(error) => Err(error),
    }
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

    /// An editor's note is no visitor's, and a pingback that passes its first check comes again.
    fn is_to_be_stored(&self) -> bool {
        let is_note = self.field("comment_type") == "note";
        !self.is_test() && !is_note && self.field("akismet_pre_check").is_empty()
    }

    /// Whether the body was understood, even if the comment in it is empty.
    fn is_understood(&self) -> bool {
        const KNOWN: [&str; 3] = ["blog", "user_ip", "comment_content"];
        const MISNAMED_TEXTS: [&str; 6] = [
            "comment_contents",
            "comment",
            "content",
            "text",
            "message",
            "body",
        ];

        let has_misnamed_text = MISNAMED_TEXTS
            .iter()
            .any(|name| !self.field(name).is_empty());
        KNOWN.iter().any(|name| self.has_field(name)) && !has_misnamed_text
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
}
