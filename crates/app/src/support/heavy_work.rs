//! Work that takes much memory or processor time, such as hashing a password or decoding an image.

use std::sync::Arc;

use tokio::sync::Semaphore;

use super::error::{During, Result};

const MAX_AT_ONCE: usize = 2;

/// Runs heavy work on threads of its own, a little at a time, so that it holds up no request.
pub(crate) struct HeavyWork(Arc<Semaphore>);

impl Default for HeavyWork {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(MAX_AT_ONCE)))
    }
}

impl HeavyWork {
    /// Waits for a turn, and then for the work. A panic in the work becomes an error.
    pub async fn run<T, F>(&self, operation: &'static str, work: F) -> Result<T>
    where
        T: Send + 'static,
        F: FnOnce() -> T + Send + 'static,
    {
        let turn = Arc::clone(&self.0).acquire_owned().await;
        let turn = turn.during(operation)?;

        let thread = tokio::task::spawn_blocking(move || {
            // The thread keeps the turn, since it works on even if the caller hangs up.
            let _turn = turn;
            work()
        });
        thread.await.during(operation)
    }
}
