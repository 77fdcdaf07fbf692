//! `sluicegate scan`: streams a file through the engine, on all cores.

use std::fmt;
use std::io::{BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{Args, ValueEnum};
use rayon::prelude::*;
use serde::Serialize;
use sluicegate_app::excerpt;
use sluicegate_engine::{Engine, Outcome, Submission, Verdict};

use super::shared::{EngineFlags, exit_code};
use crate::evaluation::signals_against;
use crate::input::{self, RawRow, Reader};
use crate::output::{printable, write_csv_row, write_json_line};

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Table,
    Jsonl,
    Csv,
}

/// Judge every row of a file
///
/// A verdict for each row, in order, each row judged alone. A bad row is reported by its number and
/// skipped, and the exit status is then 1; otherwise it is 0, whatever the verdicts.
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
    engine: EngineFlags,

    #[command(flatten)]
    reading: input::Options,
}

impl Scan {
    pub fn run(self) -> Result<ExitCode> {
        let engine = self.engine.load()?;
        let tally = self.scan_file(&engine)?;

        if std::io::stderr().is_terminal() || tally.bad_rows > 0 {
            eprintln!("{tally}");
        }

        Ok(exit_code(tally.bad_rows))
    }

    fn scan_file(&self, engine: &Engine) -> Result<Tally> {
        let mut reader = Reader::open(&self.file, &self.reading)?;
        let mut out = BufWriter::new(std::io::stdout().lock());
        let mut tally = Tally::default();

        write_heading(&mut out, self.format)?;

        while let Some(batch) = reader.next_batch()? {
            let lines: Vec<Result<Line>> = batch
                .par_iter()
                .map(|raw| {
                    judge_row(engine, raw, self.format)
                        .map_err(|cause| anyhow!("{}: {cause}", raw.place))
                })
                .collect();

            reader.without_progress_bar(|| print_lines(&mut out, lines, &mut tally))?;
        }

        Ok(tally)
    }
}

/// A row's line of output. It is formatted by the thread that judged it, and printed in order.
struct Line {
    outcome: Outcome,
    bytes: Vec<u8>,
}

fn judge_row(engine: &Engine, raw: &RawRow, format: Format) -> Result<Line> {
    let submission = raw.read()?.submission;
    let verdict = engine.check(&submission)?;
    let scanned = Scanned {
        row: raw.place.row,
        submission,
        verdict,
    };

    let mut bytes = Vec::new();
    match format {
        Format::Table => scanned.write_table_row(&mut bytes)?,
        Format::Jsonl => scanned.write_json(&mut bytes)?,
        Format::Csv => scanned.write_csv(&mut bytes)?,
    }

    Ok(Line {
        outcome: scanned.verdict.outcome,
        bytes,
    })
}

fn print_lines(out: &mut impl Write, lines: Vec<Result<Line>>, tally: &mut Tally) -> Result<()> {
    for line in lines {
        match line {
            Ok(line) => {
                tally.count(line.outcome);
                out.write_all(&line.bytes)?;
            }
            Err(error) => {
                tally.bad_rows += 1;
                eprintln!("{}", printable(&error.to_string()));
            }
        }
    }

    out.flush()?;
    Ok(())
}

fn write_heading(out: &mut impl Write, format: Format) -> Result<()> {
    match format {
        Format::Table => write_aligned(out, ["row", "verdict", "score", "heaviest signal", "text"]),
        Format::Jsonl => Ok(()),
        Format::Csv => write_csv_row(
            out,
            ["row", "external_id", "verdict", "score", "signals", "text"],
        ),
    }
}

/// The widths are fixed, because each row is printed before the later ones have been read.
fn write_aligned(out: &mut impl Write, cells: [&str; 5]) -> Result<()> {
    let [row, outcome, score, signal, text] = cells;

    writeln!(
        out,
        "{row:>7}  {outcome:7}  {score:5}  {signal:26}  {text:.60}"
    )?;
    Ok(())
}

/// A row with its verdict.
struct Scanned {
    row: usize,
    submission: Submission,
    verdict: Verdict,
}

impl Scanned {
    fn write_table_row(&self, out: &mut impl Write) -> Result<()> {
        let heaviest = signals_against(&self.verdict).next();
        let text = excerpt(&self.submission);

        let cells: [&str; 5] = [
            &self.row.to_string(),
            self.verdict.outcome.as_str(),
            &format!("{:.3}", self.verdict.score),
            heaviest.map_or("-", |id| id.as_str()),
            &printable(&text),
        ];
        write_aligned(out, cells)
    }

    fn write_json(&self, out: &mut impl Write) -> Result<()> {
        #[derive(Serialize)]
        struct JsonLine<'a> {
            row: usize,
            #[serde(skip_serializing_if = "str::is_empty")]
            external_id: &'a str,
            #[serde(flatten)]
            verdict: &'a Verdict,
        }

        let line = JsonLine {
            row: self.row,
            external_id: &self.submission.external_id,
            verdict: &self.verdict,
        };
        write_json_line(out, &line)
    }

    fn write_csv(&self, out: &mut impl Write) -> Result<()> {
        let signals: Vec<&str> = signals_against(&self.verdict)
            .map(|id| id.as_str())
            .collect();
        let text = excerpt(&self.submission);

        let cells = [
            &self.row.to_string(),
            &self.submission.external_id,
            self.verdict.outcome.as_str(),
            &format!("{:.8}", self.verdict.score),
            &signals.join(" "),
            &text,
        ];
        write_csv_row(out, cells)
    }
}

#[derive(Default)]
struct Tally {
    allowed: usize,
    held: usize,
    blocked: usize,
    bad_rows: usize,
}

impl Tally {
    fn count(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Allow => self.allowed += 1,
            Outcome::Review => self.held += 1,
            Outcome::Block => self.blocked += 1,
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{} allowed, {} for review, {} blocked, {} not readable",
            self.allowed, self.held, self.blocked, self.bad_rows
        )
    }
}
