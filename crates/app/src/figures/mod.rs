//! How a site and a node are doing.

mod health;
mod stats;
mod statuses;

pub use health::{Readiness, Warning, readiness, warnings};
pub use stats::{Day, Figures, LearningFigures, SignalFigures, Stats, stats};
pub use statuses::{StatusCounts, reported_count, status_counts};
