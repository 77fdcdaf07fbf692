//! Turns a full window into a refusal.

use sluicegate_store::{Admission, Counters, Window};

use super::error::{Error, Result};

/// Counts one event in every window, or refuses it and counts it in none.
pub(crate) async fn admit(counters: &Counters, windows: &[Window]) -> Result<()> {
    let admission = counters.take(windows).await;
    check(&admission)
}

/// Fails if any of the windows refused.
pub(crate) fn check(admission: &Admission) -> Result<()> {
    match admission.retry_after {
        Some(retry_after) => Err(Error::RateLimited { retry_after }),
        None => Ok(()),
    }
}
