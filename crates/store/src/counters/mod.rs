//! Exact sliding windows: in this process, or in Redis when nodes must share them.

mod local;
mod shared;

use std::time::Duration;

use sha2::{Digest, Sha256};

use crate::Result;
use local::Local;
use shared::Shared;

/// At most `limit` events under one key in any `span`.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    key: u128,
    limit: u32,
    span: Duration,
    refuses: bool,
}

impl Window {
    /// The key is hashed, so no address or name is kept.
    pub fn new(key: &[&str], limit: u32, span: Duration) -> Self {
        let hash = key
            .iter()
            .fold(Sha256::new(), |hash, part| {
                hash.chain_update(part).chain_update([0xff])
            })
            .finalize();
        let key = hash
            .iter()
            .take(16)
            .fold(0, |key, &byte| key << 8 | u128::from(byte));
        Self {
            key,
            limit: limit.max(1),
            span,
            refuses: true,
        }
    }

    /// A window that tells when it is full, and counts on.
    #[must_use]
    pub fn lenient(self) -> Self {
        Self {
            refuses: false,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Take,
    Peek,
    Refund,
}

/// How the windows stood before an event.
#[derive(Clone, Debug, Default)]
pub struct Admission {
    /// For each window, whether it was full.
    pub full: Vec<bool>,
    /// If a window refused: how long until all have room.
    pub retry_after: Option<Duration>,
    /// Redis did not answer, so only this node's own events were counted.
    pub degraded: bool,
}

pub struct Counters {
    rates: Local,
    /// Apart from the rates, so that a flood of addresses cannot push a spent token out.
    spent: Local,
    shared: Option<Shared>,
}

impl Counters {
    /// Connects when first needed, so Redis may be down at the start.
    pub fn new(redis_url: Option<&str>) -> Result<Self> {
        Ok(Self {
            rates: Local::default(),
            spent: Local::default(),
            shared: redis_url.map(Shared::new).transpose()?,
        })
    }

    /// Counts one event in every window, or in none if any refuses.
    pub async fn take(&self, windows: &[Window]) -> Admission {
        self.run(&self.rates, windows, Mode::Take).await
    }

    pub async fn peek(&self, windows: &[Window]) -> Admission {
        self.run(&self.rates, windows, Mode::Peek).await
    }

    /// Takes back the latest event, when what it counted did not happen.
    pub async fn refund(&self, windows: &[Window]) {
        self.run(&self.rates, windows, Mode::Refund).await;
    }

    /// Marks a token, as a window of one, as used. Returns whether it was fresh.
    pub async fn spend(&self, token: Window) -> bool {
        self.run(&self.spent, &[token], Mode::Take)
            .await
            .retry_after
            .is_none()
    }

    pub async fn is_spent(&self, token: Window) -> bool {
        self.run(&self.spent, &[token], Mode::Peek)
            .await
            .retry_after
            .is_some()
    }

    pub async fn unspend(&self, token: Window) {
        self.run(&self.spent, &[token], Mode::Refund).await;
    }

    /// Whether Redis answers; `None` if there is none.
    pub async fn redis_is_up(&self) -> Option<bool> {
        Some(self.shared.as_ref()?.run(&[], Mode::Peek).await.is_some())
    }

    async fn run(&self, local: &Local, windows: &[Window], mode: Mode) -> Admission {
        if windows.is_empty() {
            return Admission::default();
        }
        let answer = match &self.shared {
            Some(shared) => shared.run(windows, mode).await,
            None => None,
        };
        let degraded = self.shared.is_some() && answer.is_none();
        // Counted here as well, so that an outage does not start everyone afresh.
        let own = local.run(windows, mode, local.now());
        let waits = answer.unwrap_or(own);
        let refusing = windows
            .iter()
            .zip(&waits)
            .filter(|(window, wait)| window.refuses && **wait > 0);
        let retry_after = refusing.map(|(_, &wait)| Duration::from_millis(wait)).max();
        Admission {
            full: waits.iter().map(|&wait| wait > 0).collect(),
            retry_after,
            degraded,
        }
    }
}
