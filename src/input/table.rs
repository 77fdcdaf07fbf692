//! Reads CSV and TSV, with whichever separator gives the best header.

use std::cmp::Reverse;
use std::io::BufRead;
use std::sync::Arc;

use anyhow::Result;

use super::columns::Columns;
use super::decode::Text;
use super::header::{self, Candidate};
use super::raw::Rows;
use super::records::Records;

/// On a tie the last wins. So a file of one column is split at commas, which are what its writer
/// will have quoted.
const SEPARATORS: [u8; 4] = *b"|\t;,";

pub(super) fn rows(mut text: Text, columns: &Arc<Columns>) -> Result<Rows> {
    let head = text.fill_buf()?;

    let Some((separator, header)) = best_reading(head, columns) else {
        return Err(header::not_found(&widest_reading(head)));
    };

    let records = Records::new(text, separator).skip(header.index + 1);
    header::rows_under(header.names, records, columns)
}

/// The separator that gives the best header, and that header. Of equals, the higher one is taken.
fn best_reading(head: &[u8], columns: &Columns) -> Option<(u8, Candidate)> {
    let with_header = |separator| {
        let header = header::find(&first_rows(head, separator), columns)?;
        Some((separator, header))
    };

    SEPARATORS
        .into_iter()
        .filter_map(with_header)
        .max_by_key(|(_, header)| (header.score, Reverse(header.index)))
}

/// The first rows, split at whichever separator gives the first of them the most cells.
fn widest_reading(head: &[u8]) -> Vec<Vec<String>> {
    SEPARATORS
        .into_iter()
        .map(|separator| first_rows(head, separator))
        .max_by_key(|rows| rows.first().map(Vec::len))
        .expect("there are separators")
}

/// The rows that may hold the header. An unreadable one stays, empty, to keep the others' indexes.
fn first_rows(head: &[u8], separator: u8) -> Vec<Vec<String>> {
    Records::new(head, separator)
        .map_while(Result::ok)
        .take(header::MAX_ROWS_SEARCHED)
        .map(|record| record.cells.unwrap_or_default())
        .collect()
}
