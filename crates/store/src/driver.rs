//! The two sqlx drivers behind one set of types. No other file names a driver.

use std::path::Path;
use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgPoolOptions, PgRow};
use sqlx::query::Query;
use sqlx::sqlite::{
    SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteRow, SqliteSynchronous,
};
use sqlx::{
    AssertSqlSafe, ConnectOptions as _, Connection as _, Decode, Encode, Executor as _, PgPool,
    Postgres, Row as _, Sqlite, SqlitePool, Type,
};
use tokio::sync::Mutex;

/// How long to wait for a connection, or for another process to let go of a SQLite file.
const TIMEOUT: Duration = Duration::from_secs(5);
/// A PostgreSQL connection that has been idle this long is tested before it is used.
const PING_AFTER_IDLE: Duration = Duration::from_secs(1);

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
}

/// A set of connections. Clones share them.
#[derive(Clone)]
pub(crate) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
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
        let options: PgConnectOptions = url.parse()?;

        let pool = PgPoolOptions::new()
            .max_connections(connections)
            .acquire_timeout(TIMEOUT)
            // Testing a busy connection would add a round trip to every statement.
            .test_before_acquire(false)
            .before_acquire(|connection, metadata| {
                Box::pin(async move {
                    if metadata.idle_for >= PING_AFTER_IDLE {
                        connection.ping().await?;
                    }
                    Ok(true)
                })
            })
            .connect_with(options.disable_statement_logging())
            .await?;
        Ok(Self::Postgres(pool))
    }

    /// Starts a transaction that may write.
    pub async fn begin(&self) -> sqlx::Result<Executor> {
        match self {
            Self::Sqlite(pool) => {
                // A transaction that asks for the write lock midway fails instead of waiting.
                let transaction = pool.begin_with("BEGIN IMMEDIATE").await?;
                Ok(Executor::SqliteTransaction(Mutex::new(transaction)))
            }
            Self::Postgres(pool) => {
                let transaction = pool.begin().await?;
                Ok(Executor::PostgresTransaction(Mutex::new(transaction)))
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
    PostgresPool(PgPool),
    SqliteTransaction(Mutex<sqlx::Transaction<'static, Sqlite>>),
    PostgresTransaction(Mutex<sqlx::Transaction<'static, Postgres>>),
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
                let rows = statement.into_query().fetch_all(pool).await?;
                Ok(from_postgres(rows))
            }
            Self::SqliteTransaction(transaction) => {
                let connection = &mut **transaction.lock().await;
                let rows = statement.into_query().fetch_all(connection).await?;
                Ok(from_sqlite(rows))
            }
            Self::PostgresTransaction(transaction) => {
                let connection = &mut **transaction.lock().await;
                let rows = statement.into_query().fetch_all(connection).await?;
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
            Self::PostgresPool(pool) => {
                let result = statement.into_query().execute(pool).await?;
                Ok(result.rows_affected())
            }
            Self::SqliteTransaction(transaction) => {
                let connection = &mut **transaction.lock().await;
                let result = statement.into_query().execute(connection).await?;
                Ok(result.rows_affected())
            }
            Self::PostgresTransaction(transaction) => {
                let connection = &mut **transaction.lock().await;
                let result = statement.into_query().execute(connection).await?;
                Ok(result.rows_affected())
            }
        }
    }

    /// Runs any number of statements that take no values. The script must be the program's own.
    pub async fn execute_script(&self, script: &str) -> sqlx::Result<()> {
        let script = AssertSqlSafe(script.to_owned());
        match self {
            Self::SqlitePool(pool) => {
                pool.execute(script).await?;
            }
            Self::PostgresPool(pool) => {
                pool.execute(script).await?;
            }
            Self::SqliteTransaction(transaction) => {
                transaction.lock().await.execute(script).await?;
            }
            Self::PostgresTransaction(transaction) => {
                transaction.lock().await.execute(script).await?;
            }
        }
        Ok(())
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
