//! The texts that items had before they were edited.

use sluicegate_engine::Submission;

use super::item::Item;
use crate::database::Database;
use crate::error::{During, Result};
use crate::ids::{ItemId, Seq};
use crate::paging::{Page, Paging};
use crate::sql::{Json, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

const REVISIONS_PER_QUERY: usize = 8;
const MAX_PAGE_BYTES: usize = 4 << 20;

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

    fn text_bytes(&self) -> usize {
        serde_json::to_string(&*self.body).map_or(0, |json| json.len())
    }
}

impl Database {
    /// One page of an item's earlier texts. It ends early once they add up to several megabytes.
    pub async fn revisions(&self, item: &ItemId, paging: Paging) -> Result<Page<Revision>> {
        let mut page = Page {
            items: Vec::new(),
            next: paging.cursor,
        };
        let mut bytes = 0;

        loop {
            let few = Paging {
                cursor: page.next,
                limit: REVISIONS_PER_QUERY.min(paging.limit - page.items.len()),
                order: paging.order,
            };
            let read = self.page::<Revision>(vec![sql!("submission = :item", item)], few);
            let part = read.await.during("reading earlier texts")?;

            bytes += part.items.iter().map(Revision::text_bytes).sum::<usize>();
            page.items.extend(part.items);
            page.next = part.next;
            if page.next.is_none() || page.items.len() >= paging.limit || bytes > MAX_PAGE_BYTES {
                return Ok(page);
            }
        }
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
