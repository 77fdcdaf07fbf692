//! Who must be told of a change to an item.

use sluicegate_engine::{Label, SignalId};
use sluicegate_store::{Item, Job, Status, Timestamp};

use super::alerts;
use super::task::Task;
use super::webhooks;
use crate::settings::AlertEvent;
use crate::site::Actor;

/// What a callback says of an item in this status. Its client knows only spam and not spam, so it
/// is told nothing while the item waits for a moderator.
pub(crate) fn callback_label(status: Status) -> Option<Label> {
    match status {
        Status::Approved => Some(Label::Ham),
        Status::Rejected | Status::Blocked | Status::Suspended | Status::Escalated => {
            Some(Label::Spam)
        }
        Status::Flagged | Status::Pending | Status::Erased => None,
    }
}

/// The jobs that a change calls for.
pub(super) fn jobs_for_change(
    actor: &Actor,
    before: &Item,
    after: &Item,
    now: Timestamp,
) -> Vec<Job> {
    let config = actor.site.config();
    let mut jobs = Vec::new();

    if after.status != before.status {
        jobs.extend(webhooks::for_item(&config, before.status, after, now));

        if after.status == Status::Escalated {
            let event = AlertEvent::Escalated;
            jobs.extend(alerts::about_item(&config, event, &after.id, now));
        }
    }

    // The client may be holding a comment that was let through here, so an approval is always news.
    let is_newly_approved = after.label == Some(Label::Ham) && before.label != after.label;
    let is_news = after.status != before.status || is_newly_approved;
    // A decision that came from the client is not sent back to it.
    if is_news && wants_callback(after) && !actor.channel.receives_callbacks {
        let submission = after.id.clone();
        jobs.push(Task::Callback { submission }.into_job(after.site, now));
    }

    if after.label != before.label && akismet_was_wrong(after) {
        let submission = after.id.clone();
        jobs.push(Task::Feedback { submission }.into_job(after.site, now));
    }
    jobs
}

fn wants_callback(item: &Item) -> bool {
    item.extras.callback.is_some() && callback_label(item.status).is_some()
}

/// Whether Akismet was asked for a second opinion, and a person's label contradicts it.
fn akismet_was_wrong(item: &Item) -> bool {
    let Some(opinion) = item.verdict.signal(SignalId::Akismet) else {
        return false;
    };

    let said_spam = opinion.weight > 0.0;
    item.label.is_some_and(|label| label.is_spam() != said_spam)
}
