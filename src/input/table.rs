//! CSV and TSV, and the header logic that spreadsheets share with them.

use std::cmp::Reverse;
use std::io::{BufRead, Read};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};

use super::columns::Columns;
use super::decode::Text;
use super::json::NOT_UTF8;
use super::row::{Content, Place, RawRow};
use super::{LARGEST_ROW, Rows};
use crate::output::restore;

/// The header is looked for among this many rows.
pub(super) const HEADER_ROWS: usize = 20;

/// A line number, and the cells there or why they cannot be read.
pub(super) type Record = (usize, Result<Vec<String>, String>);

/// The index of the row that reads most like a header, and how much so.
pub(super) fn find_header(
    rows: &[Vec<String>],
    columns: &Columns,
) -> Option<(usize, (usize, usize))> {
    let filled = |row: &Vec<String>| row.iter().filter(|cell| !cell.trim().is_empty()).count();
    let mut scored = rows
        .iter()
        .enumerate()
        .filter_map(|(at, row)| Some((at, (columns.recognise(row)?, filled(row)))));
    // The first wins, as a row of data may hold a column's name too; but a lone cell may be a title above the header.
    let first = scored.next()?;
    Some(
        scored
            .find(|&(_, (known, _))| first.1.1 == 1 && known > 1)
            .unwrap_or(first),
    )
}

pub(super) fn no_header(rows: &[Vec<String>]) -> anyhow::Error {
    let widest = rows
        .iter()
        .take(5)
        .rev()
        .max_by_key(|row| row.len())
        .cloned()
        .unwrap_or_default();
    let names: Vec<String> = widest
        .iter()
        .take(12)
        .map(|name| format!("{name:.30?}"))
        .collect();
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
        bail!(
            "there is no column called {name:?}; there are {}",
            header.join(", ")
        );
    }
    let (fields, columns) = (columns.assign(&header)?, Arc::clone(columns));
    let width = header
        .iter()
        .rposition(|name| !name.trim().is_empty())
        .map_or(0, |last| last + 1);
    // Files joined end to end repeat their header.
    let is_header = move |cells: &[String]| {
        width > 1
            && cells
                .iter()
                .map(|cell| cell.trim_start_matches('\u{feff}'))
                .eq(&header)
    };
    let is_data = move |cells: &Vec<String>| {
        !cells
            .iter()
            .all(|cell| matches!(cell.trim(), "" | "\u{1a}"))
            && !is_header(cells)
    };
    let content = move |cells: Vec<String>| {
        if cells.len() < width
            || cells
                .iter()
                .skip(fields.len())
                .any(|cell| !cell.trim().is_empty())
        {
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
    let data =
        records.filter(move |record| !matches!(record, Ok((_, Ok(cells))) if !is_data(cells)));
    Ok(Box::new(data.zip(1..).map(move |(record, row)| {
        let (line, cells) = record?;
        Ok(RawRow {
            place: Place {
                row,
                line: Some(line),
            },
            content: cells.map_or_else(Content::Unreadable, &content),
            columns: Arc::clone(&columns),
        })
    })))
}

pub(super) fn rows(mut text: Text, columns: &Arc<Columns>) -> Result<Rows> {
    let head = text.fill_buf()?;
    let first_rows = |separator| -> Vec<Vec<String>> {
        let mut records = Records {
            text: head,
            separator,
            line: 0,
        };
        let first = std::iter::from_fn(|| records.next().ok().flatten()).take(HEADER_ROWS);
        first.map(|(_, cells)| cells.unwrap_or_default()).collect()
    };
    // On a tie the last wins, so a file of one column is split at commas, as its writer would have quoted for.
    let readings = [b'|', b'\t', b';', b','].map(|separator| (separator, first_rows(separator)));
    let headers = readings.iter().filter_map(|(separator, rows)| {
        find_header(rows, columns)
            .map(|(at, score)| ((score, Reverse(at)), *separator, at, rows[at].clone()))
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

    let mut records = Records {
        text,
        separator,
        line: 0,
    };
    under_header(
        header,
        std::iter::from_fn(move || records.next().transpose()).skip(at + 1),
        columns,
    )
}

/// Reads records strictly. The usual readers forgive a stray quote, and so merge rows without a word.
struct Records<R> {
    text: R,
    separator: u8,
    line: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    CellStart,
    Unquoted,
    Quoted,
    AfterQuote,
}

impl<R: BufRead> Records<R> {
    fn next(&mut self) -> Result<Option<Record>> {
        let (mut cells, mut cell, mut raw) = (Vec::new(), Vec::new(), Vec::new());
        let (mut position, mut is_stray, mut start) = (Position::CellStart, false, self.line + 1);
        while raw.is_empty() || position == Position::Quoted {
            let from = raw.len();
            if self
                .text
                .by_ref()
                .take((LARGEST_ROW + 1 - from) as u64)
                .read_until(b'\n', &mut raw)?
                == 0
            {
                let open =
                    "a quote here is never closed, so the rest of the file could not be read";
                return Ok((from > 0).then(|| (start, Err(open.to_owned()))));
            }
            ensure!(
                raw.len() <= LARGEST_ROW,
                "line {start}: the row is larger than 8 MiB; a quote may never have been closed"
            );
            self.line += 1;
            if raw == b"\n" {
                (raw, start) = (Vec::new(), start + 1);
            }
            for &byte in &raw[from..] {
                position = match (position, byte) {
                    (Position::Quoted, b'"') => Position::AfterQuote,
                    (Position::Quoted, _) | (Position::AfterQuote, b'"') => {
                        cell.push(byte);
                        Position::Quoted
                    }
                    (_, _) if byte == self.separator => {
                        cells.push(std::mem::take(&mut cell));
                        Position::CellStart
                    }
                    (Position::CellStart, b'"') => Position::Quoted,
                    (_, b'\n') | (Position::CellStart | Position::AfterQuote, b' ') => position,
                    (Position::CellStart | Position::Unquoted | Position::AfterQuote, _) => {
                        is_stray |= position == Position::AfterQuote;
                        cell.push(byte);
                        Position::Unquoted
                    }
                };
            }
        }
        cells.push(cell);
        if is_stray && self.line > start {
            return Ok(Some((
                start,
                Err(format!(
                    "a stray quote runs from here to line {}",
                    self.line
                )),
            )));
        }
        // On one line, as in `"Best" post ever`, the quotes were part of the text.
        if is_stray {
            cells = raw
                .trim_ascii_end()
                .split(|&byte| byte == self.separator)
                .map(Vec::from)
                .collect();
        }
        Ok(Some((
            start,
            cells
                .into_iter()
                .map(|cell| String::from_utf8(cell).map_err(|_| NOT_UTF8.to_owned()))
                .collect(),
        )))
    }
}
