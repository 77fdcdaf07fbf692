//! Opening a database, and running statements on it.

use std::ops::Deref;
use std::path::PathBuf;

use crate::batch::Committer;
use crate::driver::{Dialect, Executor, Pool, Row};
use crate::sql::{Column, Page, Paging, Record, Sql, sql};
use crate::{Error, Result, Writes, migrate};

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
    reader_pool: Pool,
    committer: Committer,
}

#[derive(Clone)]
pub(crate) struct Writer(pub Pool);

impl Writer {
    pub async fn begin(&self) -> Result<Transaction> {
        Ok(Transaction(Database(self.0.begin().await?)))
    }
}

impl Store {
    /// Connects, and brings the schema up to date.
    pub async fn open(location: &Location) -> Result<Self> {
        let (writer, reader) = match location {
            // SQLite has one writer at a time; queueing for one connection is fairer than retrying on a lock.
            Location::Sqlite(path) => (Pool::sqlite(path, 1).await?, Pool::sqlite(path, 4).await?),
            Location::Postgres(url) => {
                (Pool::postgres(url, 8).await?, Pool::postgres(url, 8).await?)
            }
        };
        let writer = Writer(writer);
        migrate::run(&writer).await?;
        Ok(Self {
            reader: Database(reader.executor()).into(),
            reader_pool: reader,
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
                .executor()
                .execute_script("PRAGMA wal_checkpoint(TRUNCATE)")
                .await?;
        }
        Ok(())
    }

    pub async fn close(&self) -> Result<()> {
        self.reader_pool.close().await;
        self.writer.0.close().await;
        Ok(())
    }
}

impl Deref for Store {
    type Target = Database;

    fn deref(&self) -> &Database {
        &self.reader
    }
}

/// Something to read from: the pool, or an open transaction.
pub struct Database(Executor);

impl Database {
    pub fn is_sqlite(&self) -> bool {
        self.0.dialect() == Dialect::Sqlite
    }

    pub(crate) async fn rows(&self, sql: Sql) -> Result<Vec<Row>> {
        Ok(self.0.fetch(sql.into_statement(self.0.dialect())).await?)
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
    pub async fn commit(self) -> Result<()> {
        Ok(self.0.0.commit().await?)
    }

    /// Returns how many rows changed.
    pub(crate) async fn execute(&self, sql: Sql) -> Result<u64> {
        let executor = &self.0.0;
        Ok(executor
            .execute(sql.into_statement(executor.dialect()))
            .await?)
    }

    pub(crate) async fn execute_script(&self, script: &str) -> Result<()> {
        Ok(self.0.0.execute_script(script).await?)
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
