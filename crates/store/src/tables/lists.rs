//! The entries of a site's allow and deny lists.

use sluicegate_engine::ListEntry;

use crate::database::Database;
use crate::error::{During, Result};
use crate::ids::{ListEntryId, SiteId};
use crate::sql::{Json, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

record! {
    "list_entries",
    /// A list entry, with who added it and why.
    pub struct StoredListEntry {
        pub seq: ListEntryId,
        pub site: SiteId,
        pub entry: Json<ListEntry>,
        pub note: String,
        /// When it stops applying.
        pub expires_at: Option<Timestamp>,
        pub created_by: String,
        pub created_at: Timestamp,
    }
}

impl StoredListEntry {
    /// Whether it still applies.
    pub fn is_live(&self, now: Timestamp) -> bool {
        self.expires_at.is_none_or(|expiry| expiry > now)
    }
}

impl Database {
    /// A site's entries, newest first, with those that have expired.
    pub async fn list_entries(&self, site: SiteId) -> Result<Vec<StoredListEntry>> {
        let query = sql!(
            "SELECT * FROM list_entries WHERE site = :site ORDER BY seq DESC",
            site,
        );
        self.all(query).await.during("reading the lists")
    }
}

impl Transaction {
    /// Returns the entry with its id.
    pub async fn add_list_entry(&self, entry: &StoredListEntry) -> Result<StoredListEntry> {
        self.insert(entry).await.during("adding a list entry")
    }

    /// Removes the entries of every site that expired before `before`.
    pub async fn remove_expired_list_entries(&self, before: Timestamp) -> Result<()> {
        let delete = sql!(
            "DELETE FROM list_entries WHERE expires_at < :before",
            before
        );
        self.execute(delete)
            .await
            .during("removing expired entries")
    }

    /// Returns whether the site had such an entry.
    pub async fn remove_list_entry(&self, site: SiteId, id: ListEntryId) -> Result<bool> {
        let delete = sql!(
            "DELETE FROM list_entries WHERE site = :site AND seq = :id",
            site,
            id,
        );
        let removed = self
            .count_changed(delete)
            .await
            .during("removing a list entry")?;
        Ok(removed > 0)
    }
}
