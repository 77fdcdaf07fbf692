//! Turns findings into a verdict: the kinds, their weights and their thresholds.

mod built_in;
mod decisive;
mod kind;
mod odds;
mod rate;
mod resolve;
mod settings;
mod weigh;
mod witness;

pub use built_in::BUILT_IN_KINDS;
pub use kind::{Kind, Profile};
pub use odds::BASE_LOG_ODDS;
pub(crate) use odds::logistic;
#[cfg(feature = "train")]
pub(crate) use odds::logit;
pub use rate::{RateLimit, Scope};
pub use resolve::InvalidPolicy;
pub use settings::{KindSettings, Policy};
pub(crate) use weigh::{capped_signals, weigh};
#[cfg(feature = "train")]
pub(crate) use witness::is_corroborated;
