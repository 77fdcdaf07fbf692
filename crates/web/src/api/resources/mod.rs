//! The shapes in which stored things are published.
//!
//! Each is a type of its own, apart from the database row, so that a new column is published only
//! on purpose. Their doc comments become the descriptions in the OpenAPI document.

mod account;
mod audit;
mod export;
mod item;
mod key;
mod list_entry;
mod page;
mod report;
mod revision;
mod user;

pub(super) use account::AccountResource;
pub(super) use audit::AuditEntryResource;
pub(crate) use export::PersonalExport;
pub use item::ItemResource;
pub(super) use item::{ItemOrStatus, ItemStatus};
pub(super) use key::{ApiKeyResource, IssuedKeyResource};
pub(super) use list_entry::ListEntryResource;
pub(super) use page::{List, PageQuery};
pub(super) use report::ReportWithRecordResource;
pub(super) use revision::RevisionResource;
pub(super) use user::UserResource;
