//! The one reader behind `scan`, `eval`, `train` and `import`. A file gives the same rows however it was saved, or
//! a message that names the cause. All but spreadsheets are streamed.

mod columns;
mod date;
mod decode;
mod exports;
mod json;
mod row;
mod sheet;
mod table;

use std::fs::File;
use std::io::{BufRead, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use indicatif::{ProgressBar, ProgressStyle};
use sluicegate_engine::{Engine, Label, Submission};

pub use columns::Options;
pub use decode::read_text;
pub use row::{Place, RawRow, Row};

use columns::Columns;

/// Room for a submission at the limit with every character escaped.
const LARGEST_ROW: usize = 8 << 20;
const ROWS_PER_BATCH: usize = 1024;

type Rows = Box<dyn Iterator<Item = Result<RawRow>>>;

pub struct Reader {
    name: String,
    rows: Rows,
    columns: Arc<Columns>,
    progress: ProgressBar,
    /// An error that ends the file, kept until the rows before it have been handed out.
    fatal: Option<anyhow::Error>,
}

impl Reader {
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        let name = if path == "-" {
            "standard input".to_owned()
        } else {
            path.display().to_string()
        };
        let open = || {
            if path == "-" {
                return Self::new(
                    &name,
                    Box::new(std::io::stdin()),
                    None,
                    options,
                    ProgressBar::no_length(),
                );
            }
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            // A file is read twice, so that its encoding is judged on all of it; a pipe cannot be.
            let again = metadata.is_file().then(|| File::open(path)).transpose()?;
            let progress = if metadata.is_file() {
                ProgressBar::new(metadata.len())
            } else {
                ProgressBar::no_length()
            };
            Self::new(&name, Box::new(file), again, options, progress)
        };
        open().with_context(|| name.clone())
    }

    /// `name`'s ending is a hint to the format.
    pub fn from_bytes(name: &str, bytes: Vec<u8>, options: &Options) -> Result<Self> {
        Self::new(
            name,
            Box::new(std::io::Cursor::new(bytes)),
            None,
            options,
            ProgressBar::hidden(),
        )
    }

    fn new(
        name: &str,
        source: Box<dyn Read>,
        again: Option<File>,
        options: &Options,
        progress: ProgressBar,
    ) -> Result<Self> {
        let template = if progress.length().is_some() {
            "{wide_bar} {percent}% {eta} left"
        } else {
            "{spinner} {bytes} read"
        };
        progress.set_style(ProgressStyle::with_template(template)?);
        let columns = Arc::new(Columns::new(options)?);
        let rows = match decode::open(
            Box::new(progress.wrap_read(source)),
            again,
            options.encoding.as_deref(),
        )? {
            decode::Content::Workbook(source) => {
                sheet::rows(source, options.sheet.as_deref(), &columns)?
            }
            decode::Content::Text { mut text, guessed } => {
                if let Some(encoding) = guessed {
                    progress.suspend(|| eprintln!("note: {name} is not UTF-8, and was read as {encoding}; if that is wrong, use --encoding"));
                }
                let is_table = [".csv", ".tsv", ".tab"]
                    .iter()
                    .any(|ending| name.to_ascii_lowercase().ends_with(ending));
                let head = text.fill_buf()?.trim_ascii_start();
                match head {
                    [] => Box::new(std::iter::empty()),
                    [b'{', b'"', ..] | [b'[', b'{', ..] => json::rows(text, &columns)?,
                    [b'{' | b'[', ..] if !is_table => json::rows(text, &columns)?,
                    [b'<', ..] if !is_table => exports::rows(text, &columns),
                    _ if name.ends_with(".jsonl") || name.ends_with(".ndjson") => {
                        json::rows(text, &columns)?
                    }
                    _ => table::rows(text, &columns)?,
                }
            }
        };
        Ok(Self {
            name: name.to_owned(),
            rows,
            columns,
            progress,
            fatal: None,
        })
    }

    /// The next rows, not yet parsed, so that all cores can share that work.
    pub fn next_batch(&mut self) -> Result<Option<Vec<RawRow>>> {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while self.fatal.is_none() && batch.len() < ROWS_PER_BATCH && bytes < LARGEST_ROW {
            match self.rows.next() {
                Some(Ok(row)) => {
                    bytes += row.size();
                    batch.push(row);
                }
                Some(Err(error)) => self.fatal = Some(error.context(self.name.clone())),
                None => break,
            }
        }
        if batch.is_empty() {
            self.fatal.take().map_or(Ok(None), Err)
        } else {
            Ok(Some(batch))
        }
    }

    pub fn without_progress_bar<T>(&self, print: impl FnOnce() -> T) -> T {
        self.progress.suspend(print)
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
        if let Some(ignored) = self.columns.ignored() {
            eprintln!(
                "note: {}: not read: {}; --column can name them",
                self.name,
                crate::printable(&ignored)
            );
        }
    }
}

pub struct Labelled {
    pub row: usize,
    pub submission: Submission,
    pub label: Label,
}

/// A whole file, or an error that lists its bad rows: figures from only a part of it would mislead.
pub fn read_labelled(path: &Path, options: &Options, engine: &Engine) -> Result<Vec<Labelled>> {
    const MOST_LISTED: usize = 10;
    let read = |raw: &RawRow| {
        let row = raw.read()?;
        engine.kind_of(&row.submission)?;
        let label = row.label()?.ok_or_else(|| {
            anyhow!("it has no label; add a label column, or use --column label=NAME or --label")
        })?;
        anyhow::Ok(Labelled {
            row: raw.place.row,
            submission: row.submission,
            label,
        })
    };
    let (mut reader, mut rows, mut faults) = (Reader::open(path, options)?, Vec::new(), Vec::new());
    while let Some(batch) = reader.next_batch()? {
        for raw in &batch {
            match read(raw) {
                Ok(row) => rows.push(row),
                Err(cause) => faults.push(format!("{}: {cause}", raw.place)),
            }
        }
    }
    match faults.len() {
        0 if rows.is_empty() => bail!("{} has no rows", reader.name),
        0 => Ok(rows),
        count => bail!(
            "{}: rows that cannot be used: {count}\n{}",
            reader.name,
            faults[..count.min(MOST_LISTED)].join("\n")
        ),
    }
}

pub fn short_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}
