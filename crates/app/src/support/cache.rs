//! A bounded cache of database rows, which also keeps screening going while the database is down.

use std::hash::Hash;
use std::time::{Duration, Instant};

use super::clock::Clock;

const MAX_ENTRIES: u64 = 20_000;
/// How stale a row that another node changed can be.
const FRESH_FOR: Duration = Duration::from_secs(1);
/// After a failed read, the old value serves this long before the database is tried again.
const BACKOFF: Duration = Duration::from_secs(5);
/// How long a read is waited for, if there is an old value to fall back on.
const PATIENCE: Duration = Duration::from_millis(750);

#[derive(Clone)]
struct Entry<V> {
    value: V,
    /// A stale entry is kept, in case the database does not answer.
    stale_at: Instant,
}

pub(crate) struct Cache<K, V> {
    entries: moka::sync::Cache<K, Entry<V>>,
    clock: Clock,
}

impl<K, V> Cache<K, V>
where
    K: Hash + Eq + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
{
    pub fn new(clock: Clock) -> Self {
        Self {
            entries: moka::sync::Cache::new(MAX_ENTRIES),
            clock,
        }
    }

    /// The cached value if it is fresh. Otherwise `read` is awaited, and if that fails a stale
    /// value is better than none.
    pub async fn get(
        &self,
        key: K,
        read: impl Future<Output = sluicegate_store::Result<V>>,
    ) -> sluicegate_store::Result<V> {
        let stale = match self.entries.get(&key) {
            Some(entry) if self.clock.instant() < entry.stale_at => return Ok(entry.value),
            stale => stale,
        };

        let Some(stale) = stale else {
            return Ok(self.keep(key, read.await?, FRESH_FOR));
        };

        match tokio::time::timeout(PATIENCE, read).await {
            Ok(Ok(value)) => Ok(self.keep(key, value, FRESH_FOR)),
            _ => {
                tracing::debug!("a cached row stands in for one that could not be read");
                Ok(self.keep(key, stale.value, BACKOFF))
            }
        }
    }

    /// Forgets the rows that are known to be gone, so that none stands in during an outage.
    pub fn forget_where(&self, is_gone: impl Fn(&V) -> bool) {
        for (key, entry) in &self.entries {
            if is_gone(&entry.value) {
                self.entries.invalidate(&*key);
            }
        }
    }

    /// Forgets a row that this node has changed.
    pub fn invalidate(&self, key: &K) {
        self.entries.invalidate(key);
    }

    fn keep(&self, key: K, value: V, lifetime: Duration) -> V {
        let entry = Entry {
            value: value.clone(),
            stale_at: self.clock.instant() + lifetime,
        };
        self.entries.insert(key, entry);
        value
    }
}

#[cfg(test)]
mod tests {
    use std::future::ready;

    use sluicegate_store::{Error, Timestamp};

    use super::*;

    fn cache() -> (Cache<&'static str, i64>, Clock) {
        let clock = Clock::manual(Timestamp::from_day(1));
        (Cache::new(clock.clone()), clock)
    }

    #[tokio::test]
    async fn a_row_is_read_again_once_it_is_stale_or_invalidated() {
        let (cache, clock) = cache();
        assert_eq!(cache.get("key", ready(Ok(1))).await.unwrap(), 1);
        assert_eq!(cache.get("key", ready(Ok(2))).await.unwrap(), 1);

        clock.advance(FRESH_FOR);
        assert_eq!(cache.get("key", ready(Ok(3))).await.unwrap(), 3);

        cache.invalidate(&"key");
        assert_eq!(cache.get("key", ready(Ok(4))).await.unwrap(), 4);
    }

    #[tokio::test]
    async fn a_stale_row_outlasts_an_outage_and_an_unknown_one_fails() {
        let (cache, clock) = cache();
        let outage = || ready(Err(Error::Overloaded));
        cache.get("key", ready(Ok(1))).await.unwrap();
        clock.advance(FRESH_FOR);

        assert_eq!(cache.get("key", outage()).await.unwrap(), 1);
        assert!(cache.get("other", outage()).await.is_err());

        clock.advance(BACKOFF - FRESH_FOR);
        assert_eq!(cache.get("key", ready(Ok(2))).await.unwrap(), 1);
        clock.advance(FRESH_FOR);
        assert_eq!(cache.get("key", ready(Ok(2))).await.unwrap(), 2);
    }
}
