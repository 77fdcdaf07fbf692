//! Every decision from the console, on one item or many.

use serde::Deserialize;
use sluicegate_app::Error;
use sluicegate_app::moderation::{self, Action, Decision, Target};
use sluicegate_store::{Item, ItemId};

use super::failure::Page;
use super::posted::Posted;
use super::queue::PAGE_SIZE;
use super::shell::Notice;
use super::signed_in::SignedIn;

/// The form also has an `item` field, holding a [`target`], for each item to decide on.
#[derive(Deserialize)]
struct DecisionForm {
    action: Action,
    reason: Option<String>,
    /// The page to return to.
    #[serde(default)]
    back: String,
}

/// How a form names an item, together with the version that was on the screen.
pub(super) fn target(item: &Item) -> String {
    format!("{}_{}", item.id, item.version)
}

/// The id and the version in a [`target`].
fn parse_target(target: &str) -> Option<Target> {
    let (id, version) = target.split_once('_')?;
    Some(Target {
        id: ItemId::new(id),
        version: version.parse().ok(),
    })
}

pub(super) async fn decide(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;
    let DecisionForm {
        action,
        reason,
        back,
    } = form.parse()?;

    let targets: Vec<Target> = form
        .all("item")
        .iter()
        .filter_map(|target| parse_target(target))
        .collect();
    if targets.is_empty() {
        return signed_in.redirect(&back, "Nothing was selected.");
    }

    let decision = Decision {
        reason,
        ..action.into()
    };
    let results = moderation::decide_many(app, actor, &targets, &decision).await?;

    let mut decided = Vec::new();
    let mut errors = Vec::new();
    for result in results {
        match result {
            Ok(item) => decided.push(target(&item)),
            Err(error) => errors.push(error),
        }
    }

    let text = summary(action, decided.len(), &errors);

    // The targets travel in a cookie, which has room for one page of the queue.
    let is_reversible = !matches!(action, Action::Undo | Action::Erase);
    let undo = if is_reversible && decided.len() <= PAGE_SIZE {
        decided
    } else {
        Vec::new()
    };

    signed_in.redirect_with_notice(&back, &Notice { text, undo })
}

/// Says how many items were decided, and why the first of the others was not.
fn summary(action: Action, decided: usize, errors: &[Error]) -> String {
    let mut sentences = Vec::new();

    match decided {
        0 => {}
        1 => sentences.push(format!("{}.", past_tense(action))),
        _ => sentences.push(format!("{}: {decided} items.", past_tense(action))),
    }

    match errors {
        [] => {}
        [error] if decided == 0 => sentences.push(format!("It was left alone: {error}.")),
        [error] => sentences.push(format!("One was left alone: {error}.")),
        [error, ..] => sentences.push(format!("{} were left alone: {error}.", errors.len())),
    }

    sentences.join(" ")
}

fn past_tense(action: Action) -> &'static str {
    match action {
        Action::Approve => "Approved",
        Action::Unflag => "Unflagged",
        Action::Reinstate => "Reinstated",
        Action::Spam => "Marked as spam",
        Action::Reject => "Rejected",
        Action::Suspend => "Suspended",
        Action::Escalate => "Escalated",
        Action::Undo => "Taken back",
        Action::Erase => "Erased",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_summary_counts_items_only_when_there_are_several() {
        assert_eq!(summary(Action::Approve, 1, &[]), "Approved.");
        assert_eq!(summary(Action::Spam, 3, &[]), "Marked as spam: 3 items.");
    }

    #[test]
    fn the_summary_gives_the_first_error() {
        let errors = [Error::NotFound("item"), Error::NotFound("site")];

        assert_eq!(
            summary(Action::Reject, 0, &errors[..1]),
            "It was left alone: there is no such item."
        );
        assert_eq!(
            summary(Action::Reject, 1, &errors),
            "Rejected. 2 were left alone: there is no such item."
        );
    }
}
