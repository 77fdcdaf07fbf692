//! The retention rules that an operator has set. Items under legal hold are left alone.

use sluicegate_engine::Label;
use sluicegate_store::{Filter, Item, Paging, Status, Timestamp};

use super::action::Action;
use super::decide::{after_commit, apply};
use super::decision::{Decision, ErasureScope};
use crate::app::App;
use crate::ledger::addresses;
use crate::settings::Retention;
use crate::site::{Actor, Identity};
use crate::support::{Error, Result};

const ITEMS_PER_PAGE: usize = 100;
/// How long the delivery log and the list of scans keep what has finished.
const FINISHED_JOB_DAYS: u32 = 30;

/// Applies every site's rules as of `now`, and clears out what has lapsed.
pub async fn apply_retention(app: &App, now: Timestamp) -> Result<()> {
    for record in app.store.sites().await? {
        let site = app.sites.get(record.seq).await?;
        // Without `..`, a new rule does not compile until it is applied here.
        let Retention {
            address_days,
            spam_days,
        } = site.config().settings().retention;

        if let Some(days) = address_days {
            addresses::drop_older_than(&app.ledger, site.id, days_before(now, days)).await?;
        }
        if let Some(days) = spam_days {
            let actor = Actor::system(site, Identity::Retention);
            erase_old_spam(app, &actor, now, days).await?;
        }
    }

    let finished_before = days_before(now, FINISHED_JOB_DAYS);
    let transaction = app.store.begin().await?;
    transaction.remove_lapsed_reputations(now).await?;
    transaction.remove_finished_jobs(finished_before).await?;
    Ok(transaction.commit().await?)
}

fn days_before(now: Timestamp, days: u32) -> Timestamp {
    now.add_days(-i64::from(days))
}

async fn erase_old_spam(app: &App, actor: &Actor, now: Timestamp, days: u32) -> Result<()> {
    for status in [Status::Blocked, Status::Rejected] {
        let filter = Filter {
            status: Some(status),
            created_before: Some(days_before(now, days)),
            ..Filter::default()
        };

        let mut next = Some(Paging::oldest(ITEMS_PER_PAGE));
        while let Some(paging) = next {
            let page = app.store.items(actor.site.id, &filter, paging).await?;
            for item in page.items.iter().filter(|item| is_spam(item)) {
                erase(app, actor, item, days).await?;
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
