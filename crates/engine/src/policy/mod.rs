//! Turns findings into a verdict: the kinds, their weights and their thresholds.

mod kind;
mod rate;
mod settings;
mod weigh;

pub use kind::{BUILT_IN_KINDS, Kind, Profile};
pub use rate::{RateLimit, Scope};
pub use settings::{InvalidPolicy, KindSettings, Policy};
pub use weigh::BASE_LOG_ODDS;
pub(crate) use weigh::{capped_signals, logistic, weigh};
#[cfg(feature = "train")]
pub(crate) use weigh::{is_corroborated, logit};
