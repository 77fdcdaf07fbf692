//! The retention rules that an operator has set. Items under legal hold are left alone.

use sluicegate_engine::Label;
use sluicegate_store::{AuditAction, Filter, Item, Paging, SiteId, Status, SubjectType, Timestamp};

use super::action::Action;
use super::decide::{after_commit, apply};
use super::decision::{Decision, ErasureScope};
use crate::app::App;
use crate::ledger::{addresses, arrival, pruning};
use crate::settings::Retention;
use crate::site::{Actor, Identity};
use crate::support::{Error, Result};

const ITEMS_PER_PAGE: usize = 100;
/// How long finished jobs and expired list entries are still listed.
const ENDED_DAYS: u32 = 30;

/// Applies every site's rules as of `now`, and clears out what has lapsed.
pub async fn apply_retention(app: &App, now: Timestamp) -> Result<()> {
    let mut outcome = Ok(());
    for record in app.store.sites().await? {
        // One site's failure must not keep the others' data past its time.
        outcome = outcome.and(apply_to_site(app, record.seq, now).await);
    }

    let ended_before = days_before(now, ENDED_DAYS);
    let transaction = app.store.begin_long().await?;
    transaction.remove_finished_jobs(ended_before).await?;
    transaction
        .remove_expired_list_entries(ended_before)
        .await?;
    transaction.remove_lapsed_reputations(now).await?;
    transaction.commit().await?;
    outcome
}

async fn apply_to_site(app: &App, id: SiteId, now: Timestamp) -> Result<()> {
    let site = app.sites.get(id).await?;
    // Without `..`, a new rule does not compile until it is applied here.
    let Retention {
        address_days,
        spam_days,
        history_days,
    } = site.config().settings().retention;

    if let Some(days) = address_days {
        addresses::drop_older_than(&app.ledger, id, days_before(now, days)).await?;
    }
    if let Some(days) = history_days {
        pruning::prune_older_than(&app.ledger, id, days_before(now, days)).await?;
    }
    if let Some(days) = spam_days {
        let actor = Actor::system(site, Identity::Retention);
        erase_old_spam(app, &actor, now, days).await?;
    }
    Ok(())
}

fn days_before(now: Timestamp, days: u32) -> Timestamp {
    now.add_days(-i64::from(days))
}

async fn erase_old_spam(app: &App, actor: &Actor, now: Timestamp, days: u32) -> Result<()> {
    let before = days_before(now, days);
    for status in [Status::Blocked, Status::Rejected] {
        let filter = Filter {
            status: Some(status),
            created_before: Some(before),
            ..Filter::default()
        };

        let mut next = Some(Paging::oldest(ITEMS_PER_PAGE));
        while let Some(paging) = next {
            let page = app.store.items(actor.site.id, &filter, paging).await?;
            for item in &page.items {
                let is_due = is_spam(item) && last_changed(item) < before;
                if is_due && !has_approved_text(app, item).await? {
                    erase(app, actor, item, days).await?;
                }
            }
            next = paging.following(&page);
        }
    }

    after_commit(app, actor, Action::Erase).await;
    Ok(())
}

/// An item that was rejected for another reason is no spam, and stays.
fn is_spam(item: &Item) -> bool {
    item.status == Status::Blocked || item.label == Some(Label::Spam)
}

/// An imported item is as old as its own date says.
fn last_changed(item: &Item) -> Timestamp {
    if item.version == 1 {
        item.created_at
    } else {
        item.updated_at
    }
}

/// Whether a person's approval stood on one of the item's texts when an edit replaced it.
async fn has_approved_text(app: &App, item: &Item) -> Result<bool> {
    use AuditAction::{Approve, Edit, Reinstate, Reject, Spam, Submit, Undo, Unflag};

    if item.label == Some(Label::Ham) {
        return Ok(true);
    }

    let history = app
        .store
        .history(item.site, SubjectType::Submission, item.id.as_str());
    let mut is_approved = false;
    let mut before_decisions = Vec::new();
    for entry in history.await? {
        match entry.action {
            Submit => {
                let is_published = entry.to_status.as_deref() == Some(Status::Approved.as_str());
                is_approved = is_published && entry.reason.as_deref() == Some(arrival::BROUGHT_IN);
            }
            Edit if is_approved => return Ok(true),
            Edit | AuditAction::Report => {}
            Undo => is_approved = before_decisions.pop().unwrap_or(is_approved),
            action => {
                before_decisions.push(is_approved);
                is_approved |= matches!(action, Approve | Unflag | Reinstate);
                is_approved &= !matches!(action, Spam | Reject);
            }
        }
    }
    Ok(false)
}

async fn erase(app: &App, actor: &Actor, item: &Item, days: u32) -> Result<()> {
    let decision = Decision {
        reason: Some(format!("spam is kept for {days} days")),
        version: Some(item.version),
        erasure_scope: ErasureScope::ItemOnly,
        ..Action::Erase.into()
    };

    match apply(app, actor, &item.id, &decision).await {
        // After a conflict, a moderator or another node has got there first.
        Ok(_) | Err(Error::Conflict(_)) => Ok(()),
        Err(error) => Err(error),
    }
}
