//! `sluicegate eval`: judges labelled files, and compares the verdicts with the labels.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use rayon::prelude::*;
use sluicegate_engine::Engine;

use super::shared::{EngineFlags, Format};
use crate::evaluation::{Habit, Judged, JudgedFile, Report, replay};
use crate::input::{self, Labelled};
use crate::output::write_json_line;

/// Measure on your own labelled data
///
/// Each file counts as one site, and every row needs a label: spam or ham, 1 or 0, true or false.
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate eval labelled.csv
  sluicegate eval blog.jsonl shop.jsonl --learn=queue --chart accuracy.svg")]
pub struct Eval {
    /// CSV, TSV, JSON, JSON Lines or xlsx; - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// Replay each file in order, learning from a moderator who has this habit
    #[arg(
        long,
        value_name = "HABIT",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "everything"
    )]
    learn: Option<Habit>,

    /// Draw spam caught against honest text held, as SVG
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,

    #[arg(long, default_value = "text")]
    format: Format,

    #[command(flatten)]
    engine: EngineFlags,

    #[command(flatten)]
    reading: input::Options,
}

impl Eval {
    pub fn run(self) -> Result<()> {
        let is_habit = |path: &PathBuf| (path == "queue" || path == "everything") && !path.exists();
        if self.learn.is_some() && self.files.iter().any(is_habit) {
            bail!("write the habit after an equals sign, as in --learn=queue");
        }
        let engine = self.engine.load()?;

        let mut files = Vec::new();
        for path in &self.files {
            files.push(self.judge_file(&engine, path)?);
        }
        let report = Report::new(&files);

        if let Some(path) = &self.chart {
            std::fs::write(path, report.chart())
                .with_context(|| format!("cannot write {}", path.display()))?;
        }

        let mut out = std::io::stdout().lock();
        match self.format {
            Format::Text => report.write(&mut out),
            Format::Json => write_json_line(&mut out, &report),
        }
    }

    fn judge_file(&self, engine: &Engine, path: &Path) -> Result<JudgedFile> {
        let labelled = input::read_labelled(path, &self.reading, engine)?;

        let rows = match self.learn {
            Some(habit) => replay(engine, &labelled, habit)?,
            None => judge_each_alone(engine, &labelled)?,
        };

        Ok(JudgedFile {
            name: input::short_name(path),
            rows,
        })
    }
}

fn judge_each_alone(engine: &Engine, rows: &[Labelled]) -> Result<Vec<Judged>> {
    rows.par_iter()
        .map(|row| {
            let verdict = engine.check(&row.submission)?;
            Ok(Judged::new(row, verdict))
        })
        .collect()
}
