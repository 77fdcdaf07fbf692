//! Forms that edit a JSON document, so that the console saves just what the API would.
//!
//! A page lists its [`Field`]s in [`Section`]s. Each field is named by the JSON pointer of the
//! value that it edits, such as `/alerts/min_score`, and its [`Input`] says how that value is
//! written as text. [`fill`] shows a document in the fields, and [`collect`] builds one from the
//! posted form.
//!
//! `collect` starts from an empty document, so **a property that has no field is reset by every
//! save**. Each page therefore has a test that compares its fields with the API's schema.

mod field;
mod read;
mod section;
mod show;

pub(super) use field::{Field, Input};
pub(super) use section::{Section, collect, fill};
#[cfg(test)]
pub(super) use section::{has_field, set_at};
