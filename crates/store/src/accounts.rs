//! The teams and organisations that submissions act for.

use serde::Serialize;

use crate::sql::{named_enum, record, sql};
use crate::{Database, Page, Paging, Result, Timestamp, Transaction};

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
    #[derive(Serialize, utoipa::ToSchema)]
    pub struct Account {
        #[serde(skip)]
        pub seq: i64,
        #[serde(skip)]
        pub site: i64,
        /// The caller's own id for it.
        pub id: String,
        pub status: AccountStatus,
        /// When a suspension ends by itself.
        #[serde(rename = "until")]
        pub suspended_until: Option<Timestamp>,
        pub version: i64,
        /// When a person last decided on it.
        pub decided_at: Option<Timestamp>,
        pub created_at: Timestamp,
    }
}

impl Account {
    pub fn new(site: i64, id: &str) -> Self {
        let (status, created_at) = (AccountStatus::Active, Timestamp::now());
        Self {
            seq: 0,
            site,
            id: id.to_owned(),
            status,
            suspended_until: None,
            version: 1,
            decided_at: None,
            created_at,
        }
    }

    pub fn is_suspended(&self, now: Timestamp) -> bool {
        self.status == AccountStatus::Suspended
            && self.suspended_until.is_none_or(|until| until > now)
    }
}

impl Database {
    pub async fn account(&self, site: i64, id: &str) -> Result<Option<Account>> {
        self.one(sql!("site = ? AND id = ?", site, id)).await
    }

    pub async fn accounts(
        &self,
        site: i64,
        status: Option<AccountStatus>,
        paging: Paging,
    ) -> Result<Page<Account>> {
        let of_status = status
            .map(|status| sql!(" AND status = ?", status))
            .unwrap_or_default();
        self.page(sql!("site = ?", site).then(of_status), paging)
            .await
    }

    pub async fn accounts_due_back(&self, now: Timestamp) -> Result<Vec<Account>> {
        self.all(sql!("suspended_until <= ? LIMIT 500", now)).await
    }
}

impl Transaction {
    /// Creates the account if it is new.
    pub async fn lock_account(&self, site: i64, id: &str) -> Result<Account> {
        let new = Account::new(site, id);
        self.add_accounts(vec![&new]).await?;
        Ok(self
            .lock(sql!("site = ? AND id = ?", site, id))
            .await?
            .unwrap_or(new))
    }

    pub async fn update_account(&self, account: &Account) -> Result<()> {
        self.update(account).await
    }

    pub(crate) async fn add_accounts(&self, mut accounts: Vec<&Account>) -> Result<()> {
        accounts.sort_by_key(|account| (account.site, &account.id));
        self.insert_all(&accounts, "ON CONFLICT (site, id) DO NOTHING")
            .await
    }
}
