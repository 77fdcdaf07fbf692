//! Flagging, suspending and restoring the teams and organisations that submissions act for.

use serde::Deserialize;
use sluicegate_engine::MAX_ID_BYTES;
use sluicegate_store::{
    Account, AccountStatus, AuditEntry, Item, Page, Paging, Role, SubjectType, Timestamp,
    Transaction, Writes,
};
use utoipa::ToSchema;

use super::check_version;
use super::decide::LONGEST_REASON;
use crate::error::check_length;
use crate::{Actor, App, Error, Result, SiteConfig, outbox};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum AccountAction {
    /// From active.
    Flag,
    /// From any status; a second suspension replaces the first one's end.
    Suspend,
    /// From flagged or suspended.
    Restore,
}

#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AccountDecision {
    pub action: AccountAction,
    #[serde(default)]
    pub reason: Option<String>,
    /// When a suspension ends by itself; never, unless given.
    #[serde(default)]
    pub until: Option<Timestamp>,
    #[serde(default)]
    pub version: Option<i64>,
}

/// The one way in which an account changes. `entry` says who and why.
async fn move_to(
    transaction: &Transaction,
    config: &SiteConfig,
    account: &mut Account,
    status: AccountStatus,
    entry: AuditEntry,
    writes: &mut Writes,
) -> Result<()> {
    writes.audit.push(entry.moving(account.status, status));
    (account.status, account.version) = (status, account.version + 1);
    writes
        .jobs
        .extend(outbox::webhook::for_account(config, account));
    Ok(transaction.update_account(account).await?)
}

/// Flags the item's account, unless a person has decided on it since the item's text was written.
pub(crate) async fn flag_for(
    transaction: &Transaction,
    config: &SiteConfig,
    item: &Item,
    writes: &mut Writes,
) -> Result<()> {
    let Some(id) = &item.account else {
        return Ok(());
    };
    let mut account = transaction.lock_account(item.site, id).await?;
    if account.status != AccountStatus::Active
        || account.decided_at.is_some_and(|at| at > item.updated_at)
    {
        return Ok(());
    }
    let entry = AuditEntry::new(item.site, SubjectType::Account, id, "flag", "screening");
    let entry = entry.because(&format!(
        "a suspicious {}: submission {}",
        item.kind, item.id
    ));
    move_to(
        transaction,
        config,
        &mut account,
        AccountStatus::Flagged,
        entry,
        writes,
    )
    .await
}

impl App {
    pub async fn accounts(
        &self,
        actor: &Actor,
        status: Option<AccountStatus>,
        paging: Paging,
    ) -> Result<Page<Account>> {
        actor.require(Role::Moderate)?;
        Ok(self.store.accounts(actor.site.id, status, paging).await?)
    }

    /// A `submit` key may ask, so that the host application can tell a suspended team so.
    pub async fn account(&self, actor: &Actor, id: &str) -> Result<Account> {
        actor.require(Role::Submit)?;
        let account = self
            .store
            .account(actor.site.id, id)
            .await?
            .ok_or(Error::NotFound("account"))?;
        if account.status == AccountStatus::Suspended && !account.is_suspended(Timestamp::now()) {
            return self.end_suspension(account.site, id).await;
        }
        Ok(account)
    }

    pub async fn account_history(&self, actor: &Actor, id: &str) -> Result<Vec<AuditEntry>> {
        actor.require(Role::Moderate)?;
        self.account(actor, id).await?;
        Ok(self
            .store
            .history(actor.site.id, SubjectType::Account, id)
            .await?)
    }

    /// An account that has submitted nothing yet can be flagged or suspended too.
    pub async fn decide_account(
        &self,
        actor: &Actor,
        id: &str,
        decision: AccountDecision,
    ) -> Result<Account> {
        actor.require(Role::Moderate)?;
        let (reason, now) = (decision.reason.unwrap_or_default(), Timestamp::now());
        check_length("reason", &reason, LONGEST_REASON)?;
        if id.is_empty() || id.len() > MAX_ID_BYTES {
            return Err(Error::invalid(
                "id",
                format!("must be 1 to {MAX_ID_BYTES} bytes"),
            ));
        }
        if decision
            .until
            .is_some_and(|until| until <= now || decision.action != AccountAction::Suspend)
        {
            return Err(Error::invalid(
                "until",
                "must be in the future, and goes with suspend only",
            ));
        }
        let transaction = self.store.begin().await?;
        let mut account = transaction.lock_account(actor.site.id, id).await?;
        check_version(account.version, decision.version)?;
        let (action, status) = match (decision.action, account.status) {
            (AccountAction::Flag, AccountStatus::Active) => ("flag", AccountStatus::Flagged),
            (AccountAction::Suspend, _) => ("suspend", AccountStatus::Suspended),
            (AccountAction::Restore, AccountStatus::Flagged | AccountStatus::Suspended) => {
                ("restore", AccountStatus::Active)
            }
            (_, status) => return Err(Error::Conflict(format!("the account is already {status}"))),
        };
        (account.suspended_until, account.decided_at) = (decision.until, Some(now));
        let entry = actor
            .audit(SubjectType::Account, id, action)
            .because(&reason);
        self.commit_account(transaction, &actor.site.config(), account, status, entry)
            .await
    }

    async fn commit_account(
        &self,
        transaction: Transaction,
        config: &SiteConfig,
        mut account: Account,
        status: AccountStatus,
        entry: AuditEntry,
    ) -> Result<Account> {
        let mut writes = Writes::default();
        move_to(
            &transaction,
            config,
            &mut account,
            status,
            entry,
            &mut writes,
        )
        .await?;
        transaction.write(&writes).await?;
        transaction.commit().await?;
        self.accounts
            .invalidate(&(account.site, account.id.clone()));
        self.jobs_queued.notify_waiters();
        Ok(account)
    }

    async fn end_suspension(&self, site: i64, id: &str) -> Result<Account> {
        let config = self.site(site).await?.config();
        let transaction = self.store.begin().await?;
        let mut account = transaction.lock_account(site, id).await?;
        if account
            .suspended_until
            .take_if(|until| *until <= Timestamp::now())
            .is_none()
        {
            return Ok(account);
        }
        let entry = AuditEntry::new(site, SubjectType::Account, id, "restore", "clock")
            .because("the suspension ran out");
        self.commit_account(transaction, &config, account, AccountStatus::Active, entry)
            .await
    }

    pub(crate) async fn end_due_suspensions(&self) -> Result<()> {
        for account in self.store.accounts_due_back(Timestamp::now()).await? {
            self.end_suspension(account.site, &account.id).await?;
        }
        Ok(())
    }
}
