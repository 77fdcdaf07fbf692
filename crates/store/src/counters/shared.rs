//! Windows in Redis, each step one atomic script.

use std::time::{Duration, Instant};

use parking_lot::Mutex;
use redis::aio::MultiplexedConnection;
use redis::{Client, RedisResult, Script};

use super::{Mode, Window};
use crate::{Error, Result};

const DEADLINE: Duration = Duration::from_millis(500);
/// After a failure, requests do not wait for Redis for this long.
const REST: Duration = Duration::from_secs(1);

pub(super) struct Shared {
    client: Client,
    script: Script,
    connection: tokio::sync::Mutex<Option<MultiplexedConnection>>,
    failed_at: Mutex<Option<Instant>>,
}

impl Shared {
    pub fn new(url: &str) -> Result<Self> {
        let client = Client::open(url)
            .map_err(|error| Error::Refused(format!("the Redis URL is not valid: {error}")))?;
        let script = Script::new(include_str!("windows.lua"));
        Ok(Self {
            client,
            script,
            connection: Default::default(),
            failed_at: Mutex::default(),
        })
    }

    /// For each window, the milliseconds until it has room; `None` if Redis did not answer.
    pub async fn run(&self, windows: &[Window], mode: Mode) -> Option<Vec<u64>> {
        if self.failed_at.lock().is_some_and(|at| at.elapsed() < REST) {
            return None;
        }
        let cause = match tokio::time::timeout(DEADLINE, self.ask(windows, mode)).await {
            Ok(Ok(waits)) => {
                if self.failed_at.lock().take().is_some() {
                    tracing::info!("Redis answers again");
                }
                return Some(waits);
            }
            Ok(Err(error)) => error.to_string(),
            Err(_) => "no answer in time".to_owned(),
        };
        if self.failed_at.lock().replace(Instant::now()).is_none() {
            tracing::warn!(
                cause,
                "Redis is down; limits are counted on this node alone"
            );
        }
        if let Ok(mut connection) = self.connection.try_lock() {
            *connection = None;
        }
        None
    }

    async fn ask(&self, windows: &[Window], mode: Mode) -> RedisResult<Vec<u64>> {
        let mut connection = {
            let mut kept = self.connection.lock().await;
            match &*kept {
                Some(connection) => connection.clone(),
                None => kept
                    .insert(self.client.get_multiplexed_async_connection().await?)
                    .clone(),
            }
        };
        let mut call = self.script.arg(format!("{mode:?}"));
        for window in windows {
            call.key(format!("sluicegate:{:032x}", window.key));
            call.arg(window.limit)
                .arg(window.span.as_millis() as u64)
                .arg(u8::from(window.refuses));
        }
        call.invoke_async(&mut connection).await
    }
}
