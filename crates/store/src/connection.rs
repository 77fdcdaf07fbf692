//! Opening a database, and running statements on it.

use std::ops::Deref;
use std::path::PathBuf;
use std::time::Duration;

use sea_orm::sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous};
use sea_orm::{
    ConnectOptions, ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend,
    QueryResult, SqliteTransactionMode, TransactionOptions, TransactionTrait,
};

use crate::batch::Committer;
use crate::sql::{Column, Page, Paging, Record, Sql, sql};
use crate::{Error, Result, Writes, migrate};

const PATIENCE: Duration = Duration::from_secs(5);
/// Keeps a statement's values well under both databases' limits.
const ROWS_PER_INSERT: usize = 64;

#[derive(Clone, PartialEq, Eq)]
pub enum Location {
    Sqlite(PathBuf),
    /// A `postgres://` URL, which may hold a password.
    Postgres(String),
}

/// A migrated database. It reads through [`Database`], and writes through [`Store::begin`] or [`Store::commit`].
#[derive(Clone)]
pub struct Store {
    reader: std::sync::Arc<Database>,
    pub(crate) writer: Writer,
    committer: Committer,
}

#[derive(Clone)]
pub(crate) struct Writer(pub DatabaseConnection);

impl Writer {
    pub async fn begin(&self) -> Result<Transaction> {
        let options = TransactionOptions {
            sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate),
            ..Default::default()
        };
        Ok(Transaction(Database::Transaction(
            self.0.begin_with_options(options).await?,
        )))
    }
}

impl Store {
    /// Connects, and brings the schema up to date.
    pub async fn open(location: &Location) -> Result<Self> {
        let (writer, reader) = match location {
            // SQLite has one writer at a time; queueing for one connection is fairer than retrying on a lock.
            Location::Sqlite(path) => (open_sqlite(path, 1).await?, open_sqlite(path, 4).await?),
            Location::Postgres(url) => (open_postgres(url).await?, open_postgres(url).await?),
        };
        let writer = Writer(writer);
        migrate::run(&writer).await?;
        Ok(Self {
            reader: Database::Pool(reader).into(),
            committer: Committer::start(writer.clone()),
            writer,
        })
    }

    pub async fn begin(&self) -> Result<Transaction> {
        self.writer.begin().await
    }

    /// Writes atomically, and returns once the rows are on disk. Concurrent callers share one sync.
    pub async fn commit(&self, writes: Writes) -> Result<()> {
        self.committer.commit(writes).await
    }

    pub async fn ping(&self) -> Result<()> {
        self.rows(sql!("SELECT seq FROM sites LIMIT 1"))
            .await
            .map(drop)
    }

    /// Moves SQLite's write-ahead log into the file and empties it, so that erased text is in neither.
    pub async fn flush_log(&self) -> Result<()> {
        if self.is_sqlite() {
            self.writer
                .0
                .execute_unprepared("PRAGMA wal_checkpoint(TRUNCATE)")
                .await?;
        }
        Ok(())
    }

    pub async fn close(&self) -> Result<()> {
        if let Database::Pool(pool) = &*self.reader {
            pool.close_by_ref().await?;
        }
        Ok(self.writer.0.close_by_ref().await?)
    }
}

impl Deref for Store {
    type Target = Database;

    fn deref(&self) -> &Database {
        &self.reader
    }
}

fn pool_options(url: &str, connections: u32) -> ConnectOptions {
    let mut options = ConnectOptions::new(url);
    options
        .max_connections(connections)
        .sqlx_logging(false)
        .connect_timeout(PATIENCE)
        .acquire_timeout(PATIENCE);
    options.test_before_acquire(false);
    options
}

async fn open_sqlite(path: &std::path::Path, connections: u32) -> Result<DatabaseConnection> {
    let path = path.to_owned();
    let mut options = pool_options("sqlite:", connections);
    options.map_sqlx_sqlite_opts(move |sqlite| {
        sqlite
            .filename(&path)
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(PATIENCE)
            .pragma("secure_delete", "ON")
            .pragma("cache_size", "-16000")
            .pragma("temp_store", "MEMORY")
            .pragma("wal_autocheckpoint", "4000")
    });
    Ok(sea_orm::Database::connect(options).await?)
}

async fn open_postgres(url: &str) -> Result<DatabaseConnection> {
    let mut options = pool_options(url, 8);
    options.test_before_acquire_if_idle_for(Duration::from_secs(1));
    // The driver's own message would repeat the URL with its password.
    sea_orm::Database::connect(options)
        .await
        .map_err(|error| Error::Database(error.to_string().replace(url, "the URL")))
}

/// Something to read from: the pool, or an open transaction.
pub enum Database {
    Pool(DatabaseConnection),
    Transaction(DatabaseTransaction),
}

impl Database {
    fn backend(&self) -> DbBackend {
        match self {
            Self::Pool(pool) => pool.get_database_backend(),
            Self::Transaction(transaction) => transaction.get_database_backend(),
        }
    }

    pub fn is_sqlite(&self) -> bool {
        self.backend() == DbBackend::Sqlite
    }

