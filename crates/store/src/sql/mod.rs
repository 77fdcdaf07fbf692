//! Statements, and the mapping between rows and structs.

mod column;
mod named_enum;
mod record;
mod statement;

pub use column::Json;
pub(crate) use column::{Bind, Column, label_name, read_parsed};
pub(crate) use named_enum::named_enum;
pub(crate) use record::{Record, record};
pub(crate) use statement::{Sql, names_match, sql};
