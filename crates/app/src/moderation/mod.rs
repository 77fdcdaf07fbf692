//! The life of a submission after its verdict, and of the account behind it.

pub mod accounts;
mod action;
mod change;
mod decide;
pub mod erasure;
mod queue;
pub mod reports;
mod retention;

pub use action::Action;
pub(crate) use change::{Change, check_version};
pub use decide::{Decision, MOST_BULK_ITEMS};
pub use queue::Query;
