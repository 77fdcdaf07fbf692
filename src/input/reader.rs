//! Opens a file, tells its format, and hands out its rows in batches.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use super::columns::Columns;
use super::decode::{self, Decoded};
use super::options::Options;
use super::raw::{MAX_ROW_BYTES, RawRow, Rows};
use super::{format, sheet};
use crate::output::printable;

const MAX_BATCH_ROWS: usize = 1024;
/// A batch ends with the row that takes it to this size.
const MAX_BATCH_BYTES: usize = MAX_ROW_BYTES;

/// The rows of one file. When it is dropped, it says which columns were not read.
pub struct Reader {
    name: String,
    rows: Rows,
    columns: Arc<Columns>,
    progress: ProgressBar,
    /// An error that ends the file, kept until the rows before it have been handed out.
    fatal: Option<anyhow::Error>,
}

impl Reader {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        let name = if path == "-" {
            "standard input".to_owned()
        } else {
            path.display().to_string()
        };

        Source::open(path)
            .and_then(|source| Self::new(&name, source, options))
            .context(name)
    }

    /// The ending of `name` is a hint to the format.
    pub fn from_bytes(name: &str, bytes: Vec<u8>, options: &Options) -> Result<Self> {
        let source = Source {
            bytes: Box::new(Cursor::new(bytes)),
            reopened: None,
            progress: ProgressBar::hidden(),
        };

        Self::new(name, source, options)
    }

    fn new(name: &str, source: Source, options: &Options) -> Result<Self> {
        let progress = source.progress;
        progress.set_style(progress_style(&progress)?);

        let columns = Arc::new(Columns::new(options)?);
        let bytes = Box::new(progress.wrap_read(source.bytes));

        let rows = match decode::open(bytes, source.reopened, options.encoding.as_deref())? {
            Decoded::Workbook(bytes) => sheet::rows(bytes, options.sheet.as_deref(), &columns)?,
            Decoded::Text { text, guessed } => {
                if let Some(encoding) = guessed {
                    progress.suspend(|| note_guessed_encoding(name, encoding));
                }
                format::rows(name, text, &columns)?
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

    /// What messages call the file.
    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// The next rows, not yet parsed, so that all cores can share that work.
    pub fn next_batch(&mut self) -> Result<Option<Vec<RawRow>>> {
        let mut batch = Vec::new();
        let mut bytes = 0;

        while self.fatal.is_none() && batch.len() < MAX_BATCH_ROWS && bytes < MAX_BATCH_BYTES {
            match self.rows.next() {
                Some(Ok(row)) => {
                    bytes += row.size();
                    batch.push(row);
                }
                Some(Err(error)) => self.fatal = Some(error.context(self.name.clone())),
                None => break,
            }
        }

        if !batch.is_empty() {
            return Ok(Some(batch));
        }
        match self.fatal.take() {
            Some(error) => Err(error),
            None => Ok(None),
        }
    }

    /// Hides the progress bar while `print` writes to the terminal.
    pub fn without_progress_bar<T>(&self, print: impl FnOnce() -> T) -> T {
        self.progress.suspend(print)
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.progress.finish_and_clear();

        let ignored = self.columns.ignored();
        if !ignored.is_empty() {
            let names = printable(&ignored.join(", "));
            eprintln!(
                "note: {}: not read: {names}; --column can name them",
                self.name
            );
        }

        let notes = self.columns.notes_left_out();
        if notes > 0 {
            let name = &self.name;
            eprintln!("note: {name}: rows left out, as plugins' own notes: {notes}");
        }
    }
}

/// Where the bytes come from.
struct Source {
    bytes: Box<dyn Read>,
    /// The same file again, so that its encoding can be judged on all of it. A pipe has none.
    reopened: Option<File>,
    progress: ProgressBar,
}

impl Source {
    fn open(path: &Path) -> Result<Self> {
        if path == "-" {
            return Ok(Self::pipe(std::io::stdin()));
        }

        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok(Self::pipe(file));
        }

        ensure!(metadata.len() > 0, "it is empty");

        Ok(Self {
            bytes: Box::new(file),
            reopened: Some(File::open(path)?),
            progress: ProgressBar::new(metadata.len()),
        })
    }

    fn pipe(bytes: impl Read + 'static) -> Self {
        Self {
            bytes: Box::new(bytes),
            reopened: None,
            progress: ProgressBar::no_length(),
        }
    }
}

fn progress_style(progress: &ProgressBar) -> Result<ProgressStyle> {
    let template = match progress.length() {
        Some(_) => "{wide_bar} {percent}% {eta} left",
        None => "{spinner} {bytes} read",
    };

    Ok(ProgressStyle::with_template(template)?)
}

fn note_guessed_encoding(name: &str, encoding: &str) {
    eprintln!(
        "note: {name} is not UTF-8, and was read as {encoding}; if that is wrong, use --encoding"
    );
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;
    use crate::submission_fields::submission_fields;

    /// These prove something only at the moment when a form is sent, so no file can supply them.
    const NOT_READ: [&str; 2] = ["form.token", "form.captcha"];

    /// The submission, as JSON, in a table that has one row and a column with this name.
    fn read_with_column(name: &str) -> Value {
        // A header needs something to judge. The cell suits both a text field and `fields`.
        let cell = match name {
            "context.ip" => "192.0.2.1",
            _ => r#"{"a":"b"}"#,
        };
        let table = format!("fields.other\t{name}\nx\t{cell}\n");

        let mut reader = Reader::from_bytes("rows.tsv", table.into(), &Options::default()).unwrap();
        let batch = reader.next_batch().unwrap().unwrap();
        let mut submission = batch[0].read().unwrap().submission;
        submission.fields.remove("other");

        serde_json::to_value(submission).unwrap()
    }

    #[test]
    fn every_field_of_a_submission_can_be_read_from_a_column() {
        for name in submission_fields() {
            let pointer = format!("/{}", name.replace('.', "/"));
            let is_read = read_with_column(&name).pointer(&pointer).is_some();

            let should_be_read = !NOT_READ.contains(&name.as_str());
            assert_eq!(
                is_read, should_be_read,
                "is {name} a `Field`, and in `Field::FIXED`?"
            );
        }
    }
}
