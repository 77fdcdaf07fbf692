//! Opening and closing a database.

use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

use crate::batch::{Committer, Writes};
use crate::database::Database;
use crate::driver::{Dialect, Pool};
use crate::error::{During, Result};
use crate::migrate;
use crate::sql::sql;
use crate::transaction::Transaction;

/// SQLite takes one writer at a time. Queueing for one connection is fairer than retrying a lock.
const SQLITE_WRITERS: u32 = 1;
const SQLITE_READERS: u32 = 4;
const POSTGRES_WRITERS: u32 = 8;
const POSTGRES_READERS: u32 = 8;

/// Where a database is. It is not `Debug`, because a URL may hold a password.
#[derive(Clone, PartialEq, Eq)]
pub enum Location {
    Sqlite(PathBuf),
    /// A `postgres://` URL.
    Postgres(String),
}

/// A migrated database. Clones share its connections.
///
/// It reads as a [`Database`] does, and writes through [`Store::begin`] or [`Store::commit`].
/// Readers and writers have separate pools, so that neither can starve the other.
#[derive(Clone)]
pub struct Store {
    database: Arc<Database>,
    readers: Pool,
    writers: Pool,
    committer: Committer,
}

impl Deref for Store {
    type Target = Database;

    fn deref(&self) -> &Database {
        &self.database
    }
}

impl Store {
    /// Connects, and brings the schema up to date.
    pub async fn open(location: &Location) -> Result<Self> {
        let (writers, readers) = connect(location).await.during("connecting")?;
        migrate::run(&writers).await?;

        let executor = readers.executor();
        Ok(Self {
            database: Arc::new(Database { executor }),
            committer: Committer::start(writers.clone()),
            readers,
            writers,
        })
    }

    /// Starts a transaction, for a change that must read before it writes.
    pub async fn begin(&self) -> Result<Transaction> {
        Transaction::begin(&self.writers).await
    }

    /// Writes atomically, and returns once the rows are on disk. Concurrent callers share a sync.
    pub async fn commit(&self, writes: Writes) -> Result<()> {
        self.committer.commit(writes).await
    }

    /// Succeeds if the database answers a query.
    pub async fn ping(&self) -> Result<()> {
        let query = sql!("SELECT seq FROM sites LIMIT 1");
        self.rows(query).await.during("testing the connection")?;
        Ok(())
    }

    /// Moves SQLite's write-ahead log into the file and empties it, so that text which was erased
    /// is in neither.
    pub async fn flush_log(&self) -> Result<()> {
        if self.dialect() != Dialect::Sqlite {
            return Ok(());
        }

        self.writers
            .executor()
            .execute_script("PRAGMA wal_checkpoint(TRUNCATE)")
            .await
            .during("flushing the log")
    }

    /// Waits for the statements under way, and closes every connection.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writers.close().await;
    }
}

/// Opens the writers' pool and the readers'.
async fn connect(location: &Location) -> sqlx::Result<(Pool, Pool)> {
    match location {
        Location::Sqlite(path) => {
            let writers = Pool::sqlite(path, SQLITE_WRITERS).await?;
            let readers = Pool::sqlite(path, SQLITE_READERS).await?;
            Ok((writers, readers))
        }
        Location::Postgres(url) => {
            let writers = Pool::postgres(url, POSTGRES_WRITERS).await?;
            let readers = Pool::postgres(url, POSTGRES_READERS).await?;
            Ok((writers, readers))
        }
    }
}
