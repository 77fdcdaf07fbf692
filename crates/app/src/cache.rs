//! A bounded cache of database rows, which keeps screening going while the database is down.

use std::hash::Hash;
use std::time::{Duration, Instant};

/// How stale a row that another node changed can be.
const FRESH_FOR: Duration = Duration::from_secs(1);
/// After a failed read, the old value serves this long before the database is tried again.
const REST: Duration = Duration::from_secs(5);

pub(crate) struct Cache<K, V>(moka::sync::Cache<K, (V, Instant)>);

impl<K: Hash + Eq + Send + Sync + 'static, V: Clone + Send + Sync + 'static> Cache<K, V> {
    pub fn new() -> Self {
        Self(moka::sync::Cache::new(20_000))
    }

    pub async fn get(
        &self,
        key: K,
        read: impl Future<Output = sluicegate_store::Result<V>>,
    ) -> sluicegate_store::Result<V> {
        let known = match self.0.get(&key) {
            Some((value, until)) if Instant::now() < until => return Ok(value),
            known => known,
        };
        let (value, life) = match (read.await, known) {
            (Ok(value), _) => (value, FRESH_FOR),
            (Err(_), Some((old, _))) => (old, REST),
            (Err(error), None) => return Err(error),
        };
        self.0.insert(key, (value.clone(), Instant::now() + life));
        Ok(value)
    }

    pub fn invalidate(&self, key: &K) {
        self.0.invalidate(key);
    }
}
