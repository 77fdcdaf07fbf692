//! What `sluicegate import` says about the rows that it has read.

use std::fmt;

use sluicegate_engine::Label;

const ONLY_HONEST: &str = "\
note: these rows hold no spam. They teach the site its subjects and its regulars, so that fewer \
honest people are held, but nothing about the spam that it gets. WordPress and Disqus leave spam \
out of their XML exports. A blog's wp_comments table has whatever spam has not yet been deleted.";

const ONLY_SPAM: &str = "\
note: these rows hold nothing that is labelled honest. They teach the site its spammers' texts, \
names and links, but nothing about its own subjects and regulars. For those, import what the site \
published too, with --label ham if the file has no labels.";

const NO_LABELS: &str = "\
note: these rows have no labels, so they teach the site nothing. Name a column with \
--column label=NAME, or give them all one with --label.";

/// How many rows there are of each label.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ByLabel {
    spam: usize,
    honest: usize,
    unlabelled: usize,
}

impl ByLabel {
    pub fn count(&mut self, label: Option<Label>) {
        match label {
            Some(Label::Spam) => self.spam += 1,
            Some(Label::Ham) => self.honest += 1,
            None => self.unlabelled += 1,
        }
    }
}

impl fmt::Display for ByLabel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            spam,
            honest,
            unlabelled,
        } = self;
        write!(
            formatter,
            "{spam} spam, {honest} honest and {unlabelled} unlabelled"
        )
    }
}

#[derive(Default)]
pub struct Tally {
    /// Every row that could be read, new or not.
    pub found: ByLabel,
    pub added: ByLabel,
    pub already_there: usize,
    pub corrected: usize,
    /// Those that were already there, with another label that is not the import's to change.
    pub decided_here: usize,
    pub bad_rows: usize,
}

impl Tally {
    /// What a history with one label, or none, can teach.
    pub fn advice(&self) -> Option<&'static str> {
        match (self.found.spam, self.found.honest, self.found.unlabelled) {
            (0, 0, 0) => None,
            (0, 0, _) => Some(NO_LABELS),
            (0, _, _) => Some(ONLY_HONEST),
            (_, 0, _) => Some(ONLY_SPAM),
            _ => None,
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "Added {}; {} already there; {} not readable.",
            self.added, self.already_there, self.bad_rows
        )?;

        if self.corrected > 0 {
            write!(
                formatter,
                "\nCorrected from an earlier import: {}.",
                self.corrected
            )?;
        }
        if self.decided_here > 0 {
            write!(
                formatter,
                "\nLeft with another label, because they were screened or decided on here: {}.",
                self.decided_here
            )?;
        }
        if self.found != self.added {
            write!(formatter, "\nIn all, the rows were {}.", self.found)?;
        }
        Ok(())
    }
}
