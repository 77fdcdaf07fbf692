//! A site's allow and deny lists.

mod apply;
mod entry;
mod matcher;
mod patterns;

pub use entry::{EntryType, List, ListEntry};

pub(crate) use apply::Lists;
