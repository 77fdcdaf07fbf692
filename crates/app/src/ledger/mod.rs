//! Writes items and accounts, together with all that follows from them: the audit log, the running
//! totals, reputations, and jobs. Each write is one transaction, so none of those can drift.
//!
//! Nothing outside this module writes an item or an account, and `tests/floors.rs` checks that.
//! Nothing in here checks a role: that is for the use case.

pub(crate) mod accounts;
pub(crate) mod addresses;
mod alerts;
pub(crate) mod arrival;
mod batch;
mod change;
pub(crate) mod counts;
mod excerpt;
pub(crate) mod jobs;
pub(crate) mod outbox;
pub(crate) mod pruning;
pub(crate) mod record;
pub(crate) mod recount;
pub(crate) mod reputation;
mod residue;
mod state;
mod task;
pub(crate) mod turned_away;
mod webhooks;

pub(crate) use batch::Batch;
pub(crate) use change::Change;
pub use excerpt::excerpt;
pub(crate) use state::Ledger;
pub(crate) use task::Task;
