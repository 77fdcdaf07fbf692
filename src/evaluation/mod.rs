//! Figures from verdicts on labelled rows. "Caught" and "held" both mean any verdict but allow.

mod chart;
mod judged;
mod replay;
mod report;
mod share;
mod text;

pub use judged::{Judged, JudgedFile, signals_against};
pub use replay::{Habit, replay};
pub use report::Report;
