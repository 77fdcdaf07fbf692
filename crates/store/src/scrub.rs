//! Gets erased text out of SQLite's files. PostgreSQL's files are its own to look after.
//!
//! Deleted rows are overwritten, but copies of them stay in two places: in the write-ahead log
//! until it is emptied, and in the unused parts of pages until the file is rebuilt. The file's
//! `user_version` counts the erasures since it was last rebuilt, so that outlasts a restart.

use std::time::Duration;

use crate::database::Database;
use crate::driver::Dialect;
use crate::error::{During, QueryResult, Result};
use crate::sql::{Column, sql};
use crate::store::Store;
use crate::transaction::Transaction;

/// How long emptying the log waits for readers. Every writer waits as long.
const READER_PATIENCE: Duration = Duration::from_millis(150);

impl Database {
    /// Whether something has been erased since the file was last rebuilt.
    pub async fn needs_rebuild(&self) -> Result<bool> {
        let erasures = self.erasures().await.during("looking for erasures")?;
        Ok(erasures > 0)
    }

    async fn erasures(&self) -> QueryResult<i64> {
        if self.dialect() != Dialect::Sqlite {
            return Ok(0);
        }

        let query = sql!("SELECT user_version AS value FROM pragma_user_version");
        Ok(self.value(query).await?.unwrap_or(0))
    }

    /// The size of the SQLite file.
    pub async fn file_bytes(&self) -> Result<i64> {
        let query =
            sql!("SELECT page_count * page_size AS value FROM pragma_page_count, pragma_page_size");
        let bytes = self.value(query).await.during("measuring the file")?;
        Ok(bytes.unwrap_or(0))
    }
}

impl Transaction {
    /// Notes that this transaction erases something, of which no copy may stay.
    pub async fn note_erasure(&self) -> Result<()> {
        if self.dialect() != Dialect::Sqlite {
            return Ok(());
        }

        let operation = "noting an erasure";
        let erasures = self.erasures().await.during(operation)?;
        self.set_erasures(erasures + 1).await.during(operation)
    }

    async fn set_erasures(&self, count: i64) -> QueryResult<()> {
        let count = usize::try_from(count).unwrap_or(0);
        self.execute(sql!("PRAGMA user_version = :count", count))
            .await
    }
}

impl Store {
    /// Moves the write-ahead log into the file, and empties it. Returns false if a reader, such as
    /// a backup, is in the way.
    pub async fn flush_log(&self) -> Result<bool> {
        let checkpoint = "PRAGMA wal_checkpoint(TRUNCATE)";
        let operation = "flushing the log";

        let rows = self.writers.maintain(checkpoint, READER_PATIENCE).await;
        match rows.during(operation)?.first() {
            Some(row) => Ok(i64::read(row, "busy").during(operation)? == 0),
            None => Ok(true),
        }
    }

    /// Rewrites the file from its live rows. Writers wait meanwhile. The old pages are gone once
    /// the log has been flushed.
    pub async fn rebuild(&self) -> Result<()> {
        const WRITER_PATIENCE: Duration = Duration::from_secs(5);
        let operation = "rebuilding the file";
        if self.dialect() != Dialect::Sqlite {
            return Ok(());
        }

        let covered = self.erasures().await.during(operation)?;
        let rebuilt = self.writers.maintain("VACUUM", WRITER_PATIENCE).await;
        rebuilt.during(operation)?;

        // Whatever was erased meanwhile still needs its turn.
        let transaction = self.begin().await?;
        if transaction.erasures().await.during(operation)? == covered {
            transaction.set_erasures(0).await.during(operation)?;
        }
        transaction.commit().await
    }
}
