//! Reading and writing items. Listing them by a filter is in [`super::search`].

use std::cmp::Reverse;

use super::item::{Item, Status};
use crate::database::Database;
use crate::driver::Row;
use crate::error::{During, QueryResult, Result};
use crate::ids::{ItemId, LessonNumber, NodeId, Seq, SiteId};
use crate::sql::{Bind, Column, Sql, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

/// An item's trace, without the rest of its row.
pub struct StoredTrace {
    pub seq: Seq,
    pub id: ItemId,
    pub created_at: Timestamp,
    /// `None` if the text was too short to sketch, or was erased.
    pub bytes: Option<Vec<u8>>,
}

impl StoredTrace {
    fn from_row(row: &Row) -> QueryResult<Self> {
        Ok(Self {
            seq: Column::read(row, "seq")?,
            id: Column::read(row, "id")?,
            created_at: Column::read(row, "created_at")?,
            bytes: Column::read(row, "trace")?,
        })
    }
}

fn select_item(site: SiteId, id: &ItemId) -> Sql {
    sql!(
        "SELECT * FROM submissions WHERE id = :id AND site = :site",
        id,
        site,
    )
}

impl Database {
    pub async fn item(&self, site: SiteId, id: &ItemId) -> Result<Option<Item>> {
        let query = select_item(site, id);
        self.one(query).await.during("reading an item")
    }

    pub async fn item_with_idempotency_key(&self, site: SiteId, key: &str) -> Result<Option<Item>> {
        let query = sql!(
            "SELECT * FROM submissions WHERE site = :site AND idempotency_key = :key",
            site,
            key,
        );
        self.one(query).await.during("looking for a retried item")
    }

    /// Those of the items that exist, newest first.
    pub async fn items_with_ids(&self, site: SiteId, ids: &[ItemId]) -> Result<Vec<Item>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }

        let ids = Sql::tuple(ids.iter().map(Bind::bind));
        let query = sql!("SELECT * FROM submissions WHERE id IN :ids", ids);
        let mut items: Vec<Item> = self.all(query).await.during("reading items")?;

        // In the query, the site and the order would tempt the planner to walk the whole site.
        items.retain(|item| item.site == site);
        items.sort_by_key(|item| Reverse(item.seq));
        Ok(items)
    }

    /// The items that had this author id or this mail address before an edit.
    pub async fn items_formerly_by(
        &self,
        site: SiteId,
        author_id: Option<&str>,
        email: Option<&str>,
    ) -> Result<Vec<Item>> {
        let query = sql!(
            "SELECT * FROM submissions
             WHERE id IN (
                 SELECT submission FROM revisions WHERE author_id = :author_id OR email = :email
             )",
            author_id,
            email,
        );
        let mut items: Vec<Item> = self.all(query).await.during("finding edited items")?;

        // In the query, the site would tempt the planner to walk all of it.
        items.retain(|item| item.site == site);
        Ok(items)
    }

    /// Items from before `before` that still hold an IP address, but for those under legal hold.
    pub async fn items_with_old_address(
        &self,
        site: SiteId,
        before: Timestamp,
        limit: usize,
    ) -> Result<Vec<Item>> {
        let query = sql!(
            "SELECT * FROM submissions
             WHERE site = :site AND has_address AND created_at < :before AND status <> :held
             ORDER BY created_at
             LIMIT :limit",
            site,
            before,
            held = Status::Escalated,
            limit,
        );
        self.all(query).await.during("finding old IP addresses")
    }

    /// The `seq` of the site's newest item, or [`Seq::NONE`] if it has none.
    pub async fn latest_item_seq(&self, site: SiteId) -> Result<Seq> {
        let query = sql!(
            "SELECT seq AS value FROM submissions WHERE site = :site ORDER BY seq DESC LIMIT 1",
            site,
        );
        let latest = self.value(query).await.during("finding the newest item")?;
        Ok(latest.unwrap_or(Seq::NONE))
    }

    /// How many items have open reports, counting no further than `limit`.
    pub async fn reported_count(&self, site: SiteId, limit: usize) -> Result<i64> {
        let query = sql!(
            "SELECT COUNT(*) AS value
             FROM (
                 SELECT 1 FROM submissions WHERE site = :site AND open_reports > 0 LIMIT :limit
             ) AS reported",
            site,
            limit,
        );
        let count = self.value(query).await.during("counting reported items")?;
        Ok(count.unwrap_or(0))
    }

    /// The items whose label changed after lesson `after`, in the order of those changes.
    pub async fn lessons_after(
        &self,
        site: SiteId,
        after: LessonNumber,
        limit: usize,
    ) -> Result<Vec<Item>> {
        let query = sql!(
            "SELECT * FROM submissions
             WHERE site = :site AND lesson > :after
             ORDER BY lesson
             LIMIT :limit",
            site,
            after,
            limit,
        );
        self.all(query).await.during("reading lessons")
    }

    /// The lesson after which the site's last `count` labels come.
    pub async fn lesson_before_last(&self, site: SiteId, count: usize) -> Result<LessonNumber> {
        let query = sql!(
            "SELECT lesson AS value FROM submissions
             WHERE site = :site AND lesson IS NOT NULL AND label IS NOT NULL
             ORDER BY lesson DESC
             LIMIT 1 OFFSET :count",
            site,
            count,
        );
        let lesson = self.value(query).await.during("finding the first lesson")?;
        Ok(lesson.unwrap_or(LessonNumber::NONE))
    }

    /// The traces of the last `limit` items after `after` that another node screened, oldest first.
    pub async fn traces_after(
        &self,
        site: SiteId,
        after: Seq,
        own_node: NodeId,
        limit: usize,
    ) -> Result<Vec<StoredTrace>> {
        let query = sql!(
            "SELECT seq, id, created_at, trace FROM submissions
             WHERE site = :site AND seq > :after AND node <> :own_node
             ORDER BY seq DESC
             LIMIT :limit",
            site,
            after,
            own_node,
            limit,
        );
        let mut traces = self
            .read_rows(query, StoredTrace::from_row)
            .await
            .during("reading traces")?;

        traces.reverse();
        Ok(traces)
    }
}

impl Transaction {
    /// Reads an item, and holds it until the transaction ends.
    pub async fn lock_item(&self, site: SiteId, id: &ItemId) -> Result<Option<Item>> {
        let query = select_item(site, id);
        self.lock(query).await.during("locking an item")
    }

    pub async fn update_item(&self, item: &Item) -> Result<()> {
        self.update(item).await.during("saving an item")
    }

    pub(crate) async fn add_items(&self, items: &[&Item]) -> Result<()> {
        self.insert_all(items).await.during("adding items")
    }
}
