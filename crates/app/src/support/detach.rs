//! Work that must not stop halfway.

use super::error::{During, Result};

/// Runs `work` in a task of its own, so that it finishes even if the caller hangs up.
pub(crate) async fn to_the_end<T: Send + 'static>(
    work: impl Future<Output = Result<T>> + Send + 'static,
) -> Result<T> {
    tokio::spawn(work).await.during("finishing a request")?
}
