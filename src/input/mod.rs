//! The one reader behind `scan`, `eval`, `train` and `import`.
//!
//! A file gives the same rows however it was saved, or a message that names the cause. All but
//! spreadsheets are streamed.
//!
//! A [`Reader`] decodes the bytes, tells the format, and cuts the file into [`RawRow`]s. Reading
//! one of those, which any thread may do, gives a [`Row`].

mod columns;
mod date;
mod decode;
mod exports;
mod field;
mod format;
mod header;
mod json;
mod json_array;
mod json_cells;
mod labelled;
mod options;
mod raw;
mod reader;
mod records;
mod row;
mod sheet;
mod table;
mod wordpress;

pub use date::DateOrder;
pub use decode::read_text;
pub use labelled::{Labelled, read_labelled, short_name};
pub use options::Options;
pub use raw::{Place, RawRow};
pub use reader::Reader;
pub use row::Row;
