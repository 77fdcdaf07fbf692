//! A bounded set of connections, which fails at once while the server is known to be silent.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection as _, PgConnection};
use tokio::sync::Semaphore;

use super::connect::{DEADLINE, connect, is_silence, parse_url, silence, within};
use super::lease::Lease;

/// A connection that has been idle this long is tested before it is used. Testing a busy one would
/// add a round trip to every statement.
const PING_AFTER_IDLE: Duration = Duration::from_secs(1);
const PING_DEADLINE: Duration = Duration::from_secs(1);
const PROBE_INTERVAL: Duration = Duration::from_millis(250);

/// Clones share their connections.
#[derive(Clone)]
pub(crate) struct PostgresPool(Arc<State>);

struct State {
    options: PgConnectOptions,
    size: u32,
    /// A permit for each connection that may be in use.
    turns: Arc<Semaphore>,
    /// Each with when it came back. The latest is last.
    idle: Mutex<Vec<(PgConnection, Instant)>>,
    is_silent: AtomicBool,
}

impl PostgresPool {
    /// Fails unless a first connection can be made.
    pub async fn open(url: &str, size: u32) -> sqlx::Result<Self> {
        let pool = Self(Arc::new(State {
            options: parse_url(url)?,
            size,
            turns: Arc::new(Semaphore::new(size as usize)),
            idle: Mutex::default(),
            is_silent: AtomicBool::new(false),
        }));

        pool.put_back(within(DEADLINE, pool.connect_once_started()).await?);
        Ok(pool)
    }

    /// A server that is started together with Sluicegate may need a moment.
    async fn connect_once_started(&self) -> sqlx::Result<PgConnection> {
        const STARTING_UP: &str = "57P03";
        let last_try = Instant::now() + DEADLINE - PING_DEADLINE;

        loop {
            let result = connect(&self.0.options).await;
            let is_starting = match &result {
                Err(sqlx::Error::Io(_)) => true,
                Err(sqlx::Error::Database(refusal)) => {
                    refusal.code().as_deref() == Some(STARTING_UP)
                }
                _ => false,
            };
            if !is_starting || Instant::now() > last_try {
                return result;
            }
            tokio::time::sleep(PROBE_INTERVAL).await;
        }
    }

    /// Waits for a connection.
    pub async fn lease(&self) -> sqlx::Result<Lease> {
        let start = Instant::now();
        self.refuse_if_silent()?;

        let turn = tokio::time::timeout(DEADLINE, Arc::clone(&self.0.turns).acquire_owned()).await;
        let turn = turn.map_err(|_| sqlx::Error::PoolTimedOut)?;
        let turn = turn.map_err(|_| sqlx::Error::PoolClosed)?;
        self.refuse_if_silent()?;

        let ready = within(DEADLINE.saturating_sub(start.elapsed()), self.idle_or_new()).await;
        match ready {
            Ok(connection) => Ok(Lease::new(self.clone(), connection, turn)),
            Err(error) => {
                self.note_lost(&error);
                Err(error)
            }
        }
    }

    fn refuse_if_silent(&self) -> sqlx::Result<()> {
        if self.0.is_silent.load(Ordering::Relaxed) {
            return Err(silence());
        }
        Ok(())
    }

    async fn idle_or_new(&self) -> sqlx::Result<PgConnection> {
        let latest = self.0.idle.lock().pop();
        if let Some((mut connection, since)) = latest {
            if since.elapsed() < PING_AFTER_IDLE
                || within(PING_DEADLINE, connection.ping()).await.is_ok()
            {
                return Ok(connection);
            }
            self.0.idle.lock().clear();
        }

        connect(&self.0.options).await
    }

    pub(super) fn put_back(&self, connection: PgConnection) {
        self.0.idle.lock().push((connection, Instant::now()));
    }

    /// Hears of a connection that can no longer be used. The idle ones are likely no better.
    pub(super) fn note_lost(&self, error: &sqlx::Error) {
        self.0.idle.lock().clear();

        // Any other failure comes at once, so there is no wait to spare later callers.
        if is_silence(error) && !self.0.is_silent.swap(true, Ordering::Relaxed) {
            tracing::warn!("PostgreSQL does not answer; what needs it is refused until it does");
            tokio::spawn(self.clone().await_answer());
        }
    }

    async fn await_answer(self) {
        while !self.0.turns.is_closed() {
            match within(DEADLINE, connect(&self.0.options)).await {
                Ok(connection) => {
                    self.put_back(connection);
                    self.0.is_silent.store(false, Ordering::Relaxed);
                    tracing::info!("PostgreSQL answers again");
                    return;
                }
                Err(_) => tokio::time::sleep(PROBE_INTERVAL).await,
            }
        }
    }

    /// Waits a little for the connections that are in use, and closes them all.
    pub async fn close(&self) {
        let all_turns = self.0.turns.acquire_many(self.0.size);
        let _held = tokio::time::timeout(DEADLINE, all_turns).await;
        self.0.turns.close();

        let idle = std::mem::take(&mut *self.0.idle.lock());
        for (connection, _) in idle {
            // If the goodbye fails, the server notices the closed socket.
            let _ = within(PING_DEADLINE, connection.close()).await;
        }
    }
}
