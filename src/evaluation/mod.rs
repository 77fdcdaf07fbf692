//! Figures from verdicts on labelled rows. "Caught" and "held" both mean any verdict but allow.

mod chart;
mod text;

use std::collections::BTreeMap;

use serde::Serialize;
use sluicegate_app::tuning::excerpt;
use sluicegate_engine::{Outcome, SignalId, Verdict};

use crate::input::Labelled;

const THRESHOLDS: [f64; 8] = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999];
const HELD_SHARES: [f64; 5] = [0.001, 0.005, 0.01, 0.02, 0.05];
const WORST: usize = 8;

pub struct Judged {
    row: usize,
    is_spam: bool,
    verdict: Verdict,
    excerpt: String,
}

impl Judged {
    pub fn new(row: &Labelled, verdict: Verdict) -> Self {
        Self {
            row: row.row,
            is_spam: row.label.is_spam(),
            excerpt: excerpt(&row.submission),
            verdict,
        }
    }
}

/// A count out of a total, with its 95% Wilson interval.
#[derive(Clone, Copy, Debug, Serialize)]
struct Share {
    count: usize,
    of: usize,
    share: f64,
    low: f64,
    high: f64,
}

impl Share {
    fn new(count: usize, of: usize) -> Option<Self> {
        const Z: f64 = 1.959_964;
        let (share, total) = (count as f64 / of as f64, of as f64);
        let (centre, scale) = (share + Z * Z / (2.0 * total), 1.0 + Z * Z / total);
        let spread = Z * (share * (1.0 - share) / total + Z * Z / (4.0 * total * total)).sqrt();
        (of > 0).then(|| Self {
            count,
            of,
            share,
            low: ((centre - spread) / scale).max(0.0),
            high: ((centre + spread) / scale).min(1.0),
        })
    }

    fn among<'a>(
        rows: impl IntoIterator<Item = &'a Judged>,
        spam: bool,
        test: impl Fn(&Verdict) -> bool,
    ) -> Option<Self> {
        let labelled = rows.into_iter().filter(|row| row.is_spam == spam);
        let (count, of) = labelled.fold((0, 0), |(count, of), row| {
            (count + usize::from(test(&row.verdict)), of + 1)
        });
        Self::new(count, of)
    }
}

#[derive(Serialize)]
struct Figures {
    spam_caught: Option<Share>,
    spam_blocked: Option<Share>,
    honest_held: Option<Share>,
    honest_blocked: Option<Share>,
}

impl Figures {
    fn of<'a>(rows: impl Iterator<Item = &'a Judged> + Clone) -> Self {
        let share =
            |spam, least| Share::among(rows.clone(), spam, |verdict| verdict.outcome >= least);
        Self {
            spam_caught: share(true, Outcome::Review),
            spam_blocked: share(true, Outcome::Block),
            honest_held: share(false, Outcome::Review),
            honest_blocked: share(false, Outcome::Block),
        }
    }
}

#[derive(Serialize)]
struct FileFigures {
    file: String,
    #[serde(flatten)]
    figures: Figures,
}

/// What holding every score above `threshold` would do.
#[derive(Serialize)]
struct Cut {
    threshold: f64,
    spam_caught: Option<Share>,
    /// Each file with spam counts alike, however large.
    mean_caught_over_files: Option<f64>,
    honest_held: Option<Share>,
    /// The share held that this threshold was chosen for.
    #[serde(skip_serializing_if = "Option::is_none")]
    aim: Option<f64>,
}

#[derive(Serialize)]
struct SignalFigures {
    id: SignalId,
    spam: usize,
    honest: usize,
    precision: Option<Share>,
}

#[derive(Serialize)]
struct Mistake {
    file: String,
    row: usize,
    score: f64,
    signals: Vec<SignalId>,
    excerpt: String,
}

#[derive(Serialize)]
pub struct Report {
    #[serde(flatten)]
    all: Figures,
    files: Vec<FileFigures>,
    thresholds: Vec<Cut>,
    signals: Vec<SignalFigures>,
    worst_held: Vec<Mistake>,
    worst_missed: Vec<Mistake>,
    /// The share caught at each tenth of a per cent held, up to 10%.
    #[serde(skip)]
    curve: Vec<(f64, f64)>,
}

