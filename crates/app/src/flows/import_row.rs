//! One row of a site's history, and what can become of it.

use sluicegate_engine::{Label, Outcome, Submission};
use sluicegate_store::{Item, Status, Timestamp};

use crate::ledger::record;
use crate::support::Error;

/// One submission from a site's history.
#[derive(Clone, Debug, Default)]
pub struct HistoryRow {
    pub submission: Submission,
    pub label: Option<Label>,
    /// Without one the label decides, and without either the verdict does.
    pub status: Option<Status>,
    /// Its id where it came from, which may be this very site.
    pub id: String,
    /// How many rows just like it came earlier in its file. Each of them is an item of its own.
    pub repeat: usize,
    pub created_at: Option<Timestamp>,
}

/// What became of one row.
#[derive(Debug)]
pub enum RowOutcome {
    Added,
    AlreadyThere,
    /// Its item was there, and has been brought into line with it.
    Corrected,
    /// Its item is there with another label, and stays as it was screened or decided on here.
    DecidedHere,
    Invalid(Error),
}

pub(super) fn status_for(row: &HistoryRow, judged: &Item) -> Status {
    let is_suspect = judged.verdict.outcome != Outcome::Allow;
    match (row.status, row.label) {
        // Other systems have one queue, and here the suspect items have their own.
        (Some(Status::Pending), None) if is_suspect => Status::Flagged,
        (Some(status), _) => status,
        (None, Some(label)) => record::labelled_status(label),
        (None, None) => judged.status,
    }
}
