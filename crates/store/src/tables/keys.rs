//! API keys. Only their hashes are stored.

use super::role::Role;
use crate::database::Database;
use crate::error::{During, Result};
use crate::ids::{KeyId, SiteId};
use crate::sql::{Column, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

record! {
    "api_keys",
    /// What is known of a key.
    pub struct ApiKey {
        pub seq: KeyId,
        pub site: SiteId,
        /// What the audit log calls it.
        pub name: String,
        pub role: Role,
        pub hash: String,
        /// The key's last characters, by which a person can tell it from others.
        pub hint: String,
        pub created_at: Timestamp,
    }
}

impl Database {
    pub async fn key_with_hash(&self, hash: &str) -> Result<Option<ApiKey>> {
        let query = sql!("SELECT * FROM api_keys WHERE hash = :hash", hash);
        self.one(query).await.during("looking up a key")
    }

    /// The ids of all sites' keys.
    pub async fn key_ids(&self) -> Result<Vec<KeyId>> {
        let query = sql!("SELECT seq FROM api_keys");
        let ids = self.read_rows(query, |row| KeyId::read(row, "seq")).await;
        ids.during("looking for revoked keys")
    }

    /// A site's keys, oldest first.
    pub async fn keys(&self, site: SiteId) -> Result<Vec<ApiKey>> {
        let query = sql!(
            "SELECT * FROM api_keys WHERE site = :site ORDER BY seq",
            site,
        );
        self.all(query).await.during("listing keys")
    }
}

impl Transaction {
    /// Returns the key with its id.
    pub async fn add_key(&self, key: &ApiKey) -> Result<ApiKey> {
        self.insert(key).await.during("adding a key")
    }

    pub async fn remove_key(&self, site: SiteId, id: KeyId) -> Result<()> {
        let delete = sql!(
            "DELETE FROM api_keys WHERE site = :site AND seq = :id",
            site,
            id,
        );
        self.execute(delete).await.during("removing a key")
    }
}
