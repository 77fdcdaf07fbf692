//! An entry of the allow or deny list, as the API shows it.

use serde::Serialize;
use sluicegate_engine::ListEntry;
use sluicegate_store::{StoredListEntry, Timestamp};
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
#[schema(as = StoredListEntry)]
pub(crate) struct ListEntryResource {
    id: i64,
    #[serde(flatten)]
    entry: ListEntry,
    note: String,
    expires_at: Option<Timestamp>,
    created_by: String,
    created_at: Timestamp,
}

impl From<StoredListEntry> for ListEntryResource {
    fn from(stored: StoredListEntry) -> Self {
        Self {
            id: stored.seq.get(),
            entry: stored.entry.0,
            note: stored.note,
            expires_at: stored.expires_at,
            created_by: stored.created_by,
            created_at: stored.created_at,
        }
    }
}
