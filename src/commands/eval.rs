use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use rayon::prelude::*;
use sluicegate_engine::{Engine, Lesson, Memory, Trace};

use super::{Format, Judge};
use crate::evaluation::{Judged, Report};
use crate::input::{self, Labelled};
use crate::output::write_json_line;

/// Measure on your own labelled data
///
/// Each file counts as one site, and every row needs a label: spam or ham, 1 or 0, true or false.
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate eval labelled.csv
  sluicegate eval blog.jsonl shop.jsonl --learn --chart accuracy.svg")]
pub struct Eval {
    /// CSV, TSV, JSON, JSON Lines or xlsx; - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Replay each file in order, learning every label straight after its verdict
    #[arg(long)]
    learn: bool,
    /// Draw spam caught against honest text held, as SVG
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    judge: Judge,
    #[command(flatten)]
    reading: input::Options,
}

impl Eval {
    pub fn run(self) -> Result<()> {
        let engine = self.judge.engine()?;
        let mut sites = Vec::new();
        for file in &self.files {
            let rows = input::read_labelled(file, &self.reading, &engine)?;
            let judged = if self.learn {
                replay(&engine, &rows)
            } else {
                judge_alone(&engine, &rows)
            }?;
            sites.push((input::short_name(file), judged));
        }
        let report = Report::new(&sites);
        if let Some(file) = &self.chart {
            std::fs::write(file, report.chart())
                .with_context(|| format!("cannot write {}", file.display()))?;
        }
        match self.format {
            Format::Text => report.write(&mut std::io::stdout().lock()),
            Format::Json => write_json_line(&mut std::io::stdout().lock(), &report),
        }
    }
}

fn judge_alone(engine: &Engine, rows: &[Labelled]) -> Result<Vec<Judged>> {
    rows.par_iter()
        .map(|row| Ok(Judged::new(row, engine.check(&row.submission)?)))
        .collect()
}

/// As a server would, but that every row arrives at the same moment and no limit or address record applies.
fn replay(engine: &Engine, rows: &[Labelled]) -> Result<Vec<Judged>> {
    let mut memory = Memory::new();
    let judge = |(id, row): (u128, &Labelled)| {
        let mut analysis = engine.analyse(&row.submission)?;
        memory.consult(&mut analysis, 0);
        Trace::of(&analysis)
            .into_iter()
            .for_each(|trace| memory.observe(id, trace, 0));
        memory.teach(id, Lesson::new(&analysis, row.label, 0));
        Ok(Judged::new(row, analysis.into_verdict()))
    };
    (0..).zip(rows).map(judge).collect()
}
