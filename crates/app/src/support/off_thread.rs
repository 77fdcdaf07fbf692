//! Keeps slow computation from holding up the other requests on its thread.

use tokio::runtime::{Handle, RuntimeFlavor};

/// Runs `work` here. If it is slow, this thread's other tasks are handed to another meanwhile.
pub(crate) fn off_thread<T>(is_slow: bool, work: impl FnOnce() -> T) -> T {
    let has_other_threads =
        |runtime: Handle| runtime.runtime_flavor() == RuntimeFlavor::MultiThread;

    if is_slow && Handle::try_current().is_ok_and(has_other_threads) {
        tokio::task::block_in_place(work)
    } else {
        work()
    }
}
