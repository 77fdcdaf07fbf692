//! Storage on SQLite and PostgreSQL, behind one set of queries.
//!
//! This crate is internal to Sluicegate: its API may change in any release.

mod accounts;
mod audit;
mod batch;
mod connection;
mod copy;
mod counters;
mod counts;
mod credentials;
mod driver;
mod jobs;
mod lists;
mod migrate;
mod reports;
mod reputations;
mod search;
mod sites;
mod sql;
mod submissions;
#[cfg(feature = "testing")]
pub mod testing;
mod timestamp;

pub use accounts::{Account, AccountStatus};
pub use audit::{AuditEntry, AuditFilter, SubjectType};
pub use batch::Writes;
pub use connection::{Database, Location, Store, Transaction};
pub use counters::{Admission, Counters, Window};
pub use counts::{Count, Counts};
pub use credentials::{ApiKey, Role, Session, User};
pub use jobs::{Job, JobStatus, Queue};
pub use lists::StoredListEntry;
pub use reports::{Report, ReportStatus, ReporterRecord};
pub use reputations::ReputationChange;
pub use search::search_terms;
pub use sites::SiteRecord;
pub use sql::{Json, Page, Paging};
pub use submissions::{Extras, Filter, Item, LabelColumn, Revision, Status, StoredTrace, UndoStep};
pub use timestamp::Timestamp;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("a row with that key already exists")]
    Duplicate,
    #[error(
        "the database was written by Sluicegate {release} (schema {found}), which is newer than this one, {} (schema {known}); upgrade, or restore a backup",
        env!("CARGO_PKG_VERSION")
    )]
    TooNew {
        release: String,
        found: i64,
        known: i64,
    },
    #[error("too many writes are waiting")]
    Overloaded,
    #[error("{0}")]
    Refused(String),
    #[error("database: {0}")]
    Database(String),
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        match error.as_database_error() {
            Some(refusal) if refusal.is_unique_violation() => Self::Duplicate,
            _ => Self::Database(error.to_string()),
        }
    }
}
