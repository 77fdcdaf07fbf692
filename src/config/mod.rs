//! The server's settings: from flags, then `SLUICEGATE_*` variables, then `sluicegate.toml`.
//!
//! A setting is a field of [`Config`], and a flag of the same name in [`StorageFlags`] or
//! [`ServerFlags`]. `load.rs` joins the two, and does not compile if it leaves one out.

mod flags;
mod load;
mod settings;

pub use flags::{ServerFlags, StorageFlags};
pub use settings::{Config, LogFormat, postgres_location};
