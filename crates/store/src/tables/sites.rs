//! Sites, each with its policy and settings.

use sluicegate_engine::Policy;

use crate::database::Database;
use crate::driver::Row;
use crate::error::{Cause, During, QueryResult, Result};
use crate::ids::{LessonNumber, Seq, SiteId};
use crate::sql::{Column, Json, Sql, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

record! {
    "sites",
    /// A site as it is stored.
    pub struct SiteRecord {
        pub seq: SiteId,
        pub name: String,
        /// Names the site to browsers. It is no secret.
        pub public_key: String,
        pub policy: Json<Policy>,
        /// The app crate knows their shape.
        pub settings: Json<serde_json::Value>,
        /// Rises with each change to the policy, the settings or the lists.
        pub version: i64,
        /// The number of the latest change to a label or a trace.
        pub lessons: LessonNumber,
        pub created_at: Timestamp,
    }
}

/// Just enough of a site for a node to tell whether it is behind.
#[derive(Clone, Copy, Debug)]
pub struct SiteVersion {
    pub id: SiteId,
    pub version: i64,
    pub latest_lesson: LessonNumber,
    pub newest_item: Seq,
}

impl SiteVersion {
    fn from_row(row: &Row) -> QueryResult<Self> {
        Ok(Self {
            id: Column::read(row, "seq")?,
            version: Column::read(row, "version")?,
            latest_lesson: Column::read(row, "lessons")?,
            newest_item: Seq::read_optional(row, "newest_item")?.unwrap_or(Seq::NONE),
        })
    }
}

fn select_site(id: SiteId) -> Sql {
    sql!("SELECT * FROM sites WHERE seq = :id", id)
}

impl Database {
    /// Every site, oldest first.
    pub async fn sites(&self) -> Result<Vec<SiteRecord>> {
        let query = sql!("SELECT * FROM sites ORDER BY seq");
        self.all(query).await.during("listing sites")
    }

    pub async fn site(&self, id: SiteId) -> Result<Option<SiteRecord>> {
        self.one(select_site(id)).await.during("reading a site")
    }

    pub async fn site_named(&self, name: &str) -> Result<Option<SiteRecord>> {
        let query = sql!("SELECT * FROM sites WHERE name = :name", name);
        self.one(query).await.during("looking up a site's name")
    }

    pub async fn site_with_public_key(&self, key: &str) -> Result<Option<SiteId>> {
        let query = sql!(
            "SELECT seq AS value FROM sites WHERE public_key = :key",
            key,
        );
        self.value(query).await.during("looking up a public key")
    }

    pub async fn site_versions(&self) -> Result<Vec<SiteVersion>> {
        self.versions_where(sql!("TRUE")).await
    }

    pub async fn site_version(&self, id: SiteId) -> Result<Option<SiteVersion>> {
        let mut versions = self.versions_where(sql!("seq = :id", id)).await?;
        Ok(versions.pop())
    }

    async fn versions_where(&self, condition: Sql) -> Result<Vec<SiteVersion>> {
        // As a range, the site can only be found through its index. Given as an equality, it would
        // tempt PostgreSQL to walk back through the other sites' newer items.
        let query = sql!(
            "SELECT seq, version, lessons, (
                 SELECT item.seq FROM submissions AS item
                 WHERE item.site BETWEEN sites.seq AND sites.seq
                 ORDER BY item.site DESC, item.seq DESC
                 LIMIT 1
             ) AS newest_item
             FROM sites
             WHERE :condition",
            condition,
        );
        self.read_rows(query, SiteVersion::from_row)
            .await
            .during("reading the sites' versions")
    }
}

impl Transaction {
    /// Returns the site with its id.
    pub async fn add_site(&self, site: &SiteRecord) -> Result<SiteRecord> {
        self.insert(site).await.during("adding a site")
    }

    /// Reads a site, and holds it until the transaction ends.
    pub async fn lock_site(&self, id: SiteId) -> Result<SiteRecord> {
        let locked = self.lock(select_site(id)).await;
        locked
            .and_then(|site| site.ok_or(Cause::MissingRow))
            .during("locking a site")
    }

    /// Saves a locked site as its next version, which tells every node to load it again.
    pub async fn update_site(&self, site: &mut SiteRecord) -> Result<()> {
        site.version += 1;
        self.update(site).await.during("saving a site")
    }

    /// Numbers a change to a label or a trace. The site's row stays locked until the commit, so
    /// changes become visible in the order of their numbers, and a node that reads on from the last
    /// one that it saw misses none.
    pub async fn next_lesson(&self, site: SiteId) -> Result<LessonNumber> {
        let update = sql!(
            "UPDATE sites SET lessons = lessons + 1 WHERE seq = :site RETURNING lessons AS value",
            site,
        );
        let number = self.value(update).await;
        number
            .and_then(|number| number.ok_or(Cause::MissingRow))
            .during("numbering a lesson")
    }
}
