//! Sites, each with its policy and settings.

use sluicegate_engine::Policy;

use crate::sql::{Column, record, sql};
use crate::{Database, Error, Json, Result, Timestamp, Transaction};

record! {
    "sites",
    pub struct SiteRecord {
        pub seq: i64,
        pub name: String,
        /// Names the site to browsers. It is no secret.
        pub public_key: String,
        pub policy: Json<Policy>,
        pub settings: Json<serde_json::Value>,
        /// Rises with each change to the policy, the settings or the lists.
        pub version: i64,
        /// The number of the latest change to a label.
        pub lessons: i64,
        pub created_at: Timestamp,
    }
}

impl Database {
    pub async fn sites(&self) -> Result<Vec<SiteRecord>> {
        self.all(sql!("TRUE ORDER BY seq")).await
    }

    pub async fn site(&self, seq: i64) -> Result<Option<SiteRecord>> {
        self.one(sql!("seq = ?", seq)).await
    }

    pub async fn site_named(&self, name: &str) -> Result<Option<SiteRecord>> {
        self.one(sql!("name = ?", name)).await
    }

    pub async fn site_with_public_key(&self, key: &str) -> Result<Option<i64>> {
        self.value(sql!(
            "SELECT seq AS value FROM sites WHERE public_key = ?",
            key
        ))
        .await
    }

    /// Each site's `seq`, `version` and `lessons`: enough to tell what changed.
    pub async fn site_versions(&self) -> Result<Vec<(i64, i64, i64)>> {
        let rows = self
            .rows(sql!("SELECT seq, version, lessons FROM sites"))
            .await?;
        rows.iter()
            .map(|row| {
                Ok((
                    i64::read(row, "seq")?,
                    i64::read(row, "version")?,
                    i64::read(row, "lessons")?,
                ))
            })
            .collect()
    }
}

impl Transaction {
    pub async fn add_site(&self, site: &SiteRecord) -> Result<SiteRecord> {
        self.insert(site).await
    }

    pub async fn lock_site(&self, seq: i64) -> Result<SiteRecord> {
        self.lock(sql!("seq = ?", seq))
            .await?
            .ok_or_else(|| Error::Database(format!("site {seq} is gone")))
    }

    /// Saves a locked site as its next version.
    pub async fn update_site(&self, site: &mut SiteRecord) -> Result<()> {
        site.version += 1;
        self.update(site).await
    }

    /// Numbers a change to a label. The site's row stays locked, so changes become visible in their order.
    pub async fn next_lesson(&self, site: i64) -> Result<i64> {
        let next = sql!(
            "UPDATE sites SET lessons = lessons + 1 WHERE seq = ? RETURNING lessons AS value",
            site
        );
        Ok(self.value(next).await?.unwrap_or_default())
    }
}
