//! The command line.
//!
//! This library exists for the binary and its fuzz targets: its API may change in any release. To
//! screen text from Rust, use `sluicegate-engine`.

mod commands;
mod config;
mod evaluation;
pub mod input;
mod installation;
mod output;
#[cfg(test)]
mod submission_fields;

pub use commands::Cli;
pub use output::printable;
