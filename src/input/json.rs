//! Cuts JSON into rows without parsing them, so that a broken row spoils no other.

use std::collections::HashMap;
use std::io::{BufRead, Read};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};

use super::columns::Columns;
use super::decode::{END_OF_FILE_MARK, Text};
use super::field::plain;
use super::json_array::array_start;
use super::json_cells;
use super::raw::{Content, Found, MAX_ROW_BYTES, Rows, number_rows};

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// JSON Lines.
    RowPerLine,
    /// One array of rows, perhaps within an object.
    Array,
    /// Objects one after another, each over several lines.
    Objects,
}

pub(super) fn rows(mut text: Text, columns: &Arc<Columns>) -> Result<Rows> {
    survey_keys(text.fill_buf()?, columns)?;

    let for_sifting = Arc::clone(columns);
    let sift = move |found: Found| {
        let content = match found.content {
            Content::Json(bytes) => json_cells::sift_wordpress(bytes, &for_sifting)?,
            other => other,
        };
        Some(Found { content, ..found })
    };

    let found = Splitter::new(text, columns)?.filter_map(move |found| found.map(&sift).transpose());
    Ok(number_rows(found, columns))
}

struct Splitter {
    text: Text,
    layout: Layout,
    /// The line that the next byte is on.
    line: usize,
    /// Whether the `]` after the last row has been read.
    past_last_row: bool,
}

impl Splitter {
    fn new(mut text: Text, columns: &Columns) -> Result<Self> {
        let head = text.fill_buf()?;

        let (layout, first_row_offset) = match array_start(head, columns) {
            Some(offset) => (Layout::Array, offset),
            None if starts_with_spread_object(head) => (Layout::Objects, 0),
            None => (Layout::RowPerLine, 0),
        };

        let skipped = &head[..first_row_offset];
        let lines_skipped = skipped.iter().filter(|&&byte| byte == b'\n').count();
        text.consume(first_row_offset);

        Ok(Self {
            text,
            layout,
            line: lines_skipped + 1,
            past_last_row: false,
        })
    }

    /// The next line that is not blank.
    fn next_line(&mut self) -> Result<Option<Found>> {
        loop {
            let mut bytes = Vec::new();
            let mut limited = self.text.by_ref().take(MAX_ROW_BYTES as u64 + 1);
            if limited.read_until(b'\n', &mut bytes)? == 0 {
                return Ok(None);
            }

            // The rest of a line that is too long must not be taken for the next row.
            if !bytes.ends_with(b"\n") {
                self.text.skip_until(b'\n')?;
            }

            let line = self.line;
            self.line += 1;

            let trimmed = bytes.trim_ascii();
            if !trimmed.is_empty() && trimmed != END_OF_FILE_MARK.as_bytes() {
                return Ok(Some(found_at(line, bytes)));
            }
        }
    }

    /// The next value, whose end is found by its brackets and quotes.
    fn next_value(&mut self) -> Result<Option<Found>> {
        let mut value = Vec::new();
        let mut first_line = self.line;
        let mut nesting = Nesting::default();

        for byte in self.text.by_ref().bytes() {
            let byte = byte?;
            if byte == b'\n' {
                self.line += 1;
            }

            if self.past_last_row {
                // The rest of a wrapping object is skipped, but further rows must not be.
                ensure!(
                    byte != b'{',
                    "line {}: more follows the array of rows; split the file",
                    self.line
                );
                continue;
            }

            self.past_last_row = byte == b']' && nesting.is_outside();
            nesting.follow(byte);

            let is_separator = nesting.is_outside()
                && (byte == b',' || byte.is_ascii_whitespace() || self.past_last_row);
            let closes_object = nesting.is_outside() && byte == b'}';

            if value.is_empty() {
                first_line = self.line;
            }
            // One byte over the limit is enough to show that the value is too large.
            if !is_separator && value.len() <= MAX_ROW_BYTES {
                value.push(byte);
            }
            if !value.is_empty() && (is_separator || closes_object) {
                return Ok(Some(found_at(first_line, value)));
            }
        }

        let is_array_unclosed = self.layout == Layout::Array && !self.past_last_row;
        if is_array_unclosed {
            // It is reported only once, however often the next row is asked for.
            self.past_last_row = true;
        }
        ensure!(
            value.is_empty() && !is_array_unclosed,
            "the JSON ends early, in what starts at line {first_line}"
        );

        Ok(None)
    }
}

