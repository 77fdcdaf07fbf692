//! A limit on events, and what can be done with one.

use std::time::Duration;

use sha2::{Digest, Sha256};

/// At most `limit` events under one key in any `span`.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub(super) key: u128,
    pub(super) limit: u32,
    pub(super) span: Duration,
    /// Whether an event that finds it full is refused.
    pub(super) refuses: bool,
}

impl Window {
    /// The key's parts are hashed, so no address or name is kept.
    pub fn new(key: &[&str], limit: u32, span: Duration) -> Self {
        let mut hasher = Sha256::new();
        for part in key {
            hasher.update(part);
            // No text holds this byte, so two keys cannot run together into the same bytes.
            hasher.update([0xff]);
        }

        let mut first_half = [0; 16];
        first_half.copy_from_slice(&hasher.finalize()[..16]);
        Self {
            key: u128::from_be_bytes(first_half),
            limit: limit.max(1),
            span,
            refuses: true,
        }
    }

    /// A window that tells when it is full, and lets the event through all the same.
    #[must_use]
    pub fn lenient(self) -> Self {
        Self {
            refuses: false,
            ..self
        }
    }

    pub(super) fn span_millis(&self) -> u64 {
        self.span.as_millis() as u64
    }
}

/// What to do with a set of windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Count one event in every window, or in none if any refuses.
    Take,
    /// Only look.
    Peek,
    /// Take the latest event back.
    Refund,
}

/// How long until the windows that refuse all have room, or `None` if none refuses. `waits` has,
/// for each window, the milliseconds until it has room.
pub(super) fn retry_after(windows: &[Window], waits: &[u64]) -> Option<Duration> {
    windows
        .iter()
        .zip(waits)
        .filter(|&(window, &wait)| window.refuses && wait > 0)
        .map(|(_, &wait)| Duration::from_millis(wait))
        .max()
}
