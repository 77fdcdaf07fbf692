//! Splits CSV or TSV into records, strictly.
//!
//! The usual readers forgive a stray quote, and so merge rows without a word.

use std::io::{BufRead, Read};

use anyhow::{Result, ensure};

use super::decode::NOT_UTF8;
use super::raw::MAX_ROW_BYTES;

const UNCLOSED_QUOTE: &str =
    "a quote here is never closed, so the rest of the file could not be read";

/// One row of a table, which may be its header.
pub(super) struct Record {
    /// The line that it starts on.
    pub line: usize,
    /// Its cells, or why they cannot be read.
    pub cells: Result<Vec<String>, String>,
}

pub(super) struct Records<R> {
    text: R,
    separator: u8,
    lines_read: usize,
}

impl<R: BufRead> Records<R> {
    pub fn new(text: R, separator: u8) -> Self {
        Self {
            text,
            separator,
            lines_read: 0,
        }
    }

    /// Reads a line that is not empty, and further lines for as long as a quote is open.
    fn read_record(&mut self) -> Result<Option<Record>> {
        let mut splitter = CellSplitter::new(self.separator);
        let mut raw = Vec::new();
        let mut line = self.lines_read + 1;

        while raw.is_empty() || splitter.position == Position::Quoted {
            let line_start = raw.len();
            let room = MAX_ROW_BYTES + 1 - line_start;
            let mut limited = self.text.by_ref().take(room as u64);

            if limited.read_until(b'\n', &mut raw)? == 0 {
                if raw.is_empty() {
                    return Ok(None);
                }
                let cells = Err(UNCLOSED_QUOTE.to_owned());
                return Ok(Some(Record { line, cells }));
            }
            ensure!(
                raw.len() <= MAX_ROW_BYTES,
                "line {line}: the row is larger than 8 MiB; a quote may never have been closed"
            );
            self.lines_read += 1;

            if raw == b"\n" {
                raw.clear();
                line += 1;
                continue;
            }
            for &byte in &raw[line_start..] {
                splitter.push(byte);
            }
        }

        let cells = if !splitter.has_stray_quote {
            to_strings(splitter.finish())
        } else if self.lines_read == line {
            to_strings(split_loosely(raw.trim_ascii_end(), self.separator))
        } else {
            Err(format!(
                "a stray quote runs from here to line {}",
                self.lines_read
            ))
        };

        Ok(Some(Record { line, cells }))
    }
}

impl<R: BufRead> Iterator for Records<R> {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read_record().transpose()
    }
}

/// Splits one line whose quotes break the rules.
fn split_loosely(line: &[u8], separator: u8) -> Vec<Vec<u8>> {
    // MySQL and PHP escape a quote with a backslash.
    let mut splitter = CellSplitter::new(separator);
    for (index, &byte) in line.iter().enumerate() {
        let escapes_quote = byte == b'\\' && line.get(index + 1) == Some(&b'"');
        splitter.push(if escapes_quote { b'"' } else { byte });
    }
    if !splitter.has_stray_quote && splitter.position != Position::Quoted {
        return splitter.finish();
    }

    // Otherwise, as in `"Best" post ever`, quotes are text unless they enclose the whole cell.
    let unquoted = |cell: &[u8]| match cell {
        [b'"', inner @ .., b'"'] => inner.to_vec(),
        _ => cell.to_vec(),
    };
    line.split(|&byte| byte == separator)
        .map(unquoted)
        .collect()
}

fn to_strings(cells: Vec<Vec<u8>>) -> Result<Vec<String>, String> {
    cells
        .into_iter()
        .map(|cell| String::from_utf8(cell).map_err(|_| NOT_UTF8.to_owned()))
        .collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    CellStart,
    Unquoted,
    Quoted,
    /// After a quote within a quoted cell, which closes the cell unless another quote follows.
    AfterQuote,
}

/// Splits one record into cells, a byte at a time.
struct CellSplitter {
    separator: u8,
    position: Position,
    cells: Vec<Vec<u8>>,
    current: Vec<u8>,
    /// Whether a cell went on after its closing quote.
    has_stray_quote: bool,
}

impl CellSplitter {
    fn new(separator: u8) -> Self {
        Self {
            separator,
            position: Position::CellStart,
            cells: Vec::new(),
            current: Vec::new(),
            has_stray_quote: false,
        }
    }

    fn push(&mut self, byte: u8) {
        self.position = match (self.position, byte) {
            (Position::Quoted, b'"') => Position::AfterQuote,
            // Within quotes every byte is text, and two quotes stand for one.
            (Position::Quoted, _) | (Position::AfterQuote, b'"') => {
                self.current.push(byte);
                Position::Quoted
            }
            _ if byte == self.separator => {
                self.cells.push(std::mem::take(&mut self.current));
                Position::CellStart
            }
            (Position::CellStart, b'"') => Position::Quoted,
            // Neither the end of the line nor a space around the quotes is part of the cell.
            (_, b'\n') | (Position::CellStart | Position::AfterQuote, b' ') => self.position,
            (Position::AfterQuote, _) => {
                self.has_stray_quote = true;
                self.current.push(byte);
                Position::Unquoted
            }
            (Position::CellStart | Position::Unquoted, _) => {
                self.current.push(byte);
                Position::Unquoted
            }
        };
    }

    fn finish(mut self) -> Vec<Vec<u8>> {
        self.cells.push(self.current);
        self.cells
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each record as its line, and its cells or its fault.
    fn split(text: &str) -> Vec<String> {
        let describe = |Record { line, cells }| match cells {
            Ok(cells) => format!("{line}: {}", cells.join("|")),
            Err(cause) => format!("{line}: {cause}"),
        };

        Records::new(text.as_bytes(), b',')
            .map(Result::unwrap)
            .map(describe)
            .collect()
    }

    #[test]
    fn quotes_hold_separators_line_breaks_and_quotes() {
        let records = split("\n\"a,b\", \"c\n\"\"d\"\"\" \ne,");

        assert_eq!(records, ["2: a,b|c\n\"d\"", "4: e|"]);
    }

    #[test]
    fn a_stray_quote_is_text_on_one_line_and_a_fault_over_several() {
        assert_eq!(split("\"Best\" post,x\n"), ["1: \"Best\" post|x"]);
        assert_eq!(
            split("\"Best post,x\na \"b\",y\nc,z\n"),
            ["1: a stray quote runs from here to line 2", "3: c|z"]
        );
    }
}
