//! Writes results so that submitted text stays inert, in a terminal and in a spreadsheet.

use std::borrow::Cow;
use std::io::{IsTerminal, Write};
use std::sync::LazyLock;

use anyhow::Result;
use serde::Serialize;

/// What makes a spreadsheet take a cell for a formula. Some take the full-width forms too.
const FORMULA_STARTS: [char; 10] = ['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'];

/// A writer is made for each row, so its buffer is smaller than the default.
const CSV_BUFFER_BYTES: usize = 1024;

const MAX_QUOTED_CHARS: usize = 40;

static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| std::io::stdout().is_terminal());

/// Whether a terminal would act on it, as on an escape sequence or a direction override.
fn is_unsafe(character: char) -> bool {
    // Emoji and Persian are spelled with these joiners and selectors.
    let is_spelling = matches!(character, '\u{200c}' | '\u{200d}' | '\u{fe0e}' | '\u{fe0f}');

    character == '\r' || (sluicegate_engine::is_invisible(character) && !is_spelling)
}

/// Replaces what a terminal would act on.
pub fn printable(text: &str) -> String {
    text.replace(is_unsafe, "\u{fffd}")
}

/// The start of a value from a file, in quotes, for a message.
pub(crate) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(MAX_QUOTED_CHARS).collect();
    let ellipsis = if start.len() < text.len() { "..." } else { "" };

    format!("{start:?}{ellipsis}")
}

/// Looks past apostrophes, so that [`restore`] can tell one that was added from one that was there.
fn is_formula(cell: &str) -> bool {
    cell.trim_start_matches('\'')
        .trim_start_matches([' ', '\n'])
        .starts_with(FORMULA_STARTS)
}

/// Puts an apostrophe before what a spreadsheet would take for a formula.
fn defuse(cell: &str) -> Cow<'_, str> {
    if is_formula(cell) {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}

/// Undoes [`defuse`].
pub(crate) fn restore(cell: &str) -> &str {
    match cell.strip_prefix('\'') {
        Some(rest) if is_formula(rest) => rest,
        _ => cell,
    }
}

/// Quotes all text, so that a spreadsheet which splits at semicolons finds no new cell inside one.
pub(crate) fn write_csv_row<T: AsRef<str>>(
    out: &mut impl Write,
    cells: impl IntoIterator<Item = T>,
) -> Result<()> {
    let defused = cells
        .into_iter()
        .map(|cell| defuse(cell.as_ref()).into_owned());

    let mut row = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::NonNumeric)
        .buffer_capacity(CSV_BUFFER_BYTES)
        .from_writer(Vec::new());
    row.write_record(defused)?;

    // A file keeps every character, so that it can be read back.
    let mut row = String::from_utf8(row.into_inner()?)?;
    if *IS_TERMINAL {
        row = printable(&row);
    }

    out.write_all(row.as_bytes())?;
    Ok(())
}

pub(crate) fn write_json_line(out: &mut impl Write, value: &impl Serialize) -> Result<()> {
    let mut json = String::new();
    for character in serde_json::to_string(value)?.chars() {
        if is_unsafe(character) {
            for unit in character.encode_utf16(&mut [0; 2]) {
                json += &format!("\\u{unit:04x}");
            }
        } else {
            json.push(character);
        }
    }

    writeln!(out, "{json}")?;
    Ok(())
}

/// Makes each column as wide as its widest cell.
pub(crate) fn write_table<const COLUMNS: usize>(
    out: &mut impl Write,
    heading: [&str; COLUMNS],
    rows: impl IntoIterator<Item = [String; COLUMNS]>,
) -> Result<()> {
    let mut lines = vec![heading.map(str::to_owned)];
    lines.extend(rows);

    let mut widths = [0; COLUMNS];
    for line in &lines {
        for (width, cell) in widths.iter_mut().zip(line) {
            *width = cell.chars().count().max(*width);
        }
    }

    for line in &lines {
        let padded: Vec<String> = line
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{:width$}", printable(cell)))
            .collect();
        writeln!(out, "{}", padded.join("  ").trim_end())?;
    }

    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_is_a_formula_and_every_cell_comes_back() {
        let cells = [
            "=1+1",
            " @SUM(A1)",
            "-2",
            "'=x",
            "\t=x",
            "'quoted'",
            "plain",
            "",
        ];

        for cell in cells {
            let defused = defuse(cell);

            assert!(
                !defused.trim_start().starts_with(['=', '+', '-', '@']),
                "{cell:?}"
            );
            assert_eq!(restore(&defused), cell);
        }
    }

    #[test]
    fn json_escapes_what_a_terminal_would_act_on_and_keeps_emoji() {
        let mut out = Vec::new();

        write_json_line(&mut out, &"\u{9b}\u{202e}❤️").unwrap();

        assert_eq!(out, "\"\\u009b\\u202e❤️\"\n".as_bytes());
    }

    #[test]
    fn a_table_is_aligned_and_holds_no_escape_sequence() {
        let rows = [["Zoé Martin".to_owned(), "\u{1b}[2J".to_owned()]];
        let mut out = Vec::new();

        write_table(&mut out, ["name", "text"], rows).unwrap();

        let table = String::from_utf8(out).unwrap();
        assert_eq!(table, "name        text\nZoé Martin  \u{fffd}[2J\n");
    }
}
