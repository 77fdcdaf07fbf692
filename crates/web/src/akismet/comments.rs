//! Checking a comment, and correcting a verdict.

use axum::response::{IntoResponse, Response};
use sluicegate_app::Error;
use sluicegate_engine::{Label, Outcome, Submission};
use sluicegate_store::Status;

use super::call::Call;
use super::{Refusal, debug_help};
use crate::State;

const THANKS: &str = "Thanks for making the web a better place.";

#[derive(Clone, Copy)]
enum Answer {
    Publish,
    Hold,
    Spam,
    Discard,
}

impl Call {
    /// Takes only the fields that are used. WordPress forwards every form field and header, passwords included.
    fn submission(&self, slashed: bool) -> Submission {
        let text = |name| {
            if slashed {
                unslash(self.field(name))
            } else {
                self.field(name).to_owned()
            }
        };
        let mut submission = Submission::comment(text("comment_content"));
        submission.kind = match self.field("comment_type") {
            "contact-form" | "contact_form" => "message",
            kind if self.client.has_kind(kind) => kind,
            _ => "comment",
        }
        .to_owned();
        let (author, context) = (&mut submission.author, &mut submission.context);
        (author.name, author.email, author.url) = (
            text("comment_author"),
            text("comment_author_email"),
            text("comment_author_url"),
        );
        if self.is_wordpress && self.field("user_ID").parse::<u64>().is_ok_and(|id| id > 0) {
            author.id = text("user_ID");
        }
        if self
            .field("user_ip")
            .trim()
            .parse::<std::net::IpAddr>()
            .is_ok()
        {
            context.ip = text("user_ip");
        }
        (context.user_agent, context.referrer) = (text("user_agent"), text("referrer"));
        (context.page, context.language) = (text("permalink"), text("blog_lang"));
        submission.form.honeypot = self.field(self.field("honeypot_field_name")).to_owned();
        submission
    }

    fn is_test(&self) -> bool {
        ["1", "true"]
            .iter()
            .any(|yes| self.field("is_test").eq_ignore_ascii_case(yes))
    }

    /// The documented test values.
    fn guaranteed(&self) -> Option<Answer> {
        let spam = matches!(
            self.field("comment_author"),
            "akismet-guaranteed-spam" | "viagra-test-123"
        ) || self.field("comment_author_email") == "akismet-guaranteed-spam@example.com";
        let administrator = self
            .field("user_role")
            .split(',')
            .any(|role| role.trim() == "administrator");
        spam.then_some(Answer::Spam)
            .or(administrator.then_some(Answer::Publish))
    }

    fn respond(&self, answer: Answer, guid: Option<String>) -> Response {
        let guid = guid.map(|guid| [("x-akismet-guid", guid)]);
        match answer {
            Answer::Publish => (guid, "false").into_response(),
            // The other way to hold, `recheck-after`, has WordPress publish the comment when the time runs out.
            Answer::Hold if self.is_wordpress => {
                (guid, [("x-akismet-error", "held for review")], "false").into_response()
            }
            Answer::Hold | Answer::Spam => (guid, "true").into_response(),
            Answer::Discard => (guid, [("x-akismet-pro-tip", "discard")], "true").into_response(),
        }
    }
}

/// WordPress's live checks carry PHP's added slashes; its rechecks and feedback do not.
fn unslash(text: &str) -> String {
    let mut characters = text.chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|c| {
            if c == '\\' {
                characters.next()
            } else {
                Some(c)
            }
        })
    })
    .collect()
}

pub(super) async fn check(shared: State, call: Call) -> Result<Response, Refusal> {
    if let Some(answer) = call.guaranteed() {
        return Ok(call.respond(answer, None));
    }
    let recheck = !call.field("recheck_reason").is_empty();
    let submission = call.submission(call.is_wordpress && !recheck);
    let judged = if call.is_test() {
        shared
            .app
            .akismet_test(&call.client, submission)
            .await
            .map(|verdict| match verdict.outcome {
                Outcome::Allow => (Answer::Publish, None),
                Outcome::Review => (Answer::Hold, None),
                Outcome::Block => (Answer::Discard, None),
            })
    } else {
        shared
            .app
            .akismet_check(&call.client, submission, call.field("callback"), recheck)
            .await
            .map(|item| {
                shared.metrics.count(&item.verdict);
                let answer = match item.status {
                    Status::Approved => Answer::Publish,
                    Status::Pending | Status::Flagged => Answer::Hold,
                    Status::Blocked => Answer::Discard,
                    Status::Rejected | Status::Suspended | Status::Escalated | Status::Erased => {
                        Answer::Spam
                    }
                };
                (answer, Some(item.id))
            })
    };
    match judged {
        Ok((answer, guid)) => Ok(call.respond(answer, guid)),
        // The client keeps what we would not take, and a person there decides. Clients treat debug help as a failure.
        Err(Error::RateLimited { .. }) => Ok(call.respond(Answer::Hold, None)),
        Err(Error::Invalid { reason, .. }) if reason.starts_with("nothing to judge") => {
            Ok(call.respond(Answer::Publish, None))
        }
        Err(invalid @ Error::Invalid { .. }) => Ok((
            debug_help(&invalid.to_string()),
            call.respond(Answer::Hold, None),
        )
            .into_response()),
        Err(error) => Err(error.into()),
    }
}

async fn correct(shared: State, call: Call, label: Label) -> Result<&'static str, Refusal> {
    if call.is_test() || matches!(call.guaranteed(), Some(Answer::Spam)) {
        return Ok(THANKS);
    }
    let guid = ["guid", "akismet_guid", "comment_guid"]
        .map(|name| call.field(name))
        .into_iter()
        .find(|guid| !guid.is_empty());
    match shared
        .app
        .akismet_feedback(
            &call.client,
            guid.unwrap_or_default(),
            call.submission(false),
            label,
        )
        .await
    {
        // An empty comment has nothing to teach.
        Ok(()) | Err(Error::Invalid { .. }) => Ok(THANKS),
        Err(error) => Err(error.into()),
    }
}

pub(super) async fn submit_spam(shared: State, call: Call) -> Result<&'static str, Refusal> {
    correct(shared, call, Label::Spam).await
}

pub(super) async fn submit_ham(shared: State, call: Call) -> Result<&'static str, Refusal> {
    correct(shared, call, Label::Ham).await
}
