//! The tables: for each, its row and its queries.

pub mod accounts;
pub mod audit;
pub mod counts;
pub mod item;
pub mod items;
pub mod jobs;
pub mod keys;
pub mod lessons;
pub mod lists;
pub mod recounts;
pub mod reporter;
pub mod reports;
pub mod reputations;
pub mod revisions;
pub mod role;
pub mod search;
pub mod sites;
pub mod terms;
pub mod traces;
pub mod users;
