//! Labelled rows with their verdicts, which are what a report is made from.

use sluicegate_app::excerpt;
use sluicegate_engine::{Label, Outcome, SignalId, Verdict};

use crate::input::Labelled;

pub struct Judged {
    /// Its number in its file.
    pub(super) row: usize,
    pub(super) label: Label,
    pub(super) verdict: Verdict,
    pub(super) excerpt: String,
}

impl Judged {
    pub fn new(row: &Labelled, verdict: Verdict) -> Self {
        let excerpt = excerpt(&row.submission);

        Self {
            row: row.row,
            label: row.label,
            verdict,
            excerpt,
        }
    }

    /// Whether it is spam that was allowed, or honest text that was not.
    pub(super) fn is_mistake(&self) -> bool {
        let is_allowed = self.verdict.outcome == Outcome::Allow;

        match self.label {
            Label::Spam => is_allowed,
            Label::Ham => !is_allowed,
        }
    }
}

/// The rows of one file, which counts as one site.
pub struct JudgedFile {
    pub name: String,
    pub rows: Vec<Judged>,
}

/// The signals that spoke against a submission, heaviest first.
pub fn signals_against(verdict: &Verdict) -> impl Iterator<Item = SignalId> {
    verdict
        .signals
        .iter()
        .filter(|signal| signal.weight > 0.0)
        .map(|signal| signal.id)
}
