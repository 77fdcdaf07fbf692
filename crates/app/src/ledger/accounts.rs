//! Changes to an account's status.

use sluicegate_engine::{Outcome, Profile};
use sluicegate_store::{
    Account, AccountStatus, AuditAction, AuditEntry, Item, SubjectType, Timestamp, Transaction,
    Writes,
};

use super::state::Ledger;
use super::webhooks;
use crate::site::{Identity, SiteConfig};
use crate::support::Result;

/// Whether an item makes its account suspect: it is a name, a sign-up or an invitation that was not
/// allowed. Other kinds say something of one author, and little of a whole team.
pub(crate) fn is_suspect(config: &SiteConfig, item: &Item) -> bool {
    item.account.is_some()
        && item.verdict.outcome != Outcome::Allow
        && config.kind(&item.kind).profile == Profile::Name
}

/// Gives a locked account a new status, and commits. `entry` says who did that, when and why.
pub(crate) async fn commit_status(
    ledger: &Ledger,
    transaction: Transaction,
    config: &SiteConfig,
    mut account: Account,
    status: AccountStatus,
    entry: AuditEntry,
) -> Result<Account> {
    let mut writes = Writes::default();
    set_status(config, &mut account, status, entry, &mut writes);
    transaction.update_account(&account).await?;
    ledger.commit_with(transaction, writes).await?;

    ledger.forget_cached_account(&account);
    Ok(account)
}

/// Flags an item's account, unless a person has decided on the account since the item's text was
/// written.
pub(super) async fn flag_for(
    transaction: &Transaction,
    config: &SiteConfig,
    item: &Item,
    now: Timestamp,
    writes: &mut Writes,
) -> Result<()> {
    let Some(id) = &item.account else {
        return Ok(());
    };
    let mut account = transaction.lock_account(item.site, id, now).await?;

    let is_decided_since = account.decided_at.is_some_and(|at| at > item.updated_at);
    if account.status != AccountStatus::Active || is_decided_since {
        return Ok(());
    }

    let reason = format!("a suspicious {}: submission {}", item.kind, item.id);
    let entry = AuditEntry::new(
        item.site,
        SubjectType::Account,
        id,
        AuditAction::Flag,
        Identity::Screening,
        now,
    )
    .because(&reason);
    set_status(config, &mut account, AccountStatus::Flagged, entry, writes);
    Ok(transaction.update_account(&account).await?)
}

/// Every change of status comes through here, so each is versioned, audited and announced.
fn set_status(
    config: &SiteConfig,
    account: &mut Account,
    status: AccountStatus,
    entry: AuditEntry,
    writes: &mut Writes,
) {
    let entry = entry.leaving(account.status).entering(status);
    account.status = status;
    account.version += 1;

    let jobs = webhooks::for_account(config, account, entry.at);
    writes.jobs.extend(jobs);
    writes.audit.push(entry);
}
