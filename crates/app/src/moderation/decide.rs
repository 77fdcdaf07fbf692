//! Carries out a decision on one item or many.

use std::sync::Arc;

use sluicegate_engine::Label;
use sluicegate_store::{Item, ItemId, ReportStatus, Status, SubjectType};

use super::action::Action;
use super::decision::{Decision, MAX_TARGETS, Target};
use super::erasure;
use crate::app::App;
use crate::ledger::Change;
use crate::ledger::record::clean_status;
use crate::site::Actor;
use crate::support::validate::check_version;
use crate::support::{Error, Result, to_the_end};

/// Returns once the decision is on disk, and this node has learned from it.
pub async fn decide(app: &App, actor: &Actor, id: &ItemId, decision: &Decision) -> Result<Item> {
    decision.check(actor)?;

    let item = apply(app, actor, id, decision).await?;
    after_commit(app, actor, decision.action).await;
    Ok(item)
}

/// Makes one decision on many items, and returns a result for each, in order. Each succeeds or
/// fails alone, unless the database itself fails. It goes on if the caller hangs up.
pub async fn decide_many(
    app: &Arc<App>,
    actor: &Actor,
    targets: &[Target],
    decision: &Decision,
) -> Result<Vec<Result<Item>>> {
    decision.check(actor)?;
    if !(1..=MAX_TARGETS).contains(&targets.len()) {
        let reason = format!("name 1 to {MAX_TARGETS} submissions");
        return Err(Error::invalid("items", reason));
    }

    let (app, actor) = (Arc::clone(app), actor.clone());
    let (targets, decision) = (targets.to_vec(), decision.clone());
    to_the_end(async move { apply_to_each(&app, &actor, &targets, &decision).await }).await
}

async fn apply_to_each(
    app: &App,
    actor: &Actor,
    targets: &[Target],
    decision: &Decision,
) -> Result<Vec<Result<Item>>> {
    let mut results = Vec::new();
    for target in targets {
        let for_target = Decision {
            version: target.version,
            ..decision.clone()
        };
        match apply(app, actor, &target.id, &for_target).await {
            Err(outage @ Error::Store(_)) => return Err(outage),
            result => results.push(result),
        }
    }

    after_commit(app, actor, decision.action).await;
    Ok(results)
}

/// Brings this node up to date after [`apply`], once for any number of items. The decisions stand
/// even if this fails, and the background work catches up.
pub(super) async fn after_commit(app: &App, actor: &Actor, action: Action) {
    let catch_up = async {
        if action == Action::Erase {
            if !app.ledger.residue.flush_log().await? {
                tracing::warn!(
                    "erased text stays in SQLite's log until another program stops reading"
                );
            }
            // An erasure may have removed list entries.
            app.sites.reload(&actor.site).await?;
        }
        app.sites.learn(&actor.site).await
    };

    if let Err(error) = catch_up.await {
        tracing::warn!(%error, "a decision is stored but not yet learned from");
    }
}

/// Commits a decision on one item.
pub(super) async fn apply(
    app: &App,
    actor: &Actor,
    id: &ItemId,
    decision: &Decision,
) -> Result<Item> {
    let action = decision.action;
    let mut change = Change::begin(&app.ledger, actor, id).await?;

    // A retry comes before the version, which its own first try has made stale.
    if is_retry(&change, decision).await? {
        return Ok(change.abandon());
    }
    check_version(change.item().version, decision.version)?;
    check_applies(actor, action, change.item().status)?;

    match effect_of(action, actor, change.item()) {
        Effect::Rule(ruling) => rule(&mut change, actor, &ruling).await?,
        Effect::Undo => change.undo().await?,
        Effect::Erase => erasure::erase(&mut change, actor, decision.erasure_scope).await?,
    }

    change.set_idempotency_key(decision.idempotency_key.clone());
    change.save(action.audited_as(), decision.reason()).await
}

async fn is_retry(change: &Change<'_>, decision: &Decision) -> Result<bool> {
    if decision.idempotency_key.is_none() {
        return Ok(false);
    }

    let item = change.item();
    let history = change
        .transaction()
        .history(item.site, SubjectType::Submission, item.id.as_str())
        .await?;
    Ok(history.iter().any(|entry| {
        entry.idempotency_key == decision.idempotency_key
            && entry.action == decision.action.audited_as()
    }))
}

fn check_applies(actor: &Actor, action: Action, status: Status) -> Result<()> {
    if !action.may_follow(status) {
        let name = action.as_str();
        let mut reason = format!("{name} does not apply to a submission that is {status}");
        if status == Status::Escalated {
            reason.push_str(", under legal hold");
        }
        return Err(Error::Conflict(reason));
    }

    actor.require(action.role_needed(status))
}

/// What an action does to an item.
enum Effect {
    Rule(Ruling),
    Undo,
    Erase,
}

/// A person's word on an item.
struct Ruling {
    status: Status,
    /// What it teaches. `None` gives no new label.
    label: Option<Label>,
    /// What becomes of the open reports. `None` leaves them open.
    reports: Option<ReportStatus>,
}

fn effect_of(action: Action, actor: &Actor, item: &Item) -> Effect {
    use Label::{Ham, Spam};
    use ReportStatus::{Dismissed, Upheld};

    let ruling = |status, label, reports| {
        Effect::Rule(Ruling {
            status,
            label,
            reports,
        })
    };
    match action {
        Action::Approve => ruling(Status::Approved, Some(Ham), Some(Dismissed)),
        Action::Unflag => {
            let status = clean_status(actor.site.config().kind(&item.kind));
            ruling(status, Some(Ham), None)
        }
        Action::Reinstate => ruling(Status::Approved, None, Some(Dismissed)),
        Action::Spam => ruling(Status::Rejected, Some(Spam), Some(Upheld)),
        Action::Reject => ruling(Status::Rejected, None, Some(Upheld)),
        Action::Suspend => ruling(Status::Suspended, None, None),
        Action::Escalate => ruling(Status::Escalated, None, None),
        Action::Undo => Effect::Undo,
        Action::Erase => Effect::Erase,
    }
}

async fn rule(change: &mut Change<'_>, actor: &Actor, ruling: &Ruling) -> Result<()> {
    change.make_undoable();

    let item = change.item_mut();
    item.status = ruling.status;
    item.decided_by = Some(actor.name());
    if let Some(label) = ruling.label {
        label_current_text(item, label);
    } else if ruling.status == Status::Rejected && item.current_label() == Some(Label::Ham) {
        // Whoever rejects a text takes back the word that it was honest.
        item.label = None;
    }

    if let Some(outcome) = ruling.reports
        && item.open_reports > 0
    {
        change.close_reports(outcome).await?;
    }
    Ok(())
}

fn label_current_text(item: &mut Item, label: Label) {
    item.label = Some(label);

    // A label on an earlier text gives way, until this decision is undone.
    let earlier_text = item.extras.labelled_body.take();
    if let Some(step) = item.extras.undo.last_mut() {
        step.labelled_body = earlier_text;
    }
}
