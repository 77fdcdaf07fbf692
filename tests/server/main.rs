//! The real binary, over real HTTP.
//!
//! With `TEST_POSTGRES_URL` set, the same tests run on PostgreSQL. The ignored tests need
//! PostgreSQL, Redis or Linux tools, which `.ci/run` provides.

#![allow(clippy::unwrap_used, reason = "a test should fail loudly")]

mod accounts;
mod akismet;
mod challenges;
mod commands;
mod console;
mod durability;
mod erasure;
mod exactness;
mod fairness;
mod files;
mod forms;
mod harness;
mod images;
mod import;
mod language_model;
mod learning;
mod lifecycle;
mod limits;
mod mock;
mod model;
mod nodes;
mod operations;
mod outages;
mod outbox;
mod providers;
mod reports;
mod reputation;
mod roles;
mod saved_files;
mod screening;
mod tuning;
