//! `sluicegate import`: stores a site's history from files.

use std::collections::HashMap;
use std::fmt;
use std::hash::BuildHasher;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;
use sluicegate_app::flows::import::{HistoryRow, Importer, RowOutcome};
use sluicegate_engine::Submission;

use super::import_tally::Tally;
use super::shared::{SiteFlags, exit_code};
use crate::input::{self, Place, RawRow, Reader};
use crate::installation::IfMissing;
use crate::output::printable;

/// Few enough not to keep a running server from writing for long.
const ROWS_PER_TRANSACTION: usize = 200;

/// Bring in a site's history, with its labels, so that it starts trained
///
/// Running it again corrects what has changed, and doubles nothing. A bad row is reported by its
/// number and skipped, and the exit status is then 1.
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate import wp_comments.csv
  sluicegate import myblog.WordPress.xml
  sluicegate import disqus-export.xml.gz --site blog
  sluicegate import spam.csv --label spam")]
pub struct Import {
    /// A WordPress or Disqus export, CSV, TSV, JSON, JSON Lines or xlsx; - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    site: SiteFlags,

    #[command(flatten)]
    reading: input::Options,
}

impl Import {
    pub async fn run(self) -> Result<ExitCode> {
        let (app, actor) = self.site.open(IfMissing::Create).await?;
        let mut importer = Importer::new(&app, &actor)?;
        let mut tally = Tally::default();

        for path in &self.files {
            let file = FileImport {
                path,
                reader: Reader::open(path, &self.reading)?,
                repeats: Repeats::default(),
                tally: &mut tally,
            };
            file.run(&mut importer).await?;
        }

        app.store().close().await;
        writeln!(std::io::stdout(), "{tally}")?;
        if let Some(advice) = tally.advice() {
            eprintln!("{advice}");
        }

        Ok(exit_code(tally.bad_rows))
    }
}

/// The import of one file.
struct FileImport<'a> {
    path: &'a Path,
    reader: Reader,
    repeats: Repeats,
    tally: &'a mut Tally,
}

impl FileImport<'_> {
    async fn run(mut self, importer: &mut Importer<'_>) -> Result<()> {
        while let Some(batch) = self.reader.next_batch()? {
            for rows in batch.chunks(ROWS_PER_TRANSACTION) {
                self.store(importer, rows).await?;
            }
        }

        Ok(())
    }

    /// Stores the rows that can be read, and reports the others.
    async fn store(&mut self, importer: &mut Importer<'_>, rows: &[RawRow]) -> Result<()> {
        let mut history = Vec::new();
        let mut places_and_labels = Vec::new();

        for raw in rows {
            match self.read(raw) {
                Ok(row) => {
                    places_and_labels.push((raw.place, row.label));
                    history.push(row);
                }
                Err(cause) => self.report_bad_row(raw.place, cause),
            }
        }

        let outcomes = importer.import(history).await?;

        for ((place, label), outcome) in places_and_labels.into_iter().zip(outcomes) {
            match outcome {
                RowOutcome::Added => self.tally.added.count(label),
                RowOutcome::AlreadyThere => self.tally.already_there += 1,
                RowOutcome::Corrected => self.tally.corrected += 1,
                RowOutcome::DecidedHere => {
                    self.tally.already_there += 1;
                    self.tally.decided_here += 1;
                }
                RowOutcome::Invalid(cause) => {
                    self.report_bad_row(place, cause);
                    continue;
                }
            }
            self.tally.found.count(label);
        }

        Ok(())
    }

    fn read(&mut self, raw: &RawRow) -> Result<HistoryRow> {
        let row = raw.read()?;
        let label = row.label()?;
        let status = row.status()?;
        let created_at = row.created_at()?;

        let is_identified = created_at.is_some() || !row.submission.external_id.is_empty();
        let repeat = if is_identified {
            0
        } else {
            self.repeats.count(&row.submission)?
        };

        Ok(HistoryRow {
            submission: row.submission,
            label,
            status,
            id: row.id,
            repeat,
            created_at,
        })
    }

    fn report_bad_row(&mut self, place: Place, cause: impl fmt::Display) {
        self.tally.bad_rows += 1;

        let message = printable(&format!("{}, {place}: {cause}", self.path.display()));
        self.reader.without_progress_bar(|| eprintln!("{message}"));
    }
}

/// Numbers the copies of a submission in one file, where no id or date tells them apart.
///
/// So each copy is stored, and yet importing the file again adds nothing.
#[derive(Default)]
struct Repeats {
    /// By hash, so that the whole file is not held in memory.
    seen: HashMap<u64, usize>,
}

impl Repeats {
    /// Counts this submission, and returns how many copies came before it.
    fn count(&mut self, submission: &Submission) -> Result<usize> {
        let json = serde_json::to_string(submission)?;
        let hash = self.seen.hasher().hash_one(json);

        let seen = self.seen.entry(hash).or_default();
        let earlier = *seen;
        *seen += 1;

        Ok(earlier)
    }
}
