//! The two sqlx drivers behind one set of types. Only this file and `postgres/` name a driver.

use std::path::Path;
use std::time::Duration;

use sqlx::postgres::PgRow;
use sqlx::query::Query;
use sqlx::sqlite::{
    SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteRow, SqliteSynchronous,
};
use sqlx::{
    AssertSqlSafe, ConnectOptions as _, Connection as _, Decode, Encode, Executor as _, Postgres,
    Row as _, Sqlite, SqlitePool, Type,
};
use tokio::sync::Mutex;

pub(crate) use crate::postgres::Patience;
use crate::postgres::{Lease, PostgresPool};

/// How long to wait for a connection, or for another process to let go of a SQLite file.
const TIMEOUT: Duration = Duration::from_secs(5);

/// Which database's SQL to speak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Sqlite,
    Postgres,
}

/// A value that is sent beside a statement. A null has a type too, because PostgreSQL wants one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Boolean(Option<bool>),
    Integer(Option<i64>),
    Float(Option<f64>),
    Text(Option<String>),
    Bytes(Option<Vec<u8>>),
    Json(Option<serde_json::Value>),
}

/// A statement in one dialect, with the values for its placeholders.
#[derive(Debug, Default)]
pub(crate) struct Statement {
    pub text: String,
    pub values: Vec<Value>,
}

impl Statement {
    fn into_query<'q, D: sqlx::Database>(self) -> Query<'q, D, D::Arguments>
    where
        Option<bool>: Encode<'q, D> + Type<D>,
        Option<i64>: Encode<'q, D> + Type<D>,
        Option<f64>: Encode<'q, D> + Type<D>,
        Option<String>: Encode<'q, D> + Type<D>,
        Option<Vec<u8>>: Encode<'q, D> + Type<D>,
        Option<serde_json::Value>: Encode<'q, D> + Type<D>,
    {
        // The text is the program's own. Whatever came from outside is among the values.
        let mut query = sqlx::query(AssertSqlSafe(self.text));
        for value in self.values {
            query = match value {
                Value::Boolean(value) => query.bind(value),
                Value::Integer(value) => query.bind(value),
                Value::Float(value) => query.bind(value),
                Value::Text(value) => query.bind(value),
                Value::Bytes(value) => query.bind(value),
                Value::Json(value) => query.bind(value),
            };
        }
        query
    }
}

/// One row of a result.
pub(crate) enum Row {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

impl Row {
    /// A column's value, or `None` if it is null.
    pub fn get<T>(&self, column: &str) -> sqlx::Result<Option<T>>
    where
        T: for<'r> Decode<'r, Sqlite> + Type<Sqlite>,
        T: for<'r> Decode<'r, Postgres> + Type<Postgres>,
    {
        match self {
            Self::Sqlite(row) => row.try_get(column),
            Self::Postgres(row) => row.try_get(column),
        }
    }

    /// A column's value, for a caller that does not know its type.
    pub fn value_of_any_type(&self, column: &str) -> sqlx::Result<Value> {
        (self.get(column).map(Value::Integer))
            .or_else(|_| self.get(column).map(Value::Text))
            .or_else(|_| self.get(column).map(Value::Boolean))
            .or_else(|_| self.get(column).map(Value::Float))
            .or_else(|_| self.get(column).map(Value::Json))
            .or_else(|_| self.get(column).map(Value::Bytes))
    }
}

/// A set of connections. Clones share them.
#[derive(Clone)]
pub(crate) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PostgresPool),
}

impl Pool {
    /// Opens a SQLite file, and creates it if there is none.
    pub async fn sqlite(path: &Path, connections: u32) -> sqlx::Result<Self> {
        let options = SqliteConnectOptions::new()
            .filename(path)
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            // A commit returns only once it is on disk.
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(TIMEOUT)
            // Deleted text is overwritten, so that an erasure leaves nothing in the file.
            .pragma("secure_delete", "ON")
            // A negative size is in KiB.
            .pragma("cache_size", "-16000")
            .pragma("temp_store", "MEMORY")
            .pragma("wal_autocheckpoint", "4000")
            // A log that has grown behind a reader shrinks again.
            .pragma("journal_size_limit", "33554432")
            .disable_statement_logging();

        let pool = SqlitePoolOptions::new()
            .max_connections(connections)
            .acquire_timeout(TIMEOUT)
            .test_before_acquire(false)
            .connect_with(options)
            .await?;
        Ok(Self::Sqlite(pool))
    }

    /// Connects to the PostgreSQL database that a URL names.
    pub async fn postgres(url: &str, connections: u32) -> sqlx::Result<Self> {
        PostgresPool::open(url, connections)
            .await
            .map(Self::Postgres)
    }

    /// Starts a transaction that may write.
    pub async fn begin(&self, patience: Patience) -> sqlx::Result<Executor> {
        match self {
            Self::Sqlite(pool) => {
                // A transaction that asks for the write lock midway fails instead of waiting.
                let transaction = pool.begin_with("BEGIN IMMEDIATE").await?;
                Ok(Executor::SqliteTransaction(Mutex::new(transaction)))
            }
            Self::Postgres(pool) => {
                let mut lease = pool.lease().await?;
                lease.begin(patience).await?;
                Ok(Executor::PostgresTransaction(Mutex::new(lease)))
            }
        }
    }

