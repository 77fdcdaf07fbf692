//! Finds the header of a table or a sheet, and reads the records under it as rows.

use std::sync::Arc;

use anyhow::{Result, anyhow, bail};

use super::columns::Columns;
use super::date;
use super::decode::{BOM, END_OF_FILE_MARK};
use super::field::{Field, plain};
use super::raw::{Cells, Content, Found, Rows, number_rows};
use super::records::Record;
use super::wordpress::{self, Details};
use crate::output::{quoted, restore};

/// The header is looked for among this many rows.
pub(super) const MAX_ROWS_SEARCHED: usize = 20;

/// How much a row reads like a header. Greater is more so.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    known_names: usize,
    filled_cells: usize,
}

/// A row that may be the header.
pub(super) struct Candidate {
    pub index: usize,
    pub score: Score,
    pub names: Vec<String>,
}

impl Candidate {
    fn new(index: usize, rows: &[Vec<String>], columns: &Columns) -> Option<Self> {
        let row = &rows[index];
        let score = Score {
            known_names: columns.recognise(row)?,
            filled_cells: count_filled(row),
        };

        // A row of data may have a cell such as "comment" too.
        let is_certain = score.known_names * 2 > score.filled_cells
            || row.iter().any(|name| columns.is_chosen(name));
        if !is_certain && is_data(row, &rows[..index]) {
            return None;
        }

        Some(Self {
            index,
            score,
            names: row.to_vec(),
        })
    }
}

/// Whether a row holds values that no column is named by, or follows rows as full as itself.
fn is_data(row: &[String], above: &[Vec<String>]) -> bool {
    let is_value = |cell: &String| cell.contains('@') || date::parse(cell, None).is_ok();
    let width = count_filled(row);
    let as_full = above.iter().filter(|other| count_filled(other) >= width);

    // Above a single column, one such row may be a title.
    let titles_allowed = usize::from(width == 1);
    row.iter().any(is_value) || as_full.count() > titles_allowed
}

fn count_filled(row: &[String]) -> usize {
    row.iter().filter(|cell| is_filled(cell)).count()
}

/// The header among the first rows of a table.
pub(super) fn find(rows: &[Vec<String>], columns: &Columns) -> Option<Candidate> {
    let mut candidates = (0..rows.len()).filter_map(|index| Candidate::new(index, rows, columns));

    // The first wins, because a row of data may hold a column's name too.
    let first = candidates.next()?;

    // But a lone cell may be a title above the header.
    if first.score.filled_cells == 1
        && let Some(later) = candidates.find(|later| later.score.known_names > 1)
    {
        return Some(later);
    }

    Some(first)
}

/// The error for a table that has no header. It quotes the row that is most likely meant as one.
pub(super) fn not_found(rows: &[Vec<String>]) -> anyhow::Error {
    const MAX_ROWS_CONSIDERED: usize = 5;
    const MAX_NAMES_SHOWN: usize = 12;

    // `max_by_key` takes the last of equals, so reversing gives the first of the widest rows.
    let considered = rows.iter().take(MAX_ROWS_CONSIDERED);
    let widest = considered.rev().max_by_key(|row| row.len());

    let names: Vec<String> = widest
        .into_iter()
        .flatten()
        .take(MAX_NAMES_SHOWN)
        .map(|name| quoted(name))
        .collect();

    anyhow!(
        "no column is called content, text, comment or the like; name one with --column, or add \
         a header if there is none (the first row is {})",
        names.join(", ")
    )
}

/// Makes rows of the records that follow the header with these names.
pub(super) fn rows_under(
    names: Vec<String>,
    records: impl Iterator<Item = Result<Record>> + 'static,
    columns: &Arc<Columns>,
) -> Result<Rows> {
    let header = Header::new(names, columns)?;

    let found = records.filter_map(move |record| match record {
        Ok(record) => header.read(record).map(Ok),
        Err(error) => Some(Err(error)),
    });

    Ok(number_rows(found, columns))
}

