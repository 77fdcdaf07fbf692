//! A team or an organisation, as the API shows it.

use serde::Serialize;
use sluicegate_store::{Account, AccountStatus, Timestamp};
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
#[schema(as = Account)]
pub(crate) struct AccountResource {
    /// The caller's own id for it.
    id: String,
    status: AccountStatus,
    /// When a suspension ends by itself.
    until: Option<Timestamp>,
    version: i64,
    /// When a person last decided on it.
    decided_at: Option<Timestamp>,
    created_at: Timestamp,
}

impl From<Account> for AccountResource {
    fn from(account: Account) -> Self {
        Self {
            id: account.id.into(),
            status: account.status,
            until: account.suspended_until,
            version: account.version,
            decided_at: account.decided_at,
            created_at: account.created_at,
        }
    }
}
