use std::io::{BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{Args, ValueEnum};
use rayon::prelude::*;
use serde::Serialize;
use sluicegate_app::tuning::excerpt;
use sluicegate_engine::{Engine, Outcome, Verdict};

use super::Judge;
use crate::input::{self, RawRow, Reader};
use crate::output::{printable, write_csv_row, write_json_line};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Table,
    Jsonl,
    Csv,
}

/// Judge every row of a file
///
/// A verdict for each row, in order, each row judged alone. A bad row is reported by its number and skipped, and
/// the exit status is then 1; otherwise it is 0, whatever the verdicts.
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate scan comments.csv
  sluicegate scan listings.xlsx --kind listing --column Blurb
  cat comments.jsonl | sluicegate scan - --format jsonl")]
pub struct Scan {
    /// CSV, TSV, JSON, JSON Lines or xlsx; - for standard input
    file: PathBuf,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    judge: Judge,
    #[command(flatten)]
    reading: input::Options,
}

#[derive(Serialize)]
struct Line<'a> {
    row: usize,
    #[serde(skip_serializing_if = "str::is_empty")]
    external_id: &'a str,
    #[serde(flatten)]
    verdict: &'a Verdict,
}

impl Scan {
    pub fn run(self) -> Result<ExitCode> {
        let engine = self.judge.engine()?;
        let mut reader = Reader::open(&self.file, &self.reading)?;
        let mut out = BufWriter::new(std::io::stdout().lock());
        match self.format {
            Format::Table => writeln!(
                out,
                "{:>7}  {:7}  {:5}  {:26}  text",
                "row", "verdict", "score", "heaviest signal"
            )?,
            Format::Csv => write_csv_row(
                &mut out,
                ["row", "external_id", "verdict", "score", "signals", "text"],
            )?,
            Format::Jsonl => {}
        }
        let (mut outcomes, mut bad_rows) = ([0; 3], 0);
        while let Some(batch) = reader.next_batch()? {
            let lines: Vec<_> = batch
                .par_iter()
                .map(|raw| {
                    self.line(&engine, raw)
                        .map_err(|cause| anyhow!("{}: {cause}", raw.place))
                })
                .collect();
            reader.without_progress_bar(|| {
                for line in lines {
                    match line {
                        Ok((outcome, line)) => {
                            outcomes[outcome as usize] += 1;
                            out.write_all(&line)?;
                        }
                        Err(error) => {
                            bad_rows += 1;
                            eprintln!("{}", printable(&error.to_string()));
                        }
                    }
                }
                out.flush()
            })?;
        }
        drop(reader);
        if std::io::stderr().is_terminal() || bad_rows > 0 {
            let [allowed, held, blocked] = outcomes;
            eprintln!(
                "{allowed} allowed, {held} for review, {blocked} blocked, {bad_rows} not readable"
            );
        }
        Ok(if bad_rows == 0 {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        })
    }

    fn line(&self, engine: &Engine, raw: &RawRow) -> Result<(Outcome, Vec<u8>)> {
        let (row, submission) = (raw.place.row, raw.read()?.submission);
        let verdict = engine.check(&submission)?;
        let against = || {
            verdict
                .signals
                .iter()
                .filter(|signal| signal.weight > 0.0)
                .map(|signal| signal.id.as_str())
        };
        let (outcome, mut line) = (verdict.outcome.as_str(), Vec::new());
        match self.format {
            Format::Jsonl => write_json_line(
                &mut line,
                &Line {
                    row,
                    external_id: &submission.external_id,
                    verdict: &verdict,
                },
            )?,
            Format::Csv => {
                let (signals, score) = (
                    against().collect::<Vec<_>>().join(" "),
                    format!("{:.8}", verdict.score),
                );
                write_csv_row(
                    &mut line,
                    [
                        &row.to_string(),
                        &submission.external_id,
                        outcome,
                        &score,
                        &signals,
                        &excerpt(&submission),
                    ],
                )?;
            }
            Format::Table => {
                let (heaviest, text) = (
                    against().next().unwrap_or("-"),
                    printable(&excerpt(&submission)),
                );
                writeln!(
                    line,
                    "{row:>7}  {outcome:7}  {:.3}  {heaviest:26}  {text:.60}",
                    verdict.score
                )?;
            }
        }
        Ok((verdict.outcome, line))
    }
}
