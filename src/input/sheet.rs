//! Excel workbooks, which are read whole.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{DataRef, Reader, Xlsx};

use super::Rows;
use super::columns::Columns;
use super::table::{HEADER_ROWS, find_header, no_header, under_header};

const LARGEST_FILE: usize = 100 << 20;
const LARGEST_UNPACKED: u64 = 1 << 30;
const MOST_COLUMNS: usize = 256;

/// Each row's number, with its cells up to the last that is filled.
type Sheet = BTreeMap<usize, Vec<String>>;

pub(super) fn rows(
    source: Box<dyn Read>,
    wanted: Option<&str>,
    columns: &Arc<Columns>,
) -> Result<Rows> {
    let mut bytes = Vec::new();
    source
        .take(LARGEST_FILE as u64 + 1)
        .read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() <= LARGEST_FILE,
        "a workbook may be at most 100 MiB; save it as CSV"
    );
    check_unpacked_size(&bytes)?;
    let mut workbook =
        Xlsx::new(Cursor::new(bytes)).context("it is a ZIP archive, but not an xlsx workbook")?;
    let names = workbook.sheet_names();
    ensure!(
        wanted.is_none_or(|wanted| names.iter().any(|name| name == wanted)),
        "--sheet: the sheets are {}",
        names.join(", ")
    );

    let (mut usable, mut first_rows) = (Vec::new(), Vec::new());
    for name in names
        .iter()
        .filter(|name| wanted.is_none_or(|wanted| wanted == *name))
    {
        let sheet = read_sheet(&mut workbook, name)?;
        let head: Vec<Vec<String>> = sheet.values().take(HEADER_ROWS).cloned().collect();
        match find_header(&head, columns) {
            Some((at, _)) => usable.push((name, head[at].clone(), sheet.into_iter().skip(at + 1))),
            None => first_rows.extend(head),
        }
    }
    if usable.len() > 1 {
        let names: Vec<&str> = usable.iter().map(|(name, ..)| name.as_str()).collect();
        bail!(
            "several sheets have text; choose one of {} with --sheet",
            names.join(", ")
        );
    }
    let (_, mut header, rows) = usable.pop().ok_or_else(|| no_header(&first_rows))?;
    // A note beside the table is no fault in a spreadsheet, where cells cannot slip.
    header.resize(MOST_COLUMNS, String::new());
    let width = header
        .iter()
        .rposition(|name| !name.is_empty())
        .map_or(0, |last| last + 1);
    header.truncate(width);
    let record = move |(line, mut cells): (usize, Vec<String>)| {
        cells.resize(width, String::new());
        Ok((line, Ok(cells)))
    };
    under_header(header, rows.map(record), columns)
}

fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive =
        zip::ZipArchive::new(Cursor::new(bytes)).context("it is a damaged ZIP archive")?;
    let mut room = LARGEST_UNPACKED;
    for index in 0..archive.len() {
        room -= std::io::copy(
            &mut archive.by_index(index)?.take(room),
            &mut std::io::sink(),
        )?;
        ensure!(
            room > 0,
            "the workbook unpacks to more than 1 GiB; save it as CSV"
        );
    }
    Ok(())
}

/// Cell by cell, because one stray cell far away would make a dense grid enormous.
fn read_sheet(workbook: &mut Xlsx<Cursor<Vec<u8>>>, name: &str) -> Result<Sheet> {
    let mut sheet = Sheet::new();
    // A sheet that is only a chart has no cells.
    let Ok(mut cells) = workbook.worksheet_cells_reader(name) else {
        return Ok(sheet);
    };
    while let Some(cell) = cells
        .next_cell()
        .map_err(|error| anyhow!("sheet {name}: {error}"))?
    {
        let ((row, column), text) = (cell.get_position(), text_of(cell.get_value()));
        if !text.is_empty() && (column as usize) < MOST_COLUMNS {
            let cells = sheet.entry(row as usize + 1).or_default();
            cells.resize(cells.len().max(column as usize + 1), String::new());
            cells[column as usize] = text;
        }
    }
    Ok(sheet)
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::DateTime(time) if time.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        other => calamine::Data::from(other.clone())
            .to_string()
            .replace("\r\n", "\n"),
    }
}