fn against(verdict: &Verdict) -> impl Iterator<Item = SignalId> {
    verdict
        .signals
        .iter()
        .filter(|signal| signal.weight > 0.0)
        .map(|signal| signal.id)
}

impl Report {
    pub fn new(files: &[(String, Vec<Judged>)]) -> Self {
        let rows = || files.iter().flat_map(|(_, rows)| rows);
        let mut honest_scores: Vec<f64> = rows()
            .filter(|row| !row.is_spam)
            .map(|row| row.verdict.score)
            .collect();
        honest_scores.sort_by(|a, b| b.total_cmp(a));
        let cut = |threshold: f64, aim| {
            let above = |verdict: &Verdict| verdict.score > threshold;
            let caught: Vec<f64> = files
                .iter()
                .filter_map(|(_, rows)| Some(Share::among(rows, true, above)?.share))
                .collect();
            let mean_caught_over_files =
                (!caught.is_empty()).then(|| caught.iter().sum::<f64>() / caught.len() as f64);
            Cut {
                threshold,
                spam_caught: Share::among(rows(), true, above),
                mean_caught_over_files,
                honest_held: Share::among(rows(), false, above),
                aim,
            }
        };
        let holding = |share: f64| {
            honest_scores
                .get((honest_scores.len() as f64 * share) as usize)
                .map(|&score| cut(score, Some(share)))
        };
        let mut thresholds: Vec<Cut> = THRESHOLDS
            .map(|threshold| cut(threshold, None))
            .into_iter()
            .chain(HELD_SHARES.into_iter().filter_map(holding))
            .collect();
        thresholds.sort_by(|a, b| a.threshold.total_cmp(&b.threshold));
        let point = |step: u32| {
            holding(f64::from(step) / 1000.0)
                .and_then(|cut| Some((cut.aim?, cut.spam_caught?.share)))
        };
        Self {
            all: Figures::of(rows()),
            files: files
                .iter()
                .map(|(file, rows)| FileFigures {
                    file: file.clone(),
                    figures: Figures::of(rows.iter()),
                })
                .collect(),
            signals: signal_figures(rows()),
            worst_held: worst(files, false),
            worst_missed: worst(files, true),
            curve: (0..=100).filter_map(point).collect(),
            thresholds,
        }
    }
}

fn signal_figures<'a>(rows: impl Iterator<Item = &'a Judged>) -> Vec<SignalFigures> {
    let mut counts: BTreeMap<SignalId, [usize; 2]> = BTreeMap::new();
    rows.for_each(|row| {
        against(&row.verdict)
            .for_each(|id| counts.entry(id).or_default()[usize::from(row.is_spam)] += 1)
    });
    let figures = |(id, [honest, spam]): (_, [usize; 2])| SignalFigures {
        id,
        spam,
        honest,
        precision: Share::new(spam, spam + honest),
    };
    let mut signals: Vec<_> = counts.into_iter().map(figures).collect();
    signals.sort_by_key(|signal| std::cmp::Reverse(signal.spam + signal.honest));
    signals
}

fn worst(files: &[(String, Vec<Judged>)], spam: bool) -> Vec<Mistake> {
    let rows = files
        .iter()
        .flat_map(|(file, rows)| rows.iter().map(move |row| (file, row)));
    let mut wrong: Vec<_> = rows
        .filter(|(_, row)| row.is_spam == spam && (row.verdict.outcome == Outcome::Allow) == spam)
        .collect();
    let direction = if spam { 1.0 } else { -1.0 };
    wrong.sort_by(|(_, a), (_, b)| {
        (a.verdict.score * direction).total_cmp(&(b.verdict.score * direction))
    });
    let mistake = |(file, row): (&String, &Judged)| Mistake {
        file: file.clone(),
        row: row.row,
        score: row.verdict.score,
        signals: against(&row.verdict).collect(),
        excerpt: row.excerpt.clone(),
    };
    wrong.into_iter().take(WORST).map(mistake).collect()
}

#[cfg(test)]
mod tests {
    use super::Share;

    #[test]
    fn the_interval_is_wilsons() {
        let bounds = |count, of| {
            Share::new(count, of).map(|share| format!("{:.4} {:.4}", share.low, share.high))
        };
        assert_eq!(bounds(81, 263).unwrap(), "0.2553 0.3662");
        assert_eq!(bounds(0, 20).unwrap(), "0.0000 0.1611");
        assert_eq!(bounds(0, 0), None);
    }
}
