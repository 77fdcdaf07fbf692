//! Waiting for background work, and doing several things at once.

use std::sync::Barrier;
use std::time::{Duration, Instant};

/// Generous, because it only ends a test that has already failed.
pub(super) const TIMEOUT: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Waits for something that the background work will bring about.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < TIMEOUT, "it never came about");
        std::thread::sleep(POLL_INTERVAL);
    }
}

/// Runs `work` on `count` threads that start together. Each is given its number.
pub fn at_once<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let barrier = Barrier::new(count);
    let run = &|number| {
        barrier.wait();
        work(number)
    };

    std::thread::scope(|scope| {
        // Every thread must exist before the first is joined, or none passes the barrier.
        let threads: Vec<_> = (0..count)
            .map(|number| scope.spawn(move || run(number)))
            .collect();

        threads
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    })
}

pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Runtime::new().unwrap().block_on(work)
}
