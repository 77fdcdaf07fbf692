//! Reads a whole file of labelled rows, for measuring and training.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use sluicegate_engine::{Engine, Label, Submission};

use super::options::Options;
use super::raw::RawRow;
use super::reader::Reader;

const MAX_LISTED_FAULTS: usize = 10;

/// A row that can be judged, with a person's judgement of it.
pub struct Labelled {
    /// Its number in its file.
    pub row: usize,
    pub submission: Submission,
    pub label: Label,
}

/// Every row, or an error that lists the bad ones: figures from only a part would mislead.
pub fn read_labelled(path: &Path, options: &Options, engine: &Engine) -> Result<Vec<Labelled>> {
    let mut reader = Reader::open(path, options)?;
    let mut rows = Vec::new();
    let mut faults = Vec::new();

    while let Some(batch) = reader.next_batch()? {
        for raw in &batch {
            match read_row(raw, engine) {
                Ok(row) => rows.push(row),
                Err(cause) => faults.push(format!("{}: {cause}", raw.place)),
            }
        }
    }

    let name = reader.name();
    if !faults.is_empty() {
        let count = faults.len();
        faults.truncate(MAX_LISTED_FAULTS);
        bail!(
            "{name}: rows that cannot be used: {count}\n{}",
            faults.join("\n")
        );
    }
    ensure!(!rows.is_empty(), "{name} has no rows");

    Ok(rows)
}

fn read_row(raw: &RawRow, engine: &Engine) -> Result<Labelled> {
    let row = raw.read()?;

    // This refuses a row that the engine could not judge, while its place can still be named.
    engine.kind_of(&row.submission)?;

    let label = row
        .label()?
        .context("it has no label; add a label column, or use --column label=NAME or --label")?;

    Ok(Labelled {
        row: raw.place.row,
        submission: row.submission,
        label,
    })
}

/// What a report calls a file: its name, without its folder.
pub fn short_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());

    name.to_string_lossy().into_owned()
}
