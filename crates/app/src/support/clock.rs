//! The one place where this crate reads the time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sluicegate_store::Timestamp;

/// Tells the time. Clones of a manual clock move together.
#[derive(Clone, Debug)]
pub struct Clock(Source);

#[derive(Clone, Debug)]
enum Source {
    System,
    Manual(Arc<Mutex<Reading>>),
}

#[derive(Debug)]
struct Reading {
    time: Timestamp,
    instant: Instant,
}

impl Clock {
    pub fn system() -> Self {
        Self(Source::System)
    }

    /// A clock for tests, which stands still until it is advanced.
    pub fn manual(time: Timestamp) -> Self {
        let reading = Reading {
            time,
            instant: Instant::now(),
        };
        Self(Source::Manual(Arc::new(Mutex::new(reading))))
    }

    /// Moves a manual clock on. The system's clock moves by itself, and ignores this.
    pub fn advance(&self, duration: Duration) {
        if let Source::Manual(reading) = &self.0 {
            let mut reading = reading.lock();
            reading.time = reading.time + duration;
            reading.instant += duration;
        }
    }

    /// The time of day, for whatever is stored or shown.
    pub fn now(&self) -> Timestamp {
        match &self.0 {
            Source::System => Timestamp::now(),
            Source::Manual(reading) => reading.lock().time,
        }
    }

    /// A reading that never goes back, for spans within this process.
    pub(crate) fn instant(&self) -> Instant {
        match &self.0 {
            Source::System => Instant::now(),
            Source::Manual(reading) => reading.lock().instant,
        }
    }
}
