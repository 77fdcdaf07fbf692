//! Work that combines several use cases.

pub mod akismet;
mod akismet_keys;
pub mod demo;
pub mod import;
mod import_correction;
mod import_match;
mod import_row;
mod lanes;
mod match_key;
pub mod rescan;
mod scan_task;
mod scanner;
pub mod worker;
