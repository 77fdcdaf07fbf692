//! Works out the figures. These types, as they are serialised, are what `eval` writes as JSON.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use sluicegate_engine::{Label, Outcome, SignalId, Verdict};

use super::judged::{Judged, JudgedFile, signals_against};
use super::share::Share;

/// The thresholds that every report tries.
const FIXED_THRESHOLDS: [f64; 8] = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999];
/// The shares of honest text held for which every report finds the threshold.
const HELD_SHARES: [f64; 5] = [0.001, 0.005, 0.01, 0.02, 0.05];
/// The curve has a point for each thousandth of the honest text held, up to this many.
const MAX_CURVE_THOUSANDTHS: u32 = 100;
const MAX_LISTED_MISTAKES: usize = 8;

#[derive(Serialize)]
pub struct Report {
    #[serde(flatten)]
    pub(super) all: Figures,
    pub(super) files: Vec<FileFigures>,
    pub(super) thresholds: Vec<ThresholdFigures>,
    pub(super) signals: Vec<SignalFigures>,
    pub(super) worst_held: Vec<Mistake>,
    pub(super) worst_missed: Vec<Mistake>,
    #[serde(skip)]
    pub(super) curve: Vec<CurvePoint>,
}

/// What the policy's own thresholds do.
#[derive(Serialize)]
pub(super) struct Figures {
    pub spam_caught: Option<Share>,
    pub spam_blocked: Option<Share>,
    pub honest_held: Option<Share>,
    pub honest_blocked: Option<Share>,
}

#[derive(Serialize)]
pub(super) struct FileFigures {
    pub file: String,
    #[serde(flatten)]
    pub figures: Figures,
}

/// What holding every score above `threshold` would do.
#[derive(Serialize)]
pub(super) struct ThresholdFigures {
    pub threshold: f64,
    pub spam_caught: Option<Share>,
    /// Each file with spam counts alike, however large.
    pub mean_caught_over_files: Option<f64>,
    pub honest_held: Option<Share>,
    /// The share held that this threshold was chosen for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aim: Option<f64>,
}

/// How many rows of each label a signal spoke against.
#[derive(Serialize)]
pub(super) struct SignalFigures {
    pub id: SignalId,
    pub spam: usize,
    pub honest: usize,
    pub precision: Option<Share>,
}

#[derive(Serialize)]
pub(super) struct Mistake {
    pub file: String,
    pub row: usize,
    pub score: f64,
    pub signals: Vec<SignalId>,
    pub excerpt: String,
}

/// The share of spam that is caught when a share of the honest text is held.
pub(super) struct CurvePoint {
    pub held: f64,
    pub caught: f64,
}

impl Report {
    pub fn new(files: &[JudgedFile]) -> Self {
        let honest_scores = HonestScores::new(files);

        Self {
            all: Figures::of(all_rows(files)),
            files: files.iter().map(FileFigures::of).collect(),
            thresholds: threshold_figures(files, &honest_scores),
            signals: signal_figures(files),
            worst_held: worst_mistakes(files, Label::Ham),
            worst_missed: worst_mistakes(files, Label::Spam),
            curve: curve(files, &honest_scores),
        }
    }
}

fn all_rows(files: &[JudgedFile]) -> impl Iterator<Item = &Judged> + Clone {
    files.iter().flat_map(|file| &file.rows)
}

impl Figures {
    fn of<'a>(rows: impl Iterator<Item = &'a Judged> + Clone) -> Self {
        let reaching = |label, outcome| {
            Share::among(rows.clone(), label, |verdict| verdict.outcome >= outcome)
        };

        Self {
            spam_caught: reaching(Label::Spam, Outcome::Review),
            spam_blocked: reaching(Label::Spam, Outcome::Block),
            honest_held: reaching(Label::Ham, Outcome::Review),
            honest_blocked: reaching(Label::Ham, Outcome::Block),
        }
    }
}

impl FileFigures {
    fn of(file: &JudgedFile) -> Self {
        Self {
            file: file.name.clone(),
            figures: Figures::of(file.rows.iter()),
        }
    }
}

impl ThresholdFigures {
    fn at(threshold: f64, files: &[JudgedFile]) -> Self {
        let is_above = |verdict: &Verdict| verdict.score > threshold;

        let caught_by_file: Vec<f64> = files
            .iter()
            .filter_map(|file| Share::among(&file.rows, Label::Spam, is_above))
            .map(|caught| caught.share)
            .collect();

        Self {
            threshold,
            spam_caught: Share::among(all_rows(files), Label::Spam, is_above),
            mean_caught_over_files: mean(&caught_by_file),
            honest_held: Share::among(all_rows(files), Label::Ham, is_above),
            aim: None,
        }
    }
}

