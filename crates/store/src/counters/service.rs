//! Counts in Redis where there is one that answers, and always in this process too.

use std::time::Duration;

use super::local::Local;
use super::shared::Shared;
use super::window::{Mode, Window, retry_after};
use crate::error::Result;

/// How some windows stood before an event.
#[derive(Clone, Debug, Default)]
pub struct Admission {
    /// For each window, whether it was full.
    pub full: Vec<bool>,
    /// If a window refused: how long until all have room.
    pub retry_after: Option<Duration>,
    /// Redis did not answer, so only this node's own events were counted.
    pub degraded: bool,
}

/// The rate limits and the spent tokens.
pub struct Counters {
    rates: Local,
    /// Apart from the rates, so that a flood of addresses cannot push a spent token out.
    spent_tokens: Local,
    shared: Option<Shared>,
}

impl Counters {
    /// Connects when it is first needed, so Redis may be down at the start.
    pub fn new(redis_url: Option<&str>) -> Result<Self> {
        Ok(Self {
            rates: Local::default(),
            spent_tokens: Local::default(),
            shared: redis_url.map(Shared::new).transpose()?,
        })
    }

    /// Counts one event in every window, or in none if any refuses.
    pub async fn take(&self, windows: &[Window]) -> Admission {
        self.run(&self.rates, windows, Mode::Take).await
    }

    /// Says what [`Self::take`] would, and counts nothing.
    pub async fn peek(&self, windows: &[Window]) -> Admission {
        self.run(&self.rates, windows, Mode::Peek).await
    }

    /// Takes back the latest event, when what it counted did not happen.
    pub async fn refund(&self, windows: &[Window]) {
        self.run(&self.rates, windows, Mode::Refund).await;
    }

    /// Marks a token, given as a window of one, as used. Returns whether it was still unused.
    pub async fn spend(&self, token: Window) -> bool {
        let admission = self.run(&self.spent_tokens, &[token], Mode::Take).await;
        admission.retry_after.is_none()
    }

    pub async fn is_spent(&self, token: Window) -> bool {
        let admission = self.run(&self.spent_tokens, &[token], Mode::Peek).await;
        admission.retry_after.is_some()
    }

    /// Lets a token be used again, when what it was spent on did not happen.
    pub async fn unspend(&self, token: Window) {
        self.run(&self.spent_tokens, &[token], Mode::Refund).await;
    }

    /// Whether Redis can count, or `None` if none is configured.
    pub async fn redis_is_up(&self) -> Option<bool> {
        let shared = self.shared.as_ref()?;

        // A full server, a replica and a cluster all answer, but refuse a write to two keys.
        let probe = |name| Window::new(&["probe", name], 1, Duration::from_secs(1)).lenient();
        let answer = shared.run(&[probe("a"), probe("b")], Mode::Take).await;
        Some(answer.is_some())
    }

    async fn run(&self, local: &Local, windows: &[Window], mode: Mode) -> Admission {
        if windows.is_empty() {
            return Admission::default();
        }

        let shared_waits = match &self.shared {
            Some(shared) => shared.run(windows, mode).await,
            None => None,
        };
        let degraded = self.shared.is_some() && shared_waits.is_none();

        // Counted here even while Redis answers, so that an outage does not start everyone afresh.
        let is_refused = shared_waits
            .as_ref()
            .is_some_and(|waits| retry_after(windows, waits).is_some());
        let local_mode = if is_refused && mode == Mode::Take {
            Mode::Peek
        } else {
            mode
        };
        let mut waits = local.run(windows, local_mode, local.now());

        // A Redis that has restarted empty knows less than this node.
        for (wait, shared_wait) in waits.iter_mut().zip(shared_waits.unwrap_or_default()) {
            *wait = shared_wait.max(*wait);
        }
        Admission {
            full: waits.iter().map(|&wait| wait > 0).collect(),
            retry_after: retry_after(windows, &waits),
            degraded,
        }
    }
}
