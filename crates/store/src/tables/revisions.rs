//! The texts that items had before they were edited.

use sluicegate_engine::Submission;

use super::item::Item;
use crate::database::Database;
use crate::error::{During, Result};
use crate::ids::{ItemId, Seq};
use crate::sql::{Json, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

record! {
    "revisions",
    /// An earlier text of an item.
    pub struct Revision {
        pub seq: Seq,
        pub submission: ItemId,
        /// The last version that had this text.
        pub version: i64,
        /// This and `email` let an erasure find a person whom an edit took off the item.
        pub author_id: Option<String>,
        pub email: Option<String>,
        pub body: Json<Submission>,
        pub replaced_at: Timestamp,
    }
}

impl Revision {
    /// Keeps the text of an item that is about to be edited.
    pub fn of(item: &Item, replaced_at: Timestamp) -> Self {
        Self {
            seq: Seq::NONE,
            submission: item.id.clone(),
            version: item.version,
            author_id: item.author_id.clone(),
            email: item.email.clone(),
            body: item.body.clone(),
            replaced_at,
        }
    }
}

impl Database {
    /// An item's earlier texts, oldest first.
    pub async fn revisions(&self, item: &ItemId) -> Result<Vec<Revision>> {
        let query = sql!(
            "SELECT * FROM revisions WHERE submission = :item ORDER BY seq",
            item,
        );
        self.all(query).await.during("reading earlier texts")
    }
}

impl Transaction {
    pub async fn add_revision(&self, revision: &Revision) -> Result<()> {
        self.insert_all(&[revision])
            .await
            .during("keeping an earlier text")
    }

    pub async fn update_revision(&self, revision: &Revision) -> Result<()> {
        self.update(revision).await.during("saving an earlier text")
    }

    pub async fn remove_revisions(&self, item: &ItemId) -> Result<()> {
        let delete = sql!("DELETE FROM revisions WHERE submission = :item", item);
        self.execute(delete).await.during("erasing earlier texts")
    }
}
