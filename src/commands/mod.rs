//! The commands, a file each. `cli` lists them, and `shared` has what several of them take.
//!
//! The doc comments on a command's struct and on its fields are its `--help`.

mod backup;
mod check;
mod cli;
mod config;
mod eval;
mod export;
mod import;
mod import_tally;
mod key;
mod scan;
mod scrub;
mod serve;
mod shared;
mod site;
mod train;
mod user;

pub use cli::Cli;
