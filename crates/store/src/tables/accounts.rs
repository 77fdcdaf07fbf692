//! The teams and organisations that submissions act for.

use crate::database::Database;
use crate::error::{Cause, During, Result};
use crate::ids::{AccountId, Seq, SiteId};
use crate::paging::{Page, Paging};
use crate::sql::{Sql, named_enum, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

/// How many lapsed suspensions one query finds. The next query finds the rest.
const MAX_LAPSED: usize = 500;

named_enum! {
    /// An account's standing.
    AccountStatus {
        /// It works, and a moderator should look at it.
        Flagged = "flagged",
        /// Everything that it submits is blocked.
        Suspended = "suspended",
        Active = "active",
    }
}

record! {
    "accounts",
    /// A team or an organisation.
    pub struct Account {
        pub seq: Seq,
        pub site: SiteId,
        pub id: AccountId,
        pub status: AccountStatus,
        /// When a suspension ends by itself.
        pub suspended_until: Option<Timestamp>,
        /// Rises with each change of status.
        pub version: i64,
        /// When a person last decided on it.
        pub decided_at: Option<Timestamp>,
        pub created_at: Timestamp,
    }
}

impl Account {
    /// An active account that nobody has decided on.
    pub fn new(site: SiteId, id: AccountId, now: Timestamp) -> Self {
        Self {
            seq: Seq::NONE,
            site,
            id,
            status: AccountStatus::Active,
            suspended_until: None,
            version: 1,
            decided_at: None,
            created_at: now,
        }
    }

    /// Whether it is suspended, and the suspension has not run out.
    pub fn is_suspended(&self, now: Timestamp) -> bool {
        self.status == AccountStatus::Suspended && !self.suspension_has_lapsed(now)
    }

    /// Whether a suspension has run out, though the status does not show it yet.
    pub fn suspension_has_lapsed(&self, now: Timestamp) -> bool {
        self.suspended_until.is_some_and(|until| until <= now)
    }
}

fn select_account(site: SiteId, id: &AccountId) -> Sql {
    sql!(
        "SELECT * FROM accounts WHERE site = :site AND id = :id",
        site,
        id,
    )
}

impl Database {
    pub async fn account(&self, site: SiteId, id: &AccountId) -> Result<Option<Account>> {
        let query = select_account(site, id);
        self.one(query).await.during("reading an account")
    }

    /// A site's accounts: those in one status, or all.
    pub async fn accounts(
        &self,
        site: SiteId,
        status: Option<AccountStatus>,
        paging: Paging,
    ) -> Result<Page<Account>> {
        let mut conditions = vec![sql!("site = :site", site)];
        if let Some(status) = status {
            conditions.push(sql!("status = :status", status));
        }

        self.page(conditions, paging)
            .await
            .during("listing accounts")
    }

    /// Accounts of any site whose suspension has run out.
    pub async fn accounts_with_lapsed_suspension(&self, now: Timestamp) -> Result<Vec<Account>> {
        let query = sql!(
            "SELECT * FROM accounts WHERE suspended_until <= :now LIMIT :limit",
            now,
            limit = MAX_LAPSED,
        );
        self.all(query).await.during("finding lapsed suspensions")
    }
}

impl Transaction {
    /// Reads an account and holds it until the transaction ends. A new one is created first.
    pub async fn lock_account(
        &self,
        site: SiteId,
        id: &AccountId,
        now: Timestamp,
    ) -> Result<Account> {
        let new = Account::new(site, id.clone(), now);
        self.add_accounts(vec![&new]).await?;

        let locked = self.lock(select_account(site, id)).await;
        locked
            .and_then(|account| account.ok_or(Cause::MissingRow))
            .during("locking an account")
    }

    pub async fn update_account(&self, account: &Account) -> Result<()> {
        self.update(account).await.during("saving an account")
    }

    /// Adds those of the accounts that do not exist.
    pub(crate) async fn add_accounts(&self, mut accounts: Vec<&Account>) -> Result<()> {
        // Nodes that take rows in the same order cannot deadlock.
        accounts.sort_by_key(|account| (account.site, &account.id));

        let on_conflict = sql!("ON CONFLICT (site, id) DO NOTHING");
        self.upsert_all(&accounts, on_conflict)
            .await
            .during("adding accounts")
    }
}
