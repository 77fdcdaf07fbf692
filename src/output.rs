//! Writes results so that submitted text stays inert, in a terminal and in a spreadsheet.

use std::borrow::Cow;
use std::io::Write;

use anyhow::Result;
use serde::Serialize;

/// What makes a spreadsheet take a cell for a formula. Some take the full-width forms too.
const FORMULA_STARTS: [char; 10] = ['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'];

/// A writer is made for each row, so its buffer is smaller than the default.
const CSV_BUFFER_BYTES: usize = 1024;

/// Replaces what a terminal would act on, such as an escape sequence or a direction override.
pub fn printable(text: &str) -> String {
    let is_unsafe = |c: char| c == '\r' || sluicegate_engine::is_invisible(c);

    text.replace(is_unsafe, "\u{fffd}")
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

    out.write_all(&row.into_inner()?)?;
    Ok(())
}

pub(crate) fn write_json_line(out: &mut impl Write, value: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string(value)?;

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
    fn a_table_is_aligned_and_holds_no_escape_sequence() {
        let rows = [["Zoé Martin".to_owned(), "\u{1b}[2J".to_owned()]];
        let mut out = Vec::new();

        write_table(&mut out, ["name", "text"], rows).unwrap();

        let table = String::from_utf8(out).unwrap();
        assert_eq!(table, "name        text\nZoé Martin  \u{fffd}[2J\n");
    }
}
