//! Small tools that know nothing of sites.

mod cache;
mod challenge;
mod clock;
mod detach;
mod error;
mod geoip;
mod heavy_work;
mod json;
pub(crate) mod limiter;
pub(crate) mod net;
mod off_thread;
pub(crate) mod secret;
pub(crate) mod text;
pub(crate) mod validate;

pub(crate) use cache::Cache;
pub use challenge::{Challenge, ChallengeProvider};
pub use clock::Clock;
pub(crate) use detach::to_the_end;
pub(crate) use error::During;
pub use error::{Error, Result};
pub(crate) use geoip::GeoIp;
pub(crate) use heavy_work::HeavyWork;
pub use json::mend_half_characters;
pub(crate) use off_thread::off_thread;
