//! Opening and closing a database.

use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

use crate::batch::{Committer, Writes};
use crate::database::Database;
use crate::driver::{Dialect, Patience, Pool};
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

impl Location {
    pub(crate) async fn connect(&self, connections: u32) -> Result<Pool> {
        let pool = match self {
            Self::Sqlite(path) => Pool::sqlite(path, connections).await,
            Self::Postgres(url) => Pool::postgres(url, connections).await,
        };
        pool.during("connecting")
    }
}

/// A migrated database. Clones share its connections.
///
/// It reads as a [`Database`] does, and writes through [`Store::begin`] or [`Store::commit`].
/// Readers and writers have separate pools, so that neither can starve the other.
#[derive(Clone)]
pub struct Store {
    database: Arc<Database>,
    readers: Pool,
    pub(crate) writers: Pool,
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
        let (writers, readers) = match location {
            Location::Sqlite(_) => (SQLITE_WRITERS, SQLITE_READERS),
            Location::Postgres(_) => (POSTGRES_WRITERS, POSTGRES_READERS),
        };
        let writers = location.connect(writers).await?;
        migrate::run(&writers).await?;
        // Only now, or a connection to SQLite would go by the columns that it saw before.
        let readers = location.connect(readers).await?;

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
        Transaction::begin(&self.writers, Patience::Short).await
    }

    /// Starts a transaction whose statements may take minutes.
    pub async fn begin_long(&self) -> Result<Transaction> {
        Transaction::begin(&self.writers, Patience::Long).await
    }

    /// Writes atomically, and returns once the rows are on disk. Concurrent callers share a sync.
    pub async fn commit(&self, writes: Writes) -> Result<()> {
        self.committer.commit(writes).await
    }

    /// Succeeds if the database answers, and would take a write.
    pub async fn ping(&self) -> Result<()> {
        let operation = "testing the connection";
        if self.dialect() == Dialect::Sqlite {
            let query = sql!("SELECT seq FROM sites LIMIT 1");
            return self.rows(query).await.map(drop).during(operation);
        }

        // This changes no row, and yet a standby refuses it.
        let write = "UPDATE sites SET name = name WHERE FALSE";
        let tried = self.writers.executor().execute_script(write).await;
        tried.during(operation)
    }

    /// Waits for the statements under way, and closes every connection.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writers.close().await;
    }
}
