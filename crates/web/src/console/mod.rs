//! The moderators' console: pages rendered here, with a little script for the keyboard.

// From a request to a response.
mod cookies;
mod failure;
mod posted;
mod response;
mod routes;
mod shell;
mod signed_in;

// Parts that pages share.
mod card;
mod chart;
mod fields;
pub(crate) mod filters;
mod marked;
mod written;

// The pages, and the forms that they post.
mod accounts;
mod dashboard;
mod decide;
mod item;
mod keys;
mod lists;
mod logs;
mod moderators;
mod password;
mod policy_fields;
mod privacy;
mod queue;
mod scans;
mod settings;
mod sign_in;
mod sites;
mod trial;
mod tuning;

#[cfg(test)]
mod schema;

#[cfg(feature = "fuzzing")]
pub(crate) use marked::Evidence;
pub(crate) use response::html;
pub(crate) use routes::routes;
