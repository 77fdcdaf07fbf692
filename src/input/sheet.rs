//! Reads Excel workbooks, which have to be held in memory whole.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{Data, DataRef, Reader, Xlsx};
use zip::ZipArchive;

use super::columns::Columns;
use super::header::{self, Candidate};
use super::raw::Rows;
use super::records::Record;

const MAX_FILE_BYTES: usize = 100 << 20;
const MAX_UNPACKED_BYTES: u64 = 1 << 30;
const MAX_COLUMNS: usize = 256;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

/// The rows that have text, by number. Each ends with its last cell that is filled.
type Sheet = BTreeMap<usize, Vec<String>>;

/// A sheet that has a header.
struct Table {
    sheet_name: String,
    header: Candidate,
    sheet: Sheet,
}

/// `wanted` is the sheet that the user named with `--sheet`.
pub(super) fn rows(
    source: Box<dyn Read>,
    wanted: Option<&str>,
    columns: &Arc<Columns>,
) -> Result<Rows> {
    let mut workbook = open_workbook(source)?;
    let sheet_names = sheets_to_search(&workbook, wanted)?;
    let table = only_table(&mut workbook, sheet_names, columns)?;

    let width = table.header.names.len();
    let below_header = table.sheet.into_iter().skip(table.header.index + 1);
    let records = below_header.map(move |(line, mut cells)| {
        // A note beside the table is no fault in a spreadsheet, where cells cannot slip.
        cells.resize(width, String::new());

        Ok(Record {
            line,
            cells: Ok(cells),
        })
    });

    header::rows_under(table.header.names, records, columns)
}

fn open_workbook(source: Box<dyn Read>) -> Result<Workbook> {
    let mut bytes = Vec::new();
    source
        .take(MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() <= MAX_FILE_BYTES,
        "a workbook may be at most 100 MiB; save it as CSV"
    );

    check_unpacked_size(&bytes)?;

    Xlsx::new(Cursor::new(bytes)).context("it is a ZIP archive, but not an xlsx workbook")
}

/// Unpacks everything and counts the bytes, because the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).context("it is a damaged ZIP archive")?;
    ensure!(
        archive.index_for_name("_rels/.rels").is_some(),
        "it is a ZIP archive, but not an xlsx workbook; unzip it first"
    );

    let mut room = MAX_UNPACKED_BYTES;

    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?.take(room);
        room -= std::io::copy(&mut entry, &mut std::io::sink())?;
        ensure!(
            room > 0,
            "the workbook unpacks to more than 1 GiB; save it as CSV"
        );
    }

    Ok(())
}

fn sheets_to_search(workbook: &Workbook, wanted: Option<&str>) -> Result<Vec<String>> {
    let mut names = workbook.sheet_names();

    if let Some(wanted) = wanted {
        let exists = names.iter().any(|name| name == wanted);
        ensure!(exists, "--sheet: the sheets are {}", names.join(", "));
        names.retain(|name| name == wanted);
    }

    Ok(names)
}

/// The one sheet among these that has a header. It is an error if none has, or several have.
fn only_table(
    workbook: &mut Workbook,
    sheet_names: Vec<String>,
    columns: &Columns,
) -> Result<Table> {
    let mut tables = Vec::new();
    let mut rows_without_header = Vec::new();

    for sheet_name in sheet_names {
        let sheet = read_sheet(workbook, &sheet_name)?;
        let first_rows: Vec<_> = sheet
            .values()
            .take(header::MAX_ROWS_SEARCHED)
            .cloned()
            .collect();

        match header::find(&first_rows, columns) {
            Some(header) => tables.push(Table {
                sheet_name,
                header,
                sheet,
            }),
            None => rows_without_header.extend(first_rows),
        }
    }

    if tables.len() > 1 {
        let names: Vec<String> = tables.into_iter().map(|table| table.sheet_name).collect();
        bail!(
            "several sheets have text; choose one of {} with --sheet",
            names.join(", ")
        );
    }

    tables
        .pop()
        .ok_or_else(|| header::not_found(&rows_without_header))
}

/// Reads cell by cell, because one stray cell far away would make a dense grid enormous.
fn read_sheet(workbook: &mut Workbook, name: &str) -> Result<Sheet> {
    let mut sheet = Sheet::new();

    // A sheet that is only a chart has no cells.
    let Ok(mut reader) = workbook.worksheet_cells_reader(name) else {
        return Ok(sheet);
    };

    let name_the_sheet = |error| anyhow!("sheet {name}: {error}");
    while let Some(cell) = reader.next_cell().map_err(name_the_sheet)? {
        let (row_index, column) = cell.get_position();
        let column = column as usize;
        let text = text_of(cell.get_value());
        if text.is_empty() {
            continue;
        }
        ensure!(
            column < MAX_COLUMNS,
            "sheet {name} is wider than the limit of {MAX_COLUMNS} columns; save it as CSV"
        );

        let cells = sheet.entry(row_index as usize + 1).or_default();
        if cells.len() <= column {
            cells.resize(column + 1, String::new());
        }
        cells[column] = text;
    }

    Ok(sheet)
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::DateTime(time) if time.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        other => Data::from(other.clone()).to_string().replace("\r\n", "\n"),
    }
}
