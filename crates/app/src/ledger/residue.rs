//! Sees to it that what was erased leaves SQLite's files, at once or as soon as it can.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use sluicegate_store::Store;
use tokio::sync::Mutex;

use crate::support::{Clock, Result};

/// Rebuilding a file of this size holds up writers for a second or two. A larger one waits for a
/// stop, or for the operator.
const MAX_BYTES_REBUILT_WHILE_SERVING: i64 = 128 << 20;
/// After a rebuild, this many times its length passes before the next.
const REST_FACTOR: u32 = 50;

pub(crate) struct Residue {
    store: Store,
    clock: Clock,
    /// Whether the write-ahead log may hold something erased. An earlier run may have left some.
    is_in_log: AtomicBool,
    next_rebuild: Mutex<Instant>,
}

impl Residue {
    pub fn new(store: Store, clock: Clock) -> Self {
        Self {
            store,
            is_in_log: AtomicBool::new(true),
            next_rebuild: Mutex::new(clock.instant()),
            clock,
        }
    }

    /// Empties the log. Returns false if a reader is in the way, and [`Self::tend`] must try again.
    pub async fn flush_log(&self) -> Result<bool> {
        self.is_in_log.store(false, Ordering::SeqCst);

        let flushed = self.store.flush_log().await;
        if !matches!(flushed, Ok(true)) {
            self.is_in_log.store(true, Ordering::SeqCst);
        }
        Ok(flushed?)
    }

    /// Does whatever is left to do, and can be done without holding up requests for long.
    pub async fn tend(&self) -> Result<()> {
        if self.is_in_log.load(Ordering::SeqCst) && !self.flush_log().await? {
            return Ok(());
        }

        let mut next_rebuild = self.next_rebuild.lock().await;
        let start = self.clock.instant();
        if start < *next_rebuild || !self.store.needs_rebuild().await? {
            return Ok(());
        }
        if self.waits_for_operator().await? {
            return Ok(());
        }

        let rebuilt = self.scrub().await;
        let end = self.clock.instant();
        *next_rebuild = end + (end - start) * REST_FACTOR;
        rebuilt.map(drop)
    }

    /// Rebuilds the file, whatever its size. Returns false if the log could not be emptied.
    pub async fn scrub(&self) -> Result<bool> {
        self.store.rebuild().await?;
        self.flush_log().await
    }

    /// Whether a copy of something erased may still be in the files.
    pub async fn is_left(&self) -> Result<bool> {
        Ok(self.store.needs_rebuild().await?)
    }

    /// Whether something is left that [`Self::tend`] will not deal with.
    pub async fn waits_for_operator(&self) -> Result<bool> {
        if !self.is_left().await? {
            return Ok(false);
        }
        Ok(self.store.file_bytes().await? > MAX_BYTES_REBUILT_WHILE_SERVING)
    }
}
