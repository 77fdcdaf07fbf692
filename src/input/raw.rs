//! A row that has been cut out of a file, and not yet read.

use std::fmt;
use std::sync::Arc;

use anyhow::Result;

use super::columns::Columns;
use super::field::Field;

/// Room for a submission at the size limit with every character escaped.
pub(super) const MAX_ROW_BYTES: usize = 8 << 20;

/// Where a row is. Rows count from 1, leaving out the header and blank lines.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub row: usize,
    pub line: Option<usize>,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) if line != self.row => write!(formatter, "row {} (line {line})", self.row),
            _ => write!(formatter, "row {}", self.row),
        }
    }
}

/// The fields of a row, with their values.
pub(super) type Cells = Vec<(Field, String)>;

pub(super) enum Content {
    /// What should be a JSON object.
    Json(Vec<u8>),
    Cells(Cells),
    /// Why the row cannot be read. The rows after it still can.
    Unreadable(String),
}

/// A row of any format. [`RawRow::read`] parses it.
pub struct RawRow {
    pub place: Place,
    pub(super) content: Content,
    pub(super) columns: Arc<Columns>,
}

impl RawRow {
    /// About how many bytes it holds.
    pub(super) fn size(&self) -> usize {
        match &self.content {
            Content::Json(bytes) => bytes.len(),
            Content::Cells(cells) => cells.iter().map(|(_, value)| value.len()).sum(),
            Content::Unreadable(cause) => cause.len(),
        }
    }
}

/// The rows of a file. An error means that the rest of the file cannot be read.
pub(super) type Rows = Box<dyn Iterator<Item = Result<RawRow>>>;

/// A row as the reader of one format finds it, before it has a number.
pub(super) struct Found {
    pub line: Option<usize>,
    pub content: Content,
}

pub(super) fn number_rows(
    found: impl Iterator<Item = Result<Found>> + 'static,
    columns: &Arc<Columns>,
) -> Rows {
    let columns = Arc::clone(columns);

    Box::new(found.zip(1..).map(move |(found, row)| {
        let Found { line, content } = found?;

        Ok(RawRow {
            place: Place { row, line },
            content,
            columns: Arc::clone(&columns),
        })
    }))
}
