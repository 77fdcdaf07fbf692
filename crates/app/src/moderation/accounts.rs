//! Flagging, suspending and restoring the teams and organisations that submissions act for.

use serde::Deserialize;
use sluicegate_engine::MAX_ID_BYTES;
use sluicegate_store::{
    Account, AccountId, AccountStatus, AuditAction, AuditEntry, Page, Paging, Role, SiteId,
    SubjectType, Timestamp,
};
use utoipa::ToSchema;

use crate::app::App;
use crate::ledger::accounts::commit_status;
use crate::site::{Actor, Identity};
use crate::support::validate::{check_reason, check_version};
use crate::support::{Error, Result};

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

impl AccountAction {
    /// The status that the action gives an account, if it applies to one in this status.
    fn status_after(self, current: AccountStatus) -> Option<AccountStatus> {
        match self {
            Self::Flag if current == AccountStatus::Active => Some(AccountStatus::Flagged),
            Self::Suspend => Some(AccountStatus::Suspended),
            Self::Restore if current != AccountStatus::Active => Some(AccountStatus::Active),
            Self::Flag | Self::Restore => None,
        }
    }

    fn audited_as(self) -> AuditAction {
        match self {
            Self::Flag => AuditAction::Flag,
            Self::Suspend => AuditAction::Suspend,
            Self::Restore => AuditAction::Restore,
        }
    }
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

/// One page of the site's accounts: those in one status, or all.
pub async fn accounts(
    app: &App,
    actor: &Actor,
    status: Option<AccountStatus>,
    paging: Paging,
) -> Result<Page<Account>> {
    actor.require(Role::Moderate)?;
    Ok(app.store.accounts(actor.site.id, status, paging).await?)
}

/// One account. A `submit` key may ask, so that an application can tell a team that it is
/// suspended.
pub async fn account(app: &App, actor: &Actor, id: &AccountId) -> Result<Account> {
    actor.require(Role::Submit)?;

    let account = app.store.account(actor.site.id, id).await?;
    let account = account.ok_or(Error::NotFound("account"))?;

    // The background work may not have come round to it yet.
    if account.suspension_has_lapsed(app.clock.now()) {
        return end_lapsed_suspension(app, account.site, id).await;
    }
    Ok(account)
}

/// An account's audit entries, oldest first.
pub async fn account_history(app: &App, actor: &Actor, id: &AccountId) -> Result<Vec<AuditEntry>> {
    actor.require(Role::Moderate)?;
    let site = account(app, actor, id).await?.site;

    let history = app.store.history(site, SubjectType::Account, id.as_str());
    Ok(history.await?)
}

/// Flags, suspends or restores an account. It need not have submitted anything yet.
pub async fn decide_account(
    app: &App,
    actor: &Actor,
    id: &AccountId,
    decision: AccountDecision,
) -> Result<Account> {
    actor.require(Role::Moderate)?;

    let now = app.clock.now();
    let action = decision.action;
    let reason = decision.reason.unwrap_or_default();
    check_reason(&reason)?;
    if !(1..=MAX_ID_BYTES).contains(&id.as_str().len()) {
        let fault = format!("must be 1 to {MAX_ID_BYTES} bytes");
        return Err(Error::invalid("id", fault));
    }
    if let Some(until) = decision.until
        && (until <= now || action != AccountAction::Suspend)
    {
        let fault = "must be in the future, and goes with suspend only";
        return Err(Error::invalid("until", fault));
    }

    let transaction = app.store.begin().await?;
    let mut account = transaction.lock_account(actor.site.id, id, now).await?;
    check_version(account.version, decision.version)?;
    let Some(status) = action.status_after(account.status) else {
        let fault = format!("the account is already {}", account.status);
        return Err(Error::Conflict(fault));
    };

    account.suspended_until = decision.until;
    account.decided_at = Some(now);
    let entry = actor
        .audit(SubjectType::Account, id, action.audited_as(), now)
        .because(&reason);
    let config = actor.site.config();
    commit_status(&app.ledger, transaction, &config, account, status, entry).await
}

/// Restores the accounts of every site whose suspension has run out.
pub(crate) async fn end_lapsed_suspensions(app: &App) -> Result<()> {
    let now = app.clock.now();
    for account in app.store.accounts_with_lapsed_suspension(now).await? {
        end_lapsed_suspension(app, account.site, &account.id).await?;
    }
    Ok(())
}

async fn end_lapsed_suspension(app: &App, site: SiteId, id: &AccountId) -> Result<Account> {
    let clock = Actor::system(app.sites.get(site).await?, Identity::Clock);
    let now = app.clock.now();

    let transaction = app.store.begin().await?;
    let mut account = transaction.lock_account(site, id, now).await?;
    // Another node may have ended it, or a moderator may have made it longer.
    if !account.suspension_has_lapsed(now) {
        return Ok(account);
    }

    account.suspended_until = None;
    let entry = clock
        .audit(SubjectType::Account, id, AuditAction::Restore, now)
        .because("the suspension ran out");
    let config = clock.site.config();
    let status = AccountStatus::Active;
    commit_status(&app.ledger, transaction, &config, account, status, entry).await
}
