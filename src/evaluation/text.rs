//! Writes the report for a person to read.

use std::io::Write;

use anyhow::Result;

use super::report::{Figures, Mistake, Report, SignalFigures, ThresholdFigures};
use super::share::Share;
use crate::output::write_table;

/// What stands in a cell that has no figure.
const NONE: &str = "-";

impl Report {
    /// The whole report.
    pub fn write(&self, out: &mut impl Write) -> Result<()> {
        self.write_figures(out)?;
        self.write_signals(out)?;
        write_mistakes(out, "Honest rows held, worst first", &self.worst_held)?;
        write_mistakes(out, "Spam missed, worst first", &self.worst_missed)
    }

    /// Only the shares caught and held.
    pub fn write_figures(&self, out: &mut impl Write) -> Result<()> {
        self.write_policy_figures(out)?;
        self.write_thresholds(out)
    }

    fn write_policy_figures(&self, out: &mut impl Write) -> Result<()> {
        let heading = [
            "file", "spam", "caught", "blocked", "honest", "held", "blocked",
        ];

        let mut rows = Vec::new();
        if self.files.len() > 1 {
            for file in &self.files {
                rows.push(figures_row(&file.file, &file.figures));
            }
        }
        rows.push(figures_row("all", &self.all));

        writeln!(out, "At the policy's thresholds, with 95% intervals\n")?;
        write_table(out, heading, rows)
    }

    fn write_thresholds(&self, out: &mut impl Write) -> Result<()> {
        let heading = [
            "threshold",
            "spam caught",
            "mean of files",
            "honest held",
            "",
        ];

        writeln!(out, "\nIf every score above a threshold were held\n")?;
        write_table(out, heading, self.thresholds.iter().map(threshold_row))
    }

    fn write_signals(&self, out: &mut impl Write) -> Result<()> {
        let heading = ["signal", "spam", "honest", "precision"];

        writeln!(out, "\nSignals, where they spoke against a row\n")?;
        write_table(out, heading, self.signals.iter().map(signal_row))
    }
}

fn write_mistakes(out: &mut impl Write, title: &str, mistakes: &[Mistake]) -> Result<()> {
    if mistakes.is_empty() {
        return Ok(());
    }

    let heading = ["file", "row", "score", "heaviest signal", "text"];

    writeln!(out, "\n{title}\n")?;
    write_table(out, heading, mistakes.iter().map(mistake_row))
}

fn figures_row(name: &str, figures: &Figures) -> [String; 7] {
    let total = |share: Option<Share>| share.map_or(0, |share| share.of).to_string();

    [
        name.to_owned(),
        total(figures.spam_caught),
        with_interval(figures.spam_caught),
        with_interval(figures.spam_blocked),
        total(figures.honest_held),
        with_interval(figures.honest_held),
        with_interval(figures.honest_blocked),
    ]
}

fn threshold_row(figures: &ThresholdFigures) -> [String; 5] {
    let mean_caught = figures
        .mean_caught_over_files
        .map_or(NONE.to_owned(), percent);
    let aim = match figures.aim {
        Some(aim) => format!("for {} held", percent(aim)),
        None => String::new(),
    };

    [
        format!("{:.4}", figures.threshold),
        with_interval(figures.spam_caught),
        mean_caught,
        with_interval(figures.honest_held),
        aim,
    ]
}

fn signal_row(signal: &SignalFigures) -> [String; 4] {
    [
        signal.id.to_string(),
        signal.spam.to_string(),
        signal.honest.to_string(),
        with_interval(signal.precision),
    ]
}

fn mistake_row(mistake: &Mistake) -> [String; 5] {
    let heaviest = mistake.signals.first().map_or(NONE, |id| id.as_str());

    [
        mistake.file.clone(),
        mistake.row.to_string(),
        format!("{:.3}", mistake.score),
        heaviest.to_owned(),
        format!("{:.60}", mistake.excerpt),
    ]
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

/// As in `30.8% (25.5-36.6)`.
fn with_interval(share: Option<Share>) -> String {
    let Some(share) = share else {
        return NONE.to_owned();
    };

    let low = share.low * 100.0;
    let high = share.high * 100.0;

    format!("{} ({low:.1}-{high:.1})", percent(share.share))
}
