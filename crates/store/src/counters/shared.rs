//! Windows in Redis, where each step is one atomic script.

use std::time::{Duration, Instant};

use parking_lot::Mutex;
use redis::aio::MultiplexedConnection;
use redis::{Client, RedisResult, Script};

use super::window::{Mode, Window};
use crate::error::{Error, Result};

const TIMEOUT: Duration = Duration::from_millis(500);
/// After a failure Redis is left alone for this long, so that requests do not each wait for it.
const BACKOFF: Duration = Duration::from_secs(1);

pub(super) struct Shared {
    client: Client,
    script: Script,
    connection: tokio::sync::Mutex<Option<MultiplexedConnection>>,
    /// When the last call failed, if it did.
    failed_at: Mutex<Option<Instant>>,
}

impl Shared {
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self {
            client: Client::open(url).map_err(Error::InvalidRedisUrl)?,
            script: Script::new(include_str!("windows.lua")),
            connection: tokio::sync::Mutex::default(),
            failed_at: Mutex::default(),
        })
    }

    /// For each window, the milliseconds until it has room. `None` if Redis did not answer.
    pub async fn run(&self, windows: &[Window], mode: Mode) -> Option<Vec<u64>> {
        let failed_at = *self.failed_at.lock();
        if failed_at.is_some_and(|at| at.elapsed() < BACKOFF) {
            return None;
        }

        match tokio::time::timeout(TIMEOUT, self.call_script(windows, mode)).await {
            Ok(Ok(waits)) => {
                self.note_success();
                Some(waits)
            }
            Ok(Err(error)) => {
                self.note_failure(&error.to_string());
                None
            }
            Err(_) => {
                self.note_failure("no answer in time");
                None
            }
        }
    }

    fn note_success(&self) {
        let was_down = self.failed_at.lock().take().is_some();
        if was_down {
            tracing::info!("Redis answers again");
        }
    }

    fn note_failure(&self, cause: &str) {
        let was_up = self.failed_at.lock().replace(Instant::now()).is_none();
        if was_up {
            tracing::warn!(
                cause,
                "Redis is down; limits are counted on this node alone"
            );
        }

        // The next call connects afresh. Whoever holds the lock is doing just that.
        if let Ok(mut connection) = self.connection.try_lock() {
            *connection = None;
        }
    }

    async fn call_script(&self, windows: &[Window], mode: Mode) -> RedisResult<Vec<u64>> {
        let mut call = self.script.arg(script_word(mode));
        for window in windows {
            call.key(format!("sluicegate:{:032x}", window.key));
            call.arg(window.limit);
            call.arg(window.span_millis());
            call.arg(u8::from(window.refuses));
        }

        let mut connection = self.connection().await?;
        match call.invoke_async(&mut connection).await {
            // Redis closes idle connections, and that shows only at the next call.
            Err(error) if error.is_connection_dropped() => {
                *self.connection.lock().await = None;
                call.invoke_async(&mut self.connection().await?).await
            }
            result => result,
        }
    }

    /// A handle on the one connection, which is opened if there is none.
    async fn connection(&self) -> RedisResult<MultiplexedConnection> {
        let mut kept = self.connection.lock().await;
        if let Some(connection) = &*kept {
            return Ok(connection.clone());
        }

        let connection = self.client.get_multiplexed_async_connection().await?;
        *kept = Some(connection.clone());
        Ok(connection)
    }
}

/// A mode as `windows.lua` knows it. The script refuses any other word.
fn script_word(mode: Mode) -> &'static str {
    match mode {
        Mode::Take => "take",
        Mode::Peek => "peek",
        Mode::Refund => "refund",
    }
}
