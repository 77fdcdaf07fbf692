use std::collections::HashMap;
use std::hash::BuildHasher;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;
use sluicegate_app::import::Past;

use super::OnSite;
use crate::input::{self, RawRow, Reader};
use crate::installation::IfMissing;
use crate::output::printable;

/// Small enough not to keep a running server from writing for long.
const ROWS_PER_TRANSACTION: usize = 200;

/// Bring in a site's history, with its labels, so that it starts trained
///
/// Running it twice adds nothing. A bad row is reported by its number and skipped, and the exit status is then 1.
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate import myblog.WordPress.xml
  sluicegate import disqus-export.xml.gz --site blog
  sluicegate import spam.csv --label spam")]
pub struct Import {
    /// A WordPress or Disqus export, CSV, TSV, JSON, JSON Lines or xlsx; - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    target: OnSite,
    #[command(flatten)]
    reading: input::Options,
}

/// `seen` counts the rows of this file that have neither an id nor a date to tell them apart.
fn past(raw: &RawRow, seen: &mut HashMap<u64, usize>) -> Result<Past> {
    let row = raw.read()?;
    let (label, status, created_at) = (row.label()?, row.status()?, row.created_at()?);
    let mut repeat = 0;
    if created_at.is_none() && row.submission.external_id.is_empty() {
        let hash = seen
            .hasher()
            .hash_one(serde_json::to_string(&row.submission)?);
        repeat = *seen
            .entry(hash)
            .and_modify(|count| *count += 1)
            .or_default();
    }
    Ok(Past {
        label,
        status,
        created_at,
        repeat,
        id: row.id,
        submission: row.submission,
    })
}

impl Import {
    pub async fn run(self) -> Result<ExitCode> {
        let (app, actor) = self.target.open(IfMissing::Create).await?;
        let (mut spam, mut honest, mut unlabelled, mut known, mut bad) = (0, 0, 0, 0, 0);
        for file in &self.files {
            let (mut reader, mut seen) = (Reader::open(file, &self.reading)?, HashMap::new());
            while let Some(batch) = reader.next_batch()? {
                let mut complain = |raw: &RawRow, cause: &dyn std::fmt::Display| {
                    bad += 1;
                    reader.without_progress_bar(|| {
                        eprintln!(
                            "{}",
                            printable(&format!("{}, {}: {cause}", file.display(), raw.place))
                        )
                    });
                };
                for chunk in batch.chunks(ROWS_PER_TRANSACTION) {
                    let readable = chunk.iter().filter_map(|raw| {
                        past(raw, &mut seen)
                            .map_err(|cause| complain(raw, &cause))
                            .ok()
                            .map(|past| ((raw, past.label), past))
                    });
                    let (rows, history): (Vec<_>, Vec<_>) = readable.unzip();
                    for ((raw, label), outcome) in
                        rows.into_iter().zip(app.import(&actor, history).await?)
                    {
                        match (outcome, label) {
                            (Err(cause), _) => complain(raw, &cause),
                            (Ok(false), _) => known += 1,
                            (Ok(true), None) => unlabelled += 1,
                            (Ok(true), Some(label)) => {
                                *(if label.is_spam() {
                                    &mut spam
                                } else {
                                    &mut honest
                                }) += 1
                            }
                        }
                    }
                }
            }
        }
        app.store().close().await?;
        let added = format!("Added {spam} spam, {honest} honest and {unlabelled} unlabelled");
        writeln!(
            std::io::stdout(),
            "{added}; {known} already there; {bad} not readable."
        )?;
        Ok(if bad == 0 {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        })
    }
}