fn mean(values: &[f64]) -> Option<f64> {
    if values.is_empty() {
        return None;
    }

    Some(values.iter().sum::<f64>() / values.len() as f64)
}

/// The scores of the honest rows, highest first.
struct HonestScores(Vec<f64>);

impl HonestScores {
    fn new(files: &[JudgedFile]) -> Self {
        let mut scores: Vec<f64> = all_rows(files)
            .filter(|row| row.label == Label::Ham)
            .map(|row| row.verdict.score)
            .collect();
        scores.sort_by(|a, b| b.total_cmp(a));

        Self(scores)
    }

    /// The lowest threshold that holds no more than this share of them, if there are any.
    fn threshold_holding(&self, share: f64) -> Option<f64> {
        let rows_held = (self.0.len() as f64 * share) as usize;

        self.0.get(rows_held).copied()
    }
}

fn threshold_figures(files: &[JudgedFile], honest_scores: &HonestScores) -> Vec<ThresholdFigures> {
    let mut figures = Vec::new();

    for threshold in FIXED_THRESHOLDS {
        figures.push(ThresholdFigures::at(threshold, files));
    }

    for aim in HELD_SHARES {
        if let Some(threshold) = honest_scores.threshold_holding(aim) {
            figures.push(ThresholdFigures {
                aim: Some(aim),
                ..ThresholdFigures::at(threshold, files)
            });
        }
    }

    figures.sort_by(|a, b| a.threshold.total_cmp(&b.threshold));
    figures
}

/// It is empty unless there are both spam and honest rows.
fn curve(files: &[JudgedFile], honest_scores: &HonestScores) -> Vec<CurvePoint> {
    let point_at = |held: f64| {
        let threshold = honest_scores.threshold_holding(held)?;
        let caught = ThresholdFigures::at(threshold, files).spam_caught?.share;
        Some(CurvePoint { held, caught })
    };

    (0..=MAX_CURVE_THOUSANDTHS)
        .map(|thousandths| f64::from(thousandths) / 1000.0)
        .filter_map(point_at)
        .collect()
}

/// Every signal that spoke against a row, the most frequent first.
fn signal_figures(files: &[JudgedFile]) -> Vec<SignalFigures> {
    #[derive(Default)]
    struct Counts {
        spam: usize,
        honest: usize,
    }

    let mut by_signal: BTreeMap<SignalId, Counts> = BTreeMap::new();
    for row in all_rows(files) {
        for id in signals_against(&row.verdict) {
            let counts = by_signal.entry(id).or_default();
            match row.label {
                Label::Spam => counts.spam += 1,
                Label::Ham => counts.honest += 1,
            }
        }
    }

    let mut signals = Vec::new();
    for (id, Counts { spam, honest }) in by_signal {
        signals.push(SignalFigures {
            id,
            spam,
            honest,
            precision: Share::new(spam, spam + honest),
        });
    }

    signals.sort_by_key(|signal| Reverse(signal.spam + signal.honest));
    signals
}

/// The misjudged rows with this label whose scores were furthest from right.
fn worst_mistakes(files: &[JudgedFile], label: Label) -> Vec<Mistake> {
    let mut mistakes = Vec::new();

    for file in files {
        for row in &file.rows {
            if row.label == label && row.is_mistake() {
                mistakes.push(Mistake {
                    file: file.name.clone(),
                    row: row.row,
                    score: row.verdict.score,
                    signals: signals_against(&row.verdict).collect(),
                    excerpt: row.excerpt.clone(),
                });
            }
        }
    }

    match label {
        Label::Spam => mistakes.sort_by(|a, b| a.score.total_cmp(&b.score)),
        Label::Ham => mistakes.sort_by(|a, b| b.score.total_cmp(&a.score)),
    }

    mistakes.truncate(MAX_LISTED_MISTAKES);
    mistakes
}

#[cfg(test)]
mod tests {
    use super::HonestScores;

    #[test]
    fn a_threshold_holds_no_more_than_the_share_asked_for() {
        let scores = HonestScores(vec![0.9, 0.6, 0.3, 0.1]);

        assert_eq!(scores.threshold_holding(0.0), Some(0.9));
        assert_eq!(scores.threshold_holding(0.49), Some(0.6));
        assert_eq!(scores.threshold_holding(0.5), Some(0.3));
        assert_eq!(HonestScores(Vec::new()).threshold_holding(0.5), None);
    }
}
