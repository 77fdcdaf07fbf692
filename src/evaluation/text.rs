//! The report, for a person to read.

use std::io::Write;

use anyhow::Result;

use super::{Figures, Mistake, Report, Share};
use crate::output::write_table;

fn percent(share: Option<f64>) -> String {
    share.map_or("-".to_owned(), |share| format!("{:.1}%", share * 100.0))
}

fn with_interval(share: Option<Share>) -> String {
    share.map_or("-".to_owned(), |share| {
        format!(
            "{} ({:.1}-{:.1})",
            percent(Some(share.share)),
            share.low * 100.0,
            share.high * 100.0
        )
    })
}

fn figures_row(name: &str, figures: &Figures) -> Vec<String> {
    let total = |share: Option<Share>| share.map_or(0, |share| share.of).to_string();
    let &Figures {
        spam_caught,
        spam_blocked,
        honest_held,
        honest_blocked,
    } = figures;
    let spam = [
        total(spam_caught),
        with_interval(spam_caught),
        with_interval(spam_blocked),
    ];
    let honest = [
        total(honest_held),
        with_interval(honest_held),
        with_interval(honest_blocked),
    ];
    [name.to_owned()]
        .into_iter()
        .chain(spam)
        .chain(honest)
        .collect()
}

impl Report {
    pub fn write_figures(&self, out: &mut impl Write) -> Result<()> {
        writeln!(out, "At the policy's thresholds, with 95% intervals\n")?;
        let files = self
            .files
            .iter()
            .filter(|_| self.files.len() > 1)
            .map(|file| figures_row(&file.file, &file.figures));
        let heading = [
            "file", "spam", "caught", "blocked", "honest", "held", "blocked",
        ];
        write_table(out, &heading, files.chain([figures_row("all", &self.all)]))?;

        writeln!(out, "\nIf every score above a threshold were held\n")?;
        let rows = self.thresholds.iter().map(|cut| {
            let aim = cut
                .aim
                .map(|aim| format!("for {} held", percent(Some(aim))))
                .unwrap_or_default();
            let (caught, held) = (
                with_interval(cut.spam_caught),
                with_interval(cut.honest_held),
            );
            vec![
                format!("{:.4}", cut.threshold),
                caught,
                percent(cut.mean_caught_over_files),
                held,
                aim,
            ]
        });
        write_table(
            out,
            &[
                "threshold",
                "spam caught",
                "mean of files",
                "honest held",
                "",
            ],
            rows,
        )
    }

    pub fn write(&self, out: &mut impl Write) -> Result<()> {
        self.write_figures(out)?;
        writeln!(out, "\nSignals, where they spoke against a row\n")?;
        let rows = self.signals.iter().map(|signal| {
            vec![
                signal.id.to_string(),
                signal.spam.to_string(),
                signal.honest.to_string(),
                with_interval(signal.precision),
            ]
        });
        write_table(out, &["signal", "spam", "honest", "precision"], rows)?;
        write_mistakes(out, "Honest rows held, worst first", &self.worst_held)?;
        write_mistakes(out, "Spam missed, worst first", &self.worst_missed)
    }
}

fn write_mistakes(out: &mut impl Write, title: &str, mistakes: &[Mistake]) -> Result<()> {
    if mistakes.is_empty() {
        return Ok(());
    }
    writeln!(out, "\n{title}\n")?;
    let rows = mistakes.iter().map(|mistake| {
        let heaviest = mistake
            .signals
            .first()
            .map_or("-".to_owned(), ToString::to_string);
        vec![
            mistake.file.clone(),
            mistake.row.to_string(),
            format!("{:.3}", mistake.score),
            heaviest,
            format!("{:.60}", mistake.excerpt),
        ]
    });
    write_table(
        out,
        &["file", "row", "score", "heaviest signal", "text"],
        rows,
    )
}
