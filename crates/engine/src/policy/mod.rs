//! Turns findings into a verdict: the kinds, their weights and their thresholds.

mod built_in;
mod decisive;
mod kind;
mod languages;
mod odds;
mod rate;
mod resolve;
mod settings;
mod weigh;
mod witness;

pub use built_in::BUILT_IN_KINDS;
pub use kind::{Kind, Profile};
pub(crate) use languages::Languages;
pub use odds::BASE_LOG_ODDS;
#[cfg(feature = "train")]
pub(crate) use odds::logit;
pub(crate) use odds::{REVIEW_WEIGHT, logistic};
pub use rate::{RateLimit, Scope};
pub use resolve::InvalidPolicy;
pub use settings::{KindSettings, Policy};
pub(crate) use weigh::{capped_signals, weigh};
#[cfg(feature = "train")]
pub(crate) use witness::{blocking_log_odds, is_corroborated};
