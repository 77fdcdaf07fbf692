//! `sluicegate train`: builds a model, and says how well it does.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use sluicegate_engine::train::{Source, SourceStanding, train};
use sluicegate_engine::{Engine, Purpose, Verdict};

use crate::evaluation::{Judged, JudgedFile, Report};
use crate::input::{self, Labelled};

/// Build a model from labelled files
///
/// Each file counts as one site. The same files in the same order give the same model. The figures
/// that it prints are for rows judged without their own file, or, with under seven files, without
/// their near-copies.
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

    /// Written examples of what spam is doing. Each file's folder names the purpose of its spam,
    /// such as `gambling`. Without any, the model keeps the built-in estimates of purposes
    #[arg(long, value_name = "FILE", num_args = 1..)]
    purposes: Vec<PathBuf>,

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
        let files = self.read_files()?;
        let sources: Vec<Source> = files.iter().map(TrainingFile::to_source).collect();
        warn_of_missing_purposes(&sources);
        let trained = train(&sources)?;

        let output = self.output.display();
        let bytes = trained.model.to_bytes();
        std::fs::write(&self.output, &bytes).with_context(|| format!("cannot write {output}"))?;

        let report = Report::new(&files_to_measure(&files, trained.held_out));
        let mut out = std::io::stdout().lock();
        report.write_figures(&mut out)?;
        writeln!(out, "\nWrote {output} ({} bytes).", bytes.len())?;

        Ok(())
    }

    fn read_files(&self) -> Result<Vec<TrainingFile>> {
        let set_aside = match &self.set_aside {
            Some(file) => read_set_aside(file)?,
            None => SetAside::new(),
        };
        let engine = Engine::new();
        let read = |path: &Path, standing, purpose| -> Result<TrainingFile> {
            let name = input::short_name(path);
            let mut rows = input::read_labelled(path, &self.reading, &engine)?;
            rows.retain(|row| !set_aside.contains(&(name.clone(), row.row)));

            Ok(TrainingFile {
                name,
                standing,
                purpose,
                rows,
            })
        };

        let groups = [
            (&self.files, SourceStanding::Representative),
            (&self.written, SourceStanding::Written),
            (&self.background, SourceStanding::Background),
        ];
        let mut files = Vec::new();
        for (paths, standing) in groups {
            for path in paths {
                files.push(read(path, standing, None)?);
            }
        }
        for path in &self.purposes {
            let purpose = purpose_of(path)?;
            files.push(read(path, SourceStanding::Written, Some(purpose))?);
        }

        Ok(files)
    }
}

/// Examples of any purpose replace the built-in estimates of them all.
fn warn_of_missing_purposes(sources: &[Source]) {
    let is_missing = |purpose: &Purpose| {
        let mut given = sources.iter().map(|source| source.purpose);
        !given.any(|given| given == Some(*purpose))
    };
    let missing = Purpose::ALL.into_iter().filter(is_missing);
    let missing: Vec<String> = missing.map(|purpose| purpose.to_string()).collect();

    if (1..Purpose::ALL.len()).contains(&missing.len()) {
        let names = missing.join(", ");
        eprintln!("note: --purposes has no examples of {names}, so the model will miss those");
    }
}

/// The purpose that a file's folder is named after.
fn purpose_of(file: &Path) -> Result<Purpose> {
    let context = || format!("the folder of {}", file.display());

    let absolute = std::path::absolute(file).with_context(context)?;
    let folder = absolute.parent().and_then(Path::file_name);
    let name = folder.unwrap_or_default().to_string_lossy();
    name.parse().with_context(context)
}

struct TrainingFile {
    name: String,
    standing: SourceStanding,
    purpose: Option<Purpose>,
    rows: Vec<Labelled>,
}

impl TrainingFile {
    fn to_source(&self) -> Source {
        let examples = self
            .rows
            .iter()
            .map(|row| (row.submission.clone(), row.label));

        let mut source = Source::new(&self.name, examples.collect());
        source.standing = self.standing;
        source.purpose = self.purpose;
        source
    }

    fn is_real_traffic(&self) -> bool {
        self.standing == SourceStanding::Representative
    }

    fn has_any_kind_of(&self, kinds: &BTreeSet<&str>) -> bool {
        self.rows
            .iter()
            .any(|row| kinds.contains(row.submission.kind()))
    }

    fn with_verdicts(&self, verdicts: Vec<Verdict>) -> JudgedFile {
        let rows = self.rows.iter().zip(verdicts);

        JudgedFile {
            name: self.name.clone(),
            rows: rows
                .map(|(row, verdict)| Judged::new(row, verdict))
                .collect(),
        }
    }
}

/// The files of real traffic, each with its verdicts from `held_out`.
///
/// A file counts only if it has a kind of which there is real spam. Listings and names that are
/// all honest would flatter the share held.
fn files_to_measure(files: &[TrainingFile], held_out: Vec<Vec<Verdict>>) -> Vec<JudgedFile> {
    let kinds_with_spam: BTreeSet<&str> = files
        .iter()
        .filter(|file| file.is_real_traffic())
        .flat_map(|file| &file.rows)
        .filter(|row| row.label.is_spam())
        .map(|row| row.submission.kind())
        .collect();

    files
        .iter()
        .zip(held_out)
        .filter(|(file, _)| file.is_real_traffic() && file.has_any_kind_of(&kinds_with_spam))
        .map(|(file, verdicts)| file.with_verdicts(verdicts))
        .collect()
}

/// The rows to leave out, each as its file's name and its number.
type SetAside = BTreeSet<(String, usize)>;

fn read_set_aside(file: &Path) -> Result<SetAside> {
    let path = file.display();
    let text = input::read_text(file).with_context(|| path.to_string())?;

    let mut rows = SetAside::new();
    for (line_number, line) in (1..).zip(text.lines()) {
        if line.starts_with('#') {
            continue;
        }

        let mut words = line.split_whitespace();
        let Some(name) = words.next() else { continue };

        for word in words {
            let row = word.parse().with_context(|| {
                format!("{path}, line {line_number}: {word:?} is not a row number")
            })?;
            rows.insert((name.to_owned(), row));
        }
    }

    Ok(rows)
}