struct Header {
    names: Vec<String>,
    /// The field of each name.
    fields: Vec<Option<Field>>,
    /// How many cells a row must have: those up to the last column that has a name.
    width: usize,
    is_wordpress_table: bool,
    columns: Arc<Columns>,
}

impl Header {
    fn new(names: Vec<String>, columns: &Arc<Columns>) -> Result<Self> {
        let is_present = |wanted: &str| names.iter().any(|name| plain(name) == plain(wanted));
        if let Some(name) = columns.missing(is_present) {
            bail!(
                "there is no column called {name:?}; there are {}",
                names.join(", ")
            );
        }

        let fields = columns.assign(&names)?;
        require_text(&names, &fields, columns)?;

        let last_named = names.iter().rposition(|name| is_filled(name));
        let width = last_named.map_or(0, |index| index + 1);

        let is_wordpress_table = is_present(wordpress::APPROVED_COLUMN);

        Ok(Self {
            is_wordpress_table,
            names,
            fields,
            width,
            columns: Arc::clone(columns),
        })
    }

    /// `None` for a record that is not a row of data.
    fn read(&self, record: Record) -> Option<Found> {
        let content = match record.cells {
            Ok(cells) if is_blank(&cells) || self.is_repeated_in(&cells) => return None,
            Ok(cells) if self.fits(&cells) => Content::Cells(self.interpret(&cells)?),
            Ok(cells) => Content::Unreadable(format!(
                "it has {} cells, and the header {}; check its quotes and separators",
                cells.len(),
                self.width
            )),
            Err(cause) => Content::Unreadable(cause),
        };

        Some(Found {
            line: Some(record.line),
            content,
        })
    }

    /// Files joined end to end repeat their header. With one column, it could as well be data.
    fn is_repeated_in(&self, cells: &[String]) -> bool {
        let unmarked = cells.iter().map(|cell| cell.trim_start_matches(BOM));

        self.width > 1 && unmarked.eq(&self.names)
    }

    /// Too few cells, or text beyond the last column, mean that the cells have slipped.
    fn fits(&self, cells: &[String]) -> bool {
        let mut beyond = cells.iter().skip(self.names.len());

        cells.len() >= self.width && !beyond.any(|cell| is_filled(cell))
    }

    fn interpret(&self, cells: &[String]) -> Option<Cells> {
        let pairs = self.pair_with_fields(cells);
        if !self.is_wordpress_table {
            return Some(pairs);
        }

        match Details::in_row(&self.names, cells, &self.columns.options) {
            Some(details) => wordpress::interpret(pairs, &details, &self.columns),
            None => Some(pairs),
        }
    }

    fn pair_with_fields(&self, cells: &[String]) -> Cells {
        let mut pairs = Cells::new();

        for (field, cell) in self.fields.iter().zip(cells) {
            if let Some(field) = field
                && !is_null(field, cell)
            {
                pairs.push((field.clone(), restore(cell).to_owned()));
            }
        }

        pairs
    }
}

fn require_text(names: &[String], fields: &[Option<Field>], columns: &Columns) -> Result<()> {
    let unread: Vec<&String> = (names.iter().zip(fields))
        .filter(|(name, field)| field.is_none() && columns.would_be_missed(name))
        .map(|(name, _)| name)
        .collect();
    let read: Vec<Field> = fields.iter().flatten().cloned().collect();

    columns.require_text("", &read, &unread)
}

/// How databases' own tools write a missing value.
fn is_null(field: &Field, cell: &str) -> bool {
    cell == r"\N" || (cell == "NULL" && field.may_be_null())
}

fn is_filled(cell: &str) -> bool {
    !cell.trim().is_empty()
}

fn is_blank(cells: &[String]) -> bool {
    cells
        .iter()
        .all(|cell| matches!(cell.trim(), "" | END_OF_FILE_MARK))
}
