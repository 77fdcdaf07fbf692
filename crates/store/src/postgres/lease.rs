//! One connection in use, which goes back to its pool only if it is known to be sound.

use std::time::Duration;

use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Executor as _, PgConnection, Postgres};
use tokio::runtime::Handle;
use tokio::sync::OwnedSemaphorePermit;

use super::connect::{DEADLINE, within};
use super::pool::PostgresPool;

const LONG_DEADLINE: Duration = Duration::from_hours(1);
const BEGIN_LONG: &str = "BEGIN; \
                          SET LOCAL statement_timeout = '59min'; \
                          SET LOCAL idle_in_transaction_session_timeout = '5min'";

/// How long a transaction's statements may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Patience {
    /// Seconds, for anything that a request may be waiting behind.
    Short,
    /// For migrations, copies and sweeps.
    Long,
}

pub(crate) struct Lease {
    pool: PostgresPool,
    /// `None` once it has been found unusable.
    connection: Option<PgConnection>,
    turn: Option<OwnedSemaphorePermit>,
    deadline: Duration,
    is_in_transaction: bool,
    /// Stays set if the caller stops waiting for a statement.
    is_busy: bool,
}

impl Lease {
    pub(super) fn new(
        pool: PostgresPool,
        connection: PgConnection,
        turn: OwnedSemaphorePermit,
    ) -> Self {
        Self {
            pool,
            connection: Some(connection),
            turn: Some(turn),
            deadline: DEADLINE,
            is_in_transaction: false,
            is_busy: false,
        }
    }

    pub async fn begin(&mut self, patience: Patience) -> sqlx::Result<()> {
        self.is_in_transaction = true;
        if patience == Patience::Short {
            return self.execute_script("BEGIN").await;
        }

        self.execute_script(BEGIN_LONG).await?;
        self.deadline = LONG_DEADLINE;
        Ok(())
    }

    pub async fn commit(mut self) -> sqlx::Result<()> {
        self.execute_script("COMMIT").await?;
        self.is_in_transaction = false;
        Ok(())
    }

    pub async fn fetch(
        &mut self,
        query: Query<'_, Postgres, PgArguments>,
    ) -> sqlx::Result<Vec<PgRow>> {
        let result = within(self.deadline, query.fetch_all(self.start()?)).await;
        self.finish(result)
    }

    /// Returns how many rows were changed.
    pub async fn execute(&mut self, query: Query<'_, Postgres, PgArguments>) -> sqlx::Result<u64> {
        let result = within(self.deadline, query.execute(self.start()?)).await;
        Ok(self.finish(result)?.rows_affected())
    }

    /// The script must be the program's own.
    pub async fn execute_script(&mut self, script: &str) -> sqlx::Result<()> {
        let script = AssertSqlSafe(script.to_owned());
        let result = within(self.deadline, self.start()?.execute(script)).await;
        self.finish(result).map(drop)
    }

    fn start(&mut self) -> sqlx::Result<&mut PgConnection> {
        self.is_busy = true;
        self.connection.as_mut().ok_or(sqlx::Error::PoolClosed)
    }

    fn finish<T>(&mut self, result: sqlx::Result<T>) -> sqlx::Result<T> {
        self.is_busy = false;
        if let Err(error) = &result
            && ends_connection(error)
        {
            self.connection = None;
            self.pool.note_lost(error);
        }
        result
    }
}

fn ends_connection(error: &sqlx::Error) -> bool {
    // A broken link, a server that is going down, a session that was ended for being idle, and a
    // former primary that has become read-only.
    const CODES: [&str; 4] = ["08", "57P", "25P03", "25006"];

    match error {
        sqlx::Error::Database(refusal) => {
            let code = refusal.code().unwrap_or_default();
            CODES.iter().any(|start| code.starts_with(start))
        }
        _ => true,
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(mut connection) = self.connection.take() else {
            return;
        };
        if !self.is_busy && !self.is_in_transaction {
            self.pool.put_back(connection);
            return;
        }

        // Without a runtime the connection is closed, which rolls back just as well.
        let Ok(runtime) = Handle::try_current() else {
            return;
        };
        let (pool, turn) = (self.pool.clone(), self.turn.take());
        runtime.spawn(async move {
            match within(DEADLINE, connection.execute("ROLLBACK")).await {
                Ok(_) => pool.put_back(connection),
                Err(error) => pool.note_lost(&error),
            }
            drop(turn);
        });
    }
}
