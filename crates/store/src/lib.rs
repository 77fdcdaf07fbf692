//! Storage on SQLite and PostgreSQL, behind one set of queries.
//!
//! A [`Store`] reads through [`Database`] and writes through a [`Transaction`]. Each file under
//! `tables/` declares one table's row and adds its queries to those two types. No query reads the
//! time of day: whoever needs it takes it as an argument.
//!
//! This crate is internal to Sluicegate: its API may change in any release.

mod backup;
mod batch;
mod copy;
mod counters;
mod database;
mod driver;
mod error;
mod ids;
mod migrate;
mod paging;
mod postgres;
mod scrub;
mod sql;
mod store;
mod tables;
#[cfg(feature = "testing")]
pub mod testing;
mod timestamp;
mod transaction;

pub use backup::back_up;
pub use batch::Writes;
pub use copy::CopiedTable;
pub use counters::{Admission, Counters, Window};
pub use database::Database;
pub use error::{Cause, Error, Result};
pub use ids::{
    AccountId, AuditId, ItemId, JobId, KeyId, LessonNumber, ListEntryId, NodeId, ReportId, Seq,
    SiteId, UserId,
};
pub use paging::{Order, Page, Paging};
pub use sql::Json;
pub use store::{Location, Store};
pub use tables::accounts::{Account, AccountStatus};
pub use tables::audit::{AuditAction, AuditEntry, AuditFilter, SubjectStatus, SubjectType};
pub use tables::counts::{CountName, Counts, Totals};
pub use tables::item::{Callback, Extras, Item, Status, UndoStep};
pub use tables::jobs::{Job, JobStatus, Lane, Queue};
pub use tables::keys::ApiKey;
pub use tables::lessons::{LessonFilter, LessonSpan};
pub use tables::lists::StoredListEntry;
pub use tables::reporter::ReporterId;
pub use tables::reports::{Report, ReportStatus, ReporterRecord, Review};
pub use tables::reputations::{Earning, MAX_SCORE, Reputation, ReputationChange};
pub use tables::revisions::Revision;
pub use tables::role::Role;
pub use tables::search::Filter;
pub use tables::sites::{SiteRecord, SiteVersion};
pub use tables::terms::search_terms;
pub use tables::traces::StoredTrace;
pub use tables::users::{Session, User};
pub use timestamp::Timestamp;
pub use transaction::Transaction;
