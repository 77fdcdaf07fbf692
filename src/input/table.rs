//! CSV and TSV, and the header logic that spreadsheets share with them.

use std::cell::Cell;
use std::io::{BufRead, Read};
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail};

use super::columns::Columns;
use super::decode::Text;
use super::json::NOT_UTF8;
use super::row::{Content, Place, RawRow};
use super::{LARGEST_ROW, Rows};
use crate::output::restore;

/// The header is looked for among this many rows.
pub(super) const HEADER_ROWS: usize = 20;
/// Read after the file's end. If it turns up inside a cell, a quote was left open.
const END: &str = "\n\u{1}end of file\u{1}";

/// A line number, and the cells there or why they cannot be read.
pub(super) type Record = (usize, Result<Vec<String>, String>);

/// The index of the row that reads most like a header, and how much so.
pub(super) fn find_header(rows: &[Vec<String>], columns: &Columns) -> Option<(usize, (usize, usize))> {
    let filled = |row: &Vec<String>| row.iter().filter(|cell| !cell.trim().is_empty()).count();
    let scored =
        rows.iter().enumerate().filter_map(|(at, row)| Some((at, (columns.recognise(row)?, filled(row)))));
    scored.rev().max_by_key(|&(_, score)| score)
}

pub(super) fn no_header(rows: &[Vec<String>]) -> anyhow::Error {
    let widest = rows.iter().take(5).rev().max_by_key(|row| row.len()).cloned().unwrap_or_default();
    let names: Vec<String> = widest.iter().take(12).map(|name| format!("{name:.30?}")).collect();
    anyhow!(
        "no column is called content, text, comment or the like; name one with --column (the header may be {})",
        names.join(", ")
    )
}

/// Makes rows of the records that follow the header.
pub(super) fn under_header(
    header: Vec<String>,
    records: impl Iterator<Item = Result<Record>> + 'static,
    columns: &Arc<Columns>,
) -> Result<Rows> {
    if let Some(name) = columns.missing(&header) {
        bail!("there is no column called {name:?}; there are {}", header.join(", "));
    }
    let (fields, columns) = (columns.assign(&header)?, Arc::clone(columns));
    let width = header.iter().rposition(|name| !name.trim().is_empty()).map_or(0, |last| last + 1);
    // Files joined end to end repeat their header.
    let is_header = move |cells: &[String]| {
        width > 1 && cells.iter().map(|cell| cell.trim_start_matches('\u{feff}')).eq(&header)
    };
    let is_data = move |cells: &Vec<String>| {
        !cells.iter().all(|cell| matches!(cell.trim(), "" | "\u{1a}")) && !is_header(cells)
    };
    let content = move |cells: Vec<String>| {
        if cells.len() < width || cells.iter().skip(fields.len()).any(|cell| !cell.trim().is_empty()) {
            return Content::Unreadable(format!(
                "it has {} cells, and the header {width}; check its quotes and separators",
                cells.len()
            ));
        }
        Content::Cells(
            fields
                .iter()
                .zip(cells)
                .filter_map(|(field, cell)| Some((field.clone()?, restore(&cell).to_owned())))
                .collect(),
        )
    };
    let data = records.filter(move |record| !matches!(record, Ok((_, Ok(cells))) if !is_data(cells)));
    Ok(Box::new(data.zip(1..).map(move |(record, row)| {
        let (line, cells) = record?;
        Ok(RawRow {
            place: Place { row, line: Some(line) },
            content: cells.map_or_else(Content::Unreadable, &content),
            columns: Arc::clone(&columns),
        })
    })))
}

fn csv_reader<R: Read>(source: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(source)
}

pub(super) fn rows(mut text: Text, columns: &Arc<Columns>) -> Result<Rows> {
    let head = text.fill_buf()?;
    let first_rows = |separator| -> Vec<Vec<String>> {
        let records = csv_reader(head, separator).into_byte_records().take(HEADER_ROWS).flatten();
        records
            .map(|record| record.iter().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect())
            .collect()
    };
    // On a tie the last wins, so a file of one column is split at commas, as its writer would have quoted for.
    let readings = [b'|', b'\t', b';', b','].map(|separator| (separator, first_rows(separator)));
    let headers = readings.iter().filter_map(|(separator, rows)| {
        find_header(rows, columns).map(|(at, score)| (score, *separator, at, rows[at].clone()))
    });
    let Some((_, separator, at, header)) = headers.max_by_key(|&(score, ..)| score) else {
        return Err(no_header(
            readings
                .iter()
                .map(|(_, rows)| rows)
                .max_by_key(|rows| rows.first().map(Vec::len))
                .map_or(&[], Vec::as_slice),
        ));
    };

    let since_record = Rc::new(Cell::new(0));
    let mut reader = csv_reader(
        Bounded { source: text.chain(END.as_bytes()), since_record: Rc::clone(&since_record) },
        separator,
    );
    let mut record = csv::ByteRecord::new();
    let records = std::iter::from_fn(move || {
        since_record.set(0);
        match reader.read_byte_record(&mut record) {
            Ok(true) if record.as_slice() != END[1..].as_bytes() => {
                Some(Ok(read_record(&record, reader.position().line() as usize)))
            }
            Ok(_) => None,
            Err(error) => Some(Err(anyhow!("near line {}: {error}", reader.position().line()))),
        }
    });
    under_header(header, records.skip(at + 1), columns)
}

fn read_record(record: &csv::ByteRecord, next_line: usize) -> Record {
    let is_open = record.as_slice().ends_with(END.as_bytes());
    let line = next_line.saturating_sub(
        record.as_slice().iter().filter(|&&byte| byte == b'\n').count() + usize::from(!is_open),
    );
    if is_open {
        return (
            line,
            Err("a quote here is never closed, so the rest of the file could not be read".to_owned()),
        );
    }
    (
        line,
        record.iter().map(|cell| String::from_utf8(cell.to_vec()).map_err(|_| NOT_UTF8.to_owned())).collect(),
    )
}

/// Stops one record from growing without end.
struct Bounded<R> {
    source: R,
    since_record: Rc<Cell<usize>>,
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.since_record.get() > LARGEST_ROW {
            return Err(std::io::Error::other(
                "a row is larger than 8 MiB; a quote may never have been closed",
            ));
        }
        self.source.read(buffer).inspect(|read| self.since_record.update(|total| total + read))
    }
}
