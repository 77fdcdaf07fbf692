//! Every decision from the console, on one item or many.

use serde::Deserialize;
use sluicegate_app::moderation::{Action, Decision};

use super::card::target;
use super::queue::PAGE_SIZE;
use super::visit::{Notice, Page, Posted};

#[derive(Deserialize)]
struct Form {
    action: Action,
    reason: Option<String>,
    #[serde(default)]
    back: String,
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

pub(super) async fn decide(Posted(visit, fields): Posted) -> Page {
    let Form {
        action,
        reason,
        back,
    } = fields.parse()?;
    let parse = |target: &String| {
        target
            .split_once('_')
            .map(|(id, version)| (id.to_owned(), version.parse().ok()))
    };
    let targets: Vec<_> = fields.all("item").iter().filter_map(parse).collect();
    if targets.is_empty() {
        return visit.done(&back, "Nothing was selected.");
    }
    let results = visit
        .app
        .decide_many(
            &visit.actor,
            &targets,
            &Decision {
                reason,
                ..action.into()
            },
        )
        .await?;
    let decided: Vec<String> = results.iter().flatten().map(target).collect();
    let mut text = match decided.len() {
        0 => String::new(),
        1 => format!("{}.", past_tense(action)),
        count => format!("{}: {count} items.", past_tense(action)),
    };
    if let Some(error) = results.iter().find_map(|result| result.as_ref().err()) {
        let which = if results.len() == 1 {
            "It was".to_owned()
        } else {
            format!("{} were", results.len() - decided.len())
        };
        text += &format!(" {which} left alone: {error}.");
    }
    let can_undo = !matches!(action, Action::Undo | Action::Erase) && decided.len() <= PAGE_SIZE;
    visit.go_with(
        &back,
        &Notice {
            text: text.trim().to_owned(),
            undo: if can_undo { decided } else { Vec::new() },
        },
    )
}