    pub(crate) async fn rows(&self, sql: Sql) -> Result<Vec<QueryResult>> {
        let statement = sql.into_statement(self.backend());
        Ok(match self {
            Self::Pool(pool) => pool.query_all_raw(statement).await?,
            Self::Transaction(transaction) => transaction.query_all_raw(statement).await?,
        })
    }

    /// The first row's `value` column.
    pub(crate) async fn value<T: Column>(&self, sql: Sql) -> Result<Option<T>> {
        self.rows(sql)
            .await?
            .first()
            .map_or(Ok(None), |row| T::read_optional(row, "value"))
    }

    /// `condition` is everything after `WHERE`.
    pub(crate) async fn all<R: Record>(&self, condition: Sql) -> Result<Vec<R>> {
        let table = R::TABLE;
        self.rows(sql!("SELECT * FROM {table} WHERE ").then(condition))
            .await?
            .iter()
            .map(R::from_row)
            .collect()
    }

    pub(crate) async fn one<R: Record>(&self, condition: Sql) -> Result<Option<R>> {
        Ok(self.all(condition).await?.pop())
    }

    pub(crate) async fn page<R: Record>(
        &self,
        mut condition: Sql,
        paging: Paging,
    ) -> Result<Page<R>> {
        let (beyond, order) = if paging.oldest_first {
            (">", "ASC")
        } else {
            ("<", "DESC")
        };
        if let Some(cursor) = paging.cursor {
            condition.push(sql!(" AND seq {beyond} ?", cursor));
        }
        let with_one_more = paging.limit + 1;
        let items = self
            .all(condition.then(sql!(" ORDER BY seq {order} LIMIT {with_one_more}")))
            .await?;
        Ok(Page::of(items, paging.limit))
    }
}

/// Rolls back unless committed.
pub struct Transaction(Database);

impl Deref for Transaction {
    type Target = Database;

    fn deref(&self) -> &Database {
        &self.0
    }
}

impl Transaction {
    fn inner(&self) -> Result<&DatabaseTransaction> {
        match &self.0 {
            Database::Transaction(transaction) => Ok(transaction),
            Database::Pool(_) => Err(Error::Database("not in a transaction".to_owned())),
        }
    }

    pub async fn commit(self) -> Result<()> {
        if let Database::Transaction(transaction) = self.0 {
            transaction.commit().await?;
        }
        Ok(())
    }

    /// Returns how many rows changed.
    pub(crate) async fn execute(&self, sql: Sql) -> Result<u64> {
        Ok(self
            .inner()?
            .execute_raw(sql.into_statement(self.backend()))
            .await?
            .rows_affected())
    }

    pub(crate) async fn execute_script(&self, script: &str) -> Result<()> {
        self.inner()?.execute_unprepared(script).await?;
        Ok(())
    }

    /// Reads a row and holds it until the transaction ends. On SQLite the transaction already holds everything.
    pub(crate) async fn lock<R: Record>(&self, condition: Sql) -> Result<Option<R>> {
        self.one(if self.is_sqlite() {
            condition
        } else {
            condition.then(sql!(" FOR NO KEY UPDATE"))
        })
        .await
    }

    /// Returns the row with its `seq`.
    pub(crate) async fn insert<R: Record>(&self, record: &R) -> Result<R> {
        let rows = self
            .rows(insertion(&[record], 1).then(sql!(" RETURNING *")))
            .await?;
        R::from_row(
            rows.first()
                .ok_or_else(|| Error::Database("an insert returned no row".to_owned()))?,
        )
    }

    /// `suffix` may be an `ON CONFLICT` clause.
    pub(crate) async fn insert_all<R: Record>(
        &self,
        records: &[&R],
        suffix: impl Into<Sql>,
    ) -> Result<()> {
        let suffix = suffix.into();
        for chunk in records.chunks(ROWS_PER_INSERT) {
            self.execute(insertion(chunk, 1).then(suffix.clone()))
                .await?;
        }
        Ok(())
    }

    /// Inserts rows under the `seq` that they already have.
    pub(crate) async fn insert_copies<R: Record>(&self, records: &[&R]) -> Result<()> {
        for chunk in records.chunks(ROWS_PER_INSERT) {
            self.execute(insertion(chunk, 0)).await?;
        }
        Ok(())
    }

    pub(crate) async fn update<R: Record>(&self, record: &R) -> Result<()> {
        let text = format!(
            "UPDATE {} SET {} = ? WHERE seq = ?",
            R::TABLE,
            R::COLUMNS[1..].join(" = ?, ")
        );
        let mut values = record.values();
        values.rotate_left(1);
        self.execute(Sql { text, values }).await.map(drop)
    }
}

fn insertion<R: Record>(records: &[&R], first_column: usize) -> Sql {
    let (table, columns) = (R::TABLE, R::COLUMNS[first_column..].join(", "));
    let rows = records
        .iter()
        .map(|record| record.values().split_off(first_column));
    sql!("INSERT INTO {table} ({columns}) VALUES ").then(Sql::tuples(rows))
}
