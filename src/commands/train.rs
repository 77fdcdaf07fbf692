use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use sluicegate_engine::Engine;
use sluicegate_engine::train::{Source, SourceStanding, train};

use crate::evaluation::{Judged, Report};
use crate::input;

/// Build a model from labelled files
///
/// Each file counts as one site. The same files in the same order give the same model. The figures that it prints
/// are for rows judged without their own file, or, with under seven files, without their near-copies.
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate train blog.csv shop.csv --output model.bin
  sluicegate serve --model model.bin")]
pub struct Train {
    /// Real traffic of the sort to be judged, with labels. These set the thresholds
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Examples written to fill gaps. They teach, and are not measured on
    #[arg(long, value_name = "FILE", num_args = 1..)]
    written: Vec<PathBuf>,
    /// Real text of another sort, such as chat. It teaches a little
    #[arg(long, value_name = "FILE", num_args = 1..)]
    background: Vec<PathBuf>,
    /// Rows to leave out: on each line, a file's name and row numbers
    #[arg(long, value_name = "FILE")]
    set_aside: Option<PathBuf>,
    /// Where to write the model
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    reading: input::Options,
}

impl Train {
    pub fn run(self) -> Result<()> {
        let set_aside = self
            .set_aside
            .as_deref()
            .map(read_set_aside)
            .transpose()?
            .unwrap_or_default();
        let groups = [
            (&self.files, SourceStanding::Representative),
            (&self.written, SourceStanding::Written),
            (&self.background, SourceStanding::Background),
        ];
        let (engine, mut sources, mut files) = (Engine::new(), Vec::new(), Vec::new());
        for (file, standing) in groups
            .into_iter()
            .flat_map(|(files, standing)| files.iter().map(move |file| (file, standing)))
        {
            let name = input::short_name(file);
            let mut rows = input::read_labelled(file, &self.reading, &engine)?;
            rows.retain(|row| !set_aside.contains(&(name.clone(), row.row)));
            let mut source = Source::new(
                &name,
                rows.iter()
                    .map(|row| (row.submission.clone(), row.label))
                    .collect(),
            );
            source.standing = standing;
            sources.push(source);
            files.push((name, rows));
        }
        let trained = train(&sources)?;
        let bytes = trained.model.to_bytes();
        std::fs::write(&self.output, &bytes)
            .with_context(|| format!("cannot write {}", self.output.display()))?;

        // Honest listings and names would flatter the share held, so only files with a kind that has spam count.
        let real = || files.iter().zip(&trained.held_out).take(self.files.len());
        let spam_kinds: BTreeSet<&str> = real()
            .flat_map(|((_, rows), _)| rows)
            .filter(|row| row.label.is_spam())
            .map(|row| row.submission.kind())
            .collect();
        let measured = real().filter(|((_, rows), _)| {
            rows.iter()
                .any(|row| spam_kinds.contains(row.submission.kind()))
        });
        let judged = measured.map(|((name, rows), verdicts)| {
            (
                name.clone(),
                rows.iter()
                    .zip(verdicts)
                    .map(|(row, verdict)| Judged::new(row, verdict.clone()))
                    .collect(),
            )
        });
        let mut out = std::io::stdout().lock();
        Report::new(&judged.collect::<Vec<_>>()).write_figures(&mut out)?;
        Ok(writeln!(
            out,
            "\nWrote {} ({} bytes).",
            self.output.display(),
            bytes.len()
        )?)
    }
}

fn read_set_aside(file: &Path) -> Result<BTreeSet<(String, usize)>> {
    let mut rows = BTreeSet::new();
    let text = input::read_text(file).with_context(|| file.display().to_string())?;
    for (number, line) in (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.starts_with('#'))
    {
        let mut words = line.split_whitespace();
        let name = words.next().unwrap_or_default();
        for word in words {
            let row = word.parse().with_context(|| {
                format!(
                    "{}, line {number}: {word:?} is not a row number",
                    file.display()
                )
            })?;
            rows.insert((name.to_owned(), row));
        }
    }
    Ok(rows)
}
