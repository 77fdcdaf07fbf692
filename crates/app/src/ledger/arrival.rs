//! Stores new items.

use sluicegate_engine::Label;
use sluicegate_store::{Account, AuditAction, AuditEntry, Item, SubjectType, Timestamp, Writes};

use super::accounts;
use super::alerts;
use super::counts;
use super::record;
use super::reputation;
use super::state::Ledger;
use crate::site::{Actor, SiteConfig};
use crate::support::Result;

/// The reason in the audit entry of an item that was judged elsewhere.
pub(crate) const BROUGHT_IN: &str = "brought in from elsewhere";

/// An item from a site's history, with the label that it had there.
pub(crate) struct PastItem {
    pub item: Item,
    pub label: Option<Label>,
}

/// Stores an item that has just been screened, and returns once it is on disk.
pub(crate) async fn store_new(
    ledger: &Ledger,
    actor: &Actor,
    config: &SiteConfig,
    item: &Item,
    reason: &str,
) -> Result<()> {
    let now = ledger.clock.now();
    let mut writes = Writes::default();
    writes
        .audit
        .push(arrival_entry(actor, item, now).because(reason));
    writes.jobs.extend(alerts::for_verdict(config, item, now));
    writes
        .reputations
        .extend(reputation::for_new(config, item, now));
    add_item(item.clone(), now, &mut writes);

    if !accounts::is_suspect(config, item) {
        return ledger.commit(writes).await;
    }

    // Flagging must read the account under a lock, so it cannot share a commit with others.
    let transaction = ledger.store.begin().await?;
    accounts::flag_for(&transaction, config, item, now, &mut writes).await?;
    ledger.commit_with(transaction, writes).await
}

/// Stores items that were judged elsewhere. They raise no alert, and earn no reputation.
pub(crate) async fn store_history(
    ledger: &Ledger,
    actor: &Actor,
    history: Vec<PastItem>,
) -> Result<()> {
    let transaction = ledger.store.begin().await?;
    let now = ledger.clock.now();
    let mut writes = Writes::default();

    for PastItem { mut item, label } in history {
        if label.is_some() {
            item.label = label;
            item.labelled_at = Some(item.created_at);
            item.lesson = Some(transaction.next_lesson(item.site).await?);
        }

        if record::is_persons_word(label, item.status) {
            item.decided_by = Some(actor.name());
        }

        let entry = arrival_entry(actor, &item, now).because(BROUGHT_IN);
        writes.audit.push(entry);
        add_item(item, now, &mut writes);
    }

    ledger.commit_with(transaction, writes).await
}

fn arrival_entry(actor: &Actor, item: &Item, now: Timestamp) -> AuditEntry {
    actor
        .audit(SubjectType::Submission, &item.id, AuditAction::Submit, now)
        .entering(item.status)
}

/// Adds the item, its counts, and its account if that is new.
fn add_item(item: Item, now: Timestamp, writes: &mut Writes) {
    if let Some(id) = &item.account {
        let account = Account::new(item.site, id.clone(), now);
        writes.accounts.push(account);
    }
    counts::add(&item, &mut writes.counts);
    writes.items.push(item);
}