impl Iterator for Splitter {
    type Item = Result<Found>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.layout {
            Layout::RowPerLine => self.next_line().transpose(),
            Layout::Array | Layout::Objects => self.next_value().transpose(),
        }
    }
}

fn found_at(line: usize, bytes: Vec<u8>) -> Found {
    let content = if bytes.len() > MAX_ROW_BYTES {
        Content::Unreadable("it is larger than 8 MiB".to_owned())
    } else {
        Content::Json(bytes)
    };

    Found {
        line: Some(line),
        content,
    }
}

/// Looks over the keys in the file's first rows. Fails if one that `--column` names is not there.
fn survey_keys(head: &[u8], columns: &Columns) -> Result<()> {
    let head = String::from_utf8_lossy(head);
    let pieces: Vec<&str> = head.split('"').collect();

    let mut keys: HashMap<String, usize> = HashMap::new();
    let mut texts = 0;
    for pair in pieces.windows(2) {
        let after_quote = pair[1].trim();
        if after_quote.starts_with(':') {
            *keys.entry(plain(pair[0])).or_default() += 1;
        }
        // Only a value in quotes leaves the colon alone.
        if after_quote == ":" && columns.could_be_content(pair[0]) {
            texts += 1;
        }
    }
    if texts > 0 {
        let common = keys.iter().filter(|&(_, &count)| count > texts);
        columns
            .common_keys
            .get_or_init(|| common.map(|(key, _)| key.clone()).collect());
    }

    let is_present = |wanted: &str| {
        // In `author.nick`, the group's name is another key.
        let member = wanted.rsplit('.').next().unwrap_or(wanted);
        keys.contains_key(&plain(wanted)) || keys.contains_key(&plain(member))
    };
    match columns.missing(is_present) {
        Some(name) => bail!("there is no key called {name:?}"),
        None => Ok(()),
    }
}

/// Whether the first object is spread over several lines.
///
/// The second line must start with a key. Otherwise an unclosed first line is just a bad row.
fn starts_with_spread_object(head: &[u8]) -> bool {
    let mut lines = head
        .split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii)
        .filter(|line| !line.is_empty());

    let first = lines.next().unwrap_or_default();
    let second = lines.next().unwrap_or_default();

    !first.ends_with(b"}") && second.starts_with(b"\"")
}

/// How deep in brackets and quotes a stream of JSON is.
#[derive(Default)]
pub(super) struct Nesting {
    depth: usize,
    in_string: bool,
    after_backslash: bool,
}

impl Nesting {
    pub fn follow(&mut self, byte: u8) {
        if self.after_backslash {
            self.after_backslash = false;
        } else if self.in_string {
            match byte {
                b'\\' => self.after_backslash = true,
                b'"' => self.in_string = false,
                _ => {}
            }
        } else {
            match byte {
                b'"' => self.in_string = true,
                b'{' | b'[' => self.depth += 1,
                b'}' | b']' => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
    }

    pub fn is_outside(&self) -> bool {
        self.is_at_depth(0)
    }

    pub fn is_at_depth(&self, depth: usize) -> bool {
        self.depth == depth && !self.in_string
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_and_escaped_quotes_in_a_string_end_nothing() {
        let mut nesting = Nesting::default();

        for &byte in br#"{"a":"}\"]\\""# {
            nesting.follow(byte);
            assert!(!nesting.is_outside());
        }

        nesting.follow(b'}');
        assert!(nesting.is_outside());
    }
}
