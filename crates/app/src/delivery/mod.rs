//! Sends out what the ledger has queued. A job is tried until it arrives, so a receiver may see one
//! twice, and no receiver ever delays a submission.

mod alert_text;
mod alerts;
mod attempt;
mod callback;
mod dispatch;
mod log;
mod webhook;

pub(crate) use alerts::send_alerts;
pub(crate) use dispatch::deliver;
pub use log::{Delivery, deliveries, retry_delivery};