    /// Runs each statement by itself, on whichever connection is free.
    pub fn executor(&self) -> Executor {
        match self {
            Self::Sqlite(pool) => Executor::SqlitePool(pool.clone()),
            Self::Postgres(pool) => Executor::PostgresPool(pool.clone()),
        }
    }

    /// Runs a statement that looks after SQLite's files, while this pool's connection is kept from
    /// writing. It waits `patience` for other processes. On PostgreSQL it does nothing.
    pub async fn maintain(
        &self,
        statement: &'static str,
        patience: Duration,
    ) -> sqlx::Result<Vec<Row>> {
        let Self::Sqlite(pool) = self else {
            return Ok(Vec::new());
        };

        // A rebuild makes a temporary copy of the whole database, which must not be in memory.
        let options = (*pool.connect_options()).clone();
        let options = options.busy_timeout(patience).pragma("temp_store", "FILE");

        let _writer = pool.acquire().await?;
        let mut connection = options.connect().await?;
        let rows = connection.fetch_all(statement).await?;
        connection.close().await?;
        Ok(rows.into_iter().map(Row::Sqlite).collect())
    }

    /// Waits for the connections that are in use, and closes them all.
    pub async fn close(&self) {
        match self {
            Self::Sqlite(pool) => pool.close().await,
            Self::Postgres(pool) => pool.close().await,
        }
    }
}

/// Where statements run. The mutexes let a query take `&self` on a transaction as on a pool.
pub(crate) enum Executor {
    SqlitePool(SqlitePool),
    PostgresPool(PostgresPool),
    SqliteTransaction(Mutex<sqlx::Transaction<'static, Sqlite>>),
    PostgresTransaction(Mutex<Lease>),
}

impl Executor {
    pub fn dialect(&self) -> Dialect {
        match self {
            Self::SqlitePool(_) | Self::SqliteTransaction(_) => Dialect::Sqlite,
            Self::PostgresPool(_) | Self::PostgresTransaction(_) => Dialect::Postgres,
        }
    }

    /// Runs a statement, and returns its rows.
    pub async fn fetch(&self, statement: Statement) -> sqlx::Result<Vec<Row>> {
        let from_sqlite = |rows: Vec<SqliteRow>| rows.into_iter().map(Row::Sqlite).collect();
        let from_postgres = |rows: Vec<PgRow>| rows.into_iter().map(Row::Postgres).collect();

        match self {
            Self::SqlitePool(pool) => {
                let rows = statement.into_query().fetch_all(pool).await?;
                Ok(from_sqlite(rows))
            }
            Self::PostgresPool(pool) => {
                let rows = pool.lease().await?.fetch(statement.into_query()).await?;
                Ok(from_postgres(rows))
            }
            Self::SqliteTransaction(transaction) => {
                let connection = &mut **transaction.lock().await;
                let rows = statement.into_query().fetch_all(connection).await?;
                Ok(from_sqlite(rows))
            }
            Self::PostgresTransaction(transaction) => {
                let mut lease = transaction.lock().await;
                let rows = lease.fetch(statement.into_query()).await?;
                Ok(from_postgres(rows))
            }
        }
    }

    /// Runs a statement, and returns how many rows it changed.
    pub async fn execute(&self, statement: Statement) -> sqlx::Result<u64> {
        match self {
            Self::SqlitePool(pool) => {
                let result = statement.into_query().execute(pool).await?;
                Ok(result.rows_affected())
            }
            Self::PostgresPool(pool) => pool.lease().await?.execute(statement.into_query()).await,
            Self::SqliteTransaction(transaction) => {
                let connection = &mut **transaction.lock().await;
                let result = statement.into_query().execute(connection).await?;
                Ok(result.rows_affected())
            }
            Self::PostgresTransaction(transaction) => {
                let mut lease = transaction.lock().await;
                lease.execute(statement.into_query()).await
            }
        }
    }

    /// Runs any number of statements that take no values. The script must be the program's own.
    pub async fn execute_script(&self, script: &str) -> sqlx::Result<()> {
        let for_sqlite = || AssertSqlSafe(script.to_owned());
        match self {
            Self::SqlitePool(pool) => pool.execute(for_sqlite()).await.map(drop),
            Self::PostgresPool(pool) => pool.lease().await?.execute_script(script).await,
            Self::SqliteTransaction(transaction) => {
                let mut transaction = transaction.lock().await;
                transaction.execute(for_sqlite()).await.map(drop)
            }
            Self::PostgresTransaction(transaction) => {
                transaction.lock().await.execute_script(script).await
            }
        }
    }

    /// Makes a transaction's statements permanent. A pool has already committed each of its own.
    pub async fn commit(self) -> sqlx::Result<()> {
        match self {
            Self::SqlitePool(_) | Self::PostgresPool(_) => Ok(()),
            Self::SqliteTransaction(transaction) => transaction.into_inner().commit().await,
            Self::PostgresTransaction(transaction) => transaction.into_inner().commit().await,
        }
    }
}
