//! Keeps submitted text inert on its way out: in a terminal, and in a spreadsheet.

use std::borrow::Cow;
use std::io::Write;

use anyhow::Result;

/// Replaces what a terminal would act on, such as an escape sequence or a direction override.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c == '\r' || sluicegate_engine::is_invisible(c) {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect()
}

fn is_formula(cell: &str) -> bool {
    cell.trim_start_matches('\'')
        .trim_start_matches([' ', '\n'])
        .starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'])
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
    cell.strip_prefix('\'')
        .filter(|rest| is_formula(rest))
        .unwrap_or(cell)
}

/// Every cell is quoted, so that a spreadsheet which splits at semicolons finds no new cell inside one.
pub(crate) fn write_csv_row<T: AsRef<str>>(
    out: &mut impl Write,
    cells: impl IntoIterator<Item = T>,
) -> Result<()> {
    let mut row = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::NonNumeric)
        .buffer_capacity(1024)
        .from_writer(Vec::new());
    row.write_record(
        cells
            .into_iter()
            .map(|cell| defuse(cell.as_ref()).into_owned()),
    )?;
    Ok(out.write_all(&row.into_inner()?)?)
}

pub(crate) fn write_json_line(out: &mut impl Write, value: &impl serde::Serialize) -> Result<()> {
    Ok(writeln!(out, "{}", serde_json::to_string(value)?)?)
}

/// Columns as wide as their widest cell.
pub(crate) fn write_table(
    out: &mut impl Write,
    heading: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Result<()> {
    let heading = heading.iter().map(|name| (*name).to_owned()).collect();
    let rows: Vec<Vec<String>> = std::iter::once(heading).chain(rows).collect();
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    for row in &rows {
        let cells: Vec<String> = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{:width$}", printable(cell)))
            .collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_is_a_formula_and_every_cell_comes_back() {
        for cell in [
            "=1+1",
            " @SUM(A1)",
            "-2",
            "'=x",
            "\t=x",
            "'quoted'",
            "plain",
            "",
        ] {
            assert!(
                !defuse(cell).trim_start().starts_with(['=', '+', '-', '@']),
                "{cell:?}"
            );
            assert_eq!(restore(&defuse(cell)), cell);
        }
    }
}
