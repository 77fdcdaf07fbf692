//! The ways to write, on which every table's changes are built.

use std::ops::Deref;

use crate::database::Database;
use crate::driver::{Dialect, Patience, Pool};
use crate::error::{Cause, During, QueryResult, Result};
use crate::sql::{Record, Sql, sql};

/// Keeps the number of a statement's values well under both databases' limits.
const MAX_ROWS_PER_INSERT: usize = 64;

/// An open transaction. It reads as a [`Database`] does, and rolls back unless it is committed.
pub struct Transaction(Database);

impl Deref for Transaction {
    type Target = Database;

    fn deref(&self) -> &Database {
        &self.0
    }
}

/// Where an inserted row's `seq` comes from.
#[derive(Clone, Copy)]
enum Numbering {
    ByDatabase,
    AsGiven,
}

impl Transaction {
    pub(crate) async fn begin(pool: &Pool, patience: Patience) -> Result<Self> {
        let executor = pool
            .begin(patience)
            .await
            .during("starting a transaction")?;
        Ok(Self(Database { executor }))
    }

    /// Makes all statements see the database as of one moment. It must come before any of them.
    pub(crate) async fn take_snapshot(&self) -> Result<()> {
        if self.dialect() != Dialect::Postgres {
            return Ok(());
        }

        let script = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ";
        let taken = self.executor.execute_script(script).await;
        taken.during("taking a snapshot")
    }

    /// Returns once the changes are on disk.
    pub async fn commit(self) -> Result<()> {
        self.0.executor.commit().await.during("committing")
    }

    /// Runs a statement, for callers that need not know whether it changed anything.
    pub(crate) async fn execute(&self, change: Sql) -> QueryResult<()> {
        self.count_changed(change).await?;
        Ok(())
    }

    /// Runs a statement, and returns how many rows it changed.
    pub(crate) async fn count_changed(&self, change: Sql) -> QueryResult<u64> {
        let statement = change.into_statement(self.dialect());
        Ok(self.executor.execute(statement).await?)
    }

    /// Reads one row, and keeps others from changing it until this transaction ends.
    pub(crate) async fn lock<R: Record>(&self, query: Sql) -> QueryResult<Option<R>> {
        match self.dialect() {
            // A transaction on SQLite already holds the whole database.
            Dialect::Sqlite => self.one(query).await,
            // The weaker lock lets others go on adding rows that refer to this one.
            Dialect::Postgres => {
                let locking = sql!(":query FOR NO KEY UPDATE", query);
                self.one(locking).await
            }
        }
    }

    /// Adds a row, and returns it with the `seq` that it was given.
    pub(crate) async fn insert<R: Record>(&self, record: &R) -> QueryResult<R> {
        let insert = insert_statement(&[record], Numbering::ByDatabase);
        let returning = sql!(":insert RETURNING *", insert);
        self.one(returning).await?.ok_or(Cause::MissingRow)
    }

    /// Adds rows, and fails if one of them repeats a unique key.
    pub(crate) async fn insert_all<R: Record>(&self, records: &[&R]) -> QueryResult<()> {
        self.upsert_all(records, Sql::default()).await
    }

    /// Adds rows, with an `ON CONFLICT` clause for those that repeat a unique key.
    pub(crate) async fn upsert_all<R: Record>(
        &self,
        records: &[&R],
        on_conflict: Sql,
    ) -> QueryResult<()> {
        for chunk in records.chunks(MAX_ROWS_PER_INSERT) {
            let insert = insert_statement(chunk, Numbering::ByDatabase);
            let upsert = sql!(":insert :on_conflict", insert, on_conflict);
            self.execute(upsert).await?;
        }
        Ok(())
    }

    /// Adds rows from another database, under the `seq` that they had there.
    pub(crate) async fn insert_copies<R: Record>(&self, records: &[&R]) -> QueryResult<()> {
        for chunk in records.chunks(MAX_ROWS_PER_INSERT) {
            let insert = insert_statement(chunk, Numbering::AsGiven);
            self.execute(insert).await?;
        }
        Ok(())
    }

    /// Writes every column of a row that exists.
    pub(crate) async fn update<R: Record>(&self, record: &R) -> QueryResult<()> {
        let all_but_seq = R::COLUMNS.iter().zip(record.values()).skip(1);
        let assignments = all_but_seq.map(|(column, value)| {
            sql!(
                ":column = :value",
                column = Sql::identifier(column),
                value = Sql::value(value),
            )
        });

        let update = sql!(
            "UPDATE :table SET :assignments WHERE seq = :seq",
            table = Sql::identifier(R::TABLE),
            assignments = Sql::list(assignments),
            seq = record.seq(),
        );
        self.execute(update).await
    }
}

fn insert_statement<R: Record>(records: &[&R], numbering: Numbering) -> Sql {
    // `seq` is the first column.
    let skipped = match numbering {
        Numbering::ByDatabase => 1,
        Numbering::AsGiven => 0,
    };
    let columns = R::COLUMNS.iter().copied().skip(skipped);
    let rows = records
        .iter()
        .map(|record| Sql::tuple(record.values().into_iter().skip(skipped)));

    sql!(
        "INSERT INTO :table (:columns) VALUES :rows",
        table = Sql::identifier(R::TABLE),
        columns = Sql::list(columns.map(Sql::identifier)),
        rows = Sql::list(rows),
    )
}
