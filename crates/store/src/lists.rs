//! The entries of a site's allow and deny lists.

use serde::Serialize;
use sluicegate_engine::ListEntry;

use crate::sql::{record, sql};
use crate::{Database, Json, Result, Timestamp, Transaction};

record! {
    "list_entries",
    #[derive(Serialize, utoipa::ToSchema)]
    pub struct StoredListEntry {
        #[serde(rename = "id")]
        pub seq: i64,
        #[serde(skip)]
        pub site: i64,
        #[serde(flatten)]
        #[schema(value_type = ListEntry)]
        pub entry: Json<ListEntry>,
        pub note: String,
        pub expires_at: Option<Timestamp>,
        pub created_by: String,
        pub created_at: Timestamp,
    }
}

impl Database {
    /// Newest first, with those that have expired.
    pub async fn list_entries(&self, site: i64) -> Result<Vec<StoredListEntry>> {
        self.all(sql!("site = ? ORDER BY seq DESC", site)).await
    }
}

impl Transaction {
    pub async fn add_list_entry(&self, entry: &StoredListEntry) -> Result<StoredListEntry> {
        self.insert(entry).await
    }

    pub async fn remove_list_entry(&self, site: i64, seq: i64) -> Result<bool> {
        Ok(self
            .execute(sql!(
                "DELETE FROM list_entries WHERE site = ? AND seq = ?",
                site,
                seq
            ))
            .await?
            > 0)
    }
}
