//! Reading and writing items. Listing them by a filter is in [`super::search`].

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::item::{Item, Status};
use crate::database::Database;
use crate::driver::Dialect;
use crate::error::{During, QueryResult, Result};
use crate::ids::{ItemId, Seq, SiteId};
use crate::sql::{Bind, Sql, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

/// With a site's id added, this names the advisory lock on adding to that site's items.
const ARRIVAL_LOCKS: i64 = 0x736c_7569_0000_0000;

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
        let version = self.site_version(site).await?;
        Ok(version.map_or(Seq::NONE, |version| version.newest_item))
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

    /// Removes up to `limit` items that were erased before `before`, with their reports and their
    /// history. Returns how many.
    pub async fn remove_tombstones(
        &self,
        site: SiteId,
        before: Timestamp,
        limit: usize,
    ) -> Result<usize> {
        let operation = "removing tombstones";
        let delete = sql!(
            "DELETE FROM submissions
             WHERE seq IN (
                 SELECT seq FROM submissions
                 WHERE site = :site AND status = :erased AND updated_at < :before
                 LIMIT :limit
             )
             RETURNING *",
            site,
            erased = Status::Erased,
            before,
            limit,
        );
        let removed: Vec<Item> = self.all(delete).await.during(operation)?;
        if removed.is_empty() {
            return Ok(0);
        }

        let ids = Sql::tuple(removed.iter().map(|item| item.id.bind()));
        let reports = sql!("DELETE FROM reports WHERE submission IN :ids", ids);
        self.execute(reports).await.during(operation)?;
        let history = sql!(
            "DELETE FROM audit WHERE subject IN :ids AND subject_type = 'submission'",
            ids,
        );
        self.execute(history).await.during(operation)?;
        Ok(removed.len())
    }

    pub(crate) async fn add_items(&self, items: &[&Item]) -> Result<()> {
        self.lock_arrivals(items)
            .await
            .during("waiting to add items")?;
        self.insert_all(items).await.during("adding items")
    }

    /// On PostgreSQL a row gets its `seq` before it is committed. Nodes take turns from here to the
    /// commit, so a site's items appear in order, and whoever reads on from one misses none.
    async fn lock_arrivals(&self, items: &[&Item]) -> QueryResult<()> {
        if self.dialect() != Dialect::Postgres {
            return Ok(());
        }

        // In a fixed order, so that two nodes cannot deadlock.
        let sites: BTreeSet<SiteId> = items.iter().map(|item| item.site).collect();
        for site in sites {
            let key = ARRIVAL_LOCKS + site.get();
            self.execute(sql!("SELECT pg_advisory_xact_lock(:key)", key))
                .await?;
        }
        Ok(())
    }
}
