//! JSON Lines, one array of rows, or objects one after another.

use std::io::{BufRead, Read};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use serde_json::Value;

use super::columns::{Columns, plain};
use super::decode::Text;
use super::row::{Cells, Content, Place, RawRow};
use super::{LARGEST_ROW, Rows};

pub(super) const NOT_UTF8: &str = "it is not valid UTF-8; name the file's encoding with --encoding";

pub(super) fn rows(mut text: Text, columns: &Arc<Columns>) -> Result<Rows> {
    let head = text.fill_buf()?;
    let array_start = array_start(head);
    let mut lines = head
        .split(|&byte| byte == b'\n')
        .filter(|line| !line.trim_ascii().is_empty());
    let (first, second) = (
        lines.next().unwrap_or_default(),
        lines.next().unwrap_or_default(),
    );
    // An indented second line means one object over many lines; otherwise a broken first row is just a bad row.
    let spread =
        !first.trim_ascii_end().ends_with(b"}") && second.trim_ascii_start().starts_with(b"\"");
    let line = 1 + head[..array_start.unwrap_or(0)]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count();
    text.consume(array_start.unwrap_or(0));
    let mut splitter = Splitter {
        text,
        line,
        in_array: array_start.is_some(),
        finished: false,
    };
    let (columns, mut row) = (Arc::clone(columns), 0);
    Ok(Box::new(std::iter::from_fn(move || {
        let next = if splitter.in_array || spread {
            splitter.next_value()
        } else {
            splitter.next_line()
        };
        row += 1;
        let raw = |(line, bytes): (usize, Vec<u8>)| {
            let content = if bytes.len() > LARGEST_ROW {
                Content::Unreadable("it is larger than 8 MiB".to_owned())
            } else {
                Content::Json(bytes)
            };
            RawRow {
                place: Place {
                    row,
                    line: Some(line),
                },
                content,
                columns: Arc::clone(&columns),
            }
        };
        next.map(|found| found.map(raw)).transpose()
    })))
}

/// The offset after the `[` of a file that is one array, or an object that wraps one, as `{"items": [`.
fn array_start(head: &[u8]) -> Option<usize> {
    let start = head.iter().position(|&byte| byte == b'[')?;
    let before = String::from_utf8_lossy(&head[..start]);
    let key = before
        .rsplit(',')
        .next()
        .filter(|_| !before.contains('}'))?;
    let is_list = matches!(
        plain(key).as_str(),
        "items" | "data" | "rows" | "comments" | "submissions" | "results" | "records"
    );
    let holds_objects = matches!(
        head[start + 1..].trim_ascii_start().first(),
        Some(b'{' | b']')
    );
    (holds_objects && (before.trim().is_empty() || is_list)).then_some(start + 1)
}

struct Splitter {
    text: Text,
    line: usize,
    in_array: bool,
    finished: bool,
}

impl Splitter {
    fn next_line(&mut self) -> Result<Option<(usize, Vec<u8>)>> {
        loop {
            let mut bytes = Vec::new();
            if self
                .text
                .by_ref()
                .take(LARGEST_ROW as u64 + 1)
                .read_until(b'\n', &mut bytes)?
                == 0
            {
                return Ok(None);
            }
            if !bytes.ends_with(b"\n") {
                self.text.skip_until(b'\n')?;
            }
            self.line += 1;
            if !matches!(bytes.trim_ascii(), [] | [0x1a]) {
                return Ok(Some((self.line - 1, bytes)));
            }
        }
    }

    /// Finds where the next value ends by its brackets and quotes. Parsing it is left for later.
    fn next_value(&mut self) -> Result<Option<(usize, Vec<u8>)>> {
        let (mut bytes, mut start) = (Vec::new(), self.line);
        let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
        for byte in self.text.by_ref().bytes() {
            let byte = byte?;
            self.line += usize::from(byte == b'\n');
            if self.finished {
                // The rest of a wrapping object is skipped, but further rows must not be.
                ensure!(
                    !matches!(byte, b'[' | b'{'),
                    "line {}: more follows the array of rows; split the file",
                    self.line
                );
                continue;
            }
            match byte {
                _ if in_string => {
                    (in_string, escaped) = (escaped || byte != b'"', !escaped && byte == b'\\')
                }
                b']' if depth == 0 => self.finished = true,
                b'"' => in_string = true,
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            let separates = depth == 0
                && !in_string
                && (byte == b',' || self.finished || byte.is_ascii_whitespace());
            if bytes.is_empty() {
                start = self.line;
            }
            if !separates && bytes.len() <= LARGEST_ROW {
                bytes.push(byte);
            }
            if !bytes.is_empty() && (separates || (depth == 0 && !in_string && byte == b'}')) {
                return Ok(Some((start, bytes)));
            }
        }
        let was_open = self.in_array && !std::mem::replace(&mut self.finished, true);
        ensure!(
            bytes.is_empty() && !was_open,
            "the JSON ends early, in what starts at line {start}"
        );
        Ok(None)
    }
}

pub(super) fn cells(bytes: &[u8], columns: &Columns) -> Result<Cells> {
    let text = std::str::from_utf8(bytes).map_err(|_| anyhow!(NOT_UTF8))?;
    // Files joined with `cat` keep a byte-order mark each.
    let parsed = serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| anyhow!("it is not valid JSON: {error}"))?;
    let Value::Object(object) = parsed else {
        bail!("it is not a JSON object")
    };
    let (mut names, mut values) = (Vec::new(), Vec::new());
    for (name, value) in object {
        match value {
            Value::Object(inner)
                if matches!(
                    plain(&name).as_str(),
                    "author" | "context" | "form" | "fields"
                ) =>
            {
                for (inner_name, value) in inner {
                    names.push(format!("{}.{inner_name}", plain(&name)));
                    values.push(value);
                }
            }
            value => {
                names.push(name);
                values.push(value);
            }
        }
    }
    let mut cells = Cells::new();
    for ((field, value), name) in columns.assign(&names)?.into_iter().zip(values).zip(&names) {
        let Some(field) = field else { continue };
        let is_prose = matches!(
            field.as_str(),
            "content" | "title" | "url" | "kind" | "author.name" | "author.email" | "author.url"
        );
        match value {
            Value::Null => {}
            Value::String(text) => cells.push((field, text)),
            Value::Number(_) | Value::Bool(_) if !is_prose => {
                cells.push((field, value.to_string()))
            }
            _ => bail!("{name:.60}: expected text"),
        }
    }
    Ok(cells)
}
