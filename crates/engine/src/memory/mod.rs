//! What one site has seen and been taught. The caller supplies the history and the time.

mod index;
mod learner;
mod lessons;
mod recent;
pub(crate) mod sketch;

pub use lessons::{Lesson, MAX_LESSONS};
pub use recent::{MAX_TRACES, Trace};

use foldhash::HashSet;

use crate::analysis::Analysis;
use lessons::Taught;
use recent::Recent;

/// A site's learned state. It follows from the lessons and traces given to it, so it is rebuilt and never stored.
/// Submissions are named by ids of the caller's choosing.
#[derive(Debug, Default)]
pub struct Memory {
    /// Each with its submission, and whether it was more than another copy.
    lessons: Vec<(u128, Lesson, bool)>,
    taught_ids: HashSet<u128>,
    taught: Taught,
    recent: Recent,
}

impl Memory {
    /// A site that has seen nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the `model.learned`, `campaign.*` and domain reputation findings. `now` is in Unix seconds.
    pub fn consult(&self, analysis: &mut Analysis, now: i64) {
        let burst = self.recent.burst(analysis, now);
        let taught = self.taught.findings(analysis, now);
        analysis
            .findings
            .extend(taught.into_iter().chain([burst]).flatten());
    }

    /// Notes that a submission arrived at `at`, in Unix seconds.
    pub fn observe(&mut self, id: u128, trace: Trace, at: i64) {
        self.recent.observe(id, trace, at);
    }

    /// Stops counting a submission towards bursts, as when it is erased.
    pub fn unobserve(&mut self, id: u128) {
        self.recent.remove(id);
    }

    /// Learns from a person's decision, which replaces any earlier one on that submission.
    pub fn teach(&mut self, id: u128, lesson: Lesson) {
        self.revise([(id, Some(lesson))]);
    }

    /// Unlearns a submission's lesson, leaving the state as if it had never been taught.
    pub fn forget(&mut self, id: u128) {
        self.revise([(id, None)]);
    }

    /// Teaches and forgets, in order, rebuilding at most once.
    pub fn revise(&mut self, changes: impl IntoIterator<Item = (u128, Option<Lesson>)>) {
        let mut stale = false;
        for (id, lesson) in changes {
            if self.taught_ids.remove(&id) {
                self.lessons.retain(|(other, ..)| *other != id);
                stale = true;
            }
            if let Some(lesson) = lesson {
                let is_news = stale || self.taught.apply(&lesson);
                self.taught_ids.insert(id);
                self.lessons.push((id, lesson, is_news));
            }
        }
        // Trimming in batches keeps rebuilds rare.
        if self.lessons.len() > MAX_LESSONS * 5 / 4 {
            self.trim();
            stale = true;
        }
        if stale {
            self.taught = Taught::default();
            self.lessons
                .iter_mut()
                .for_each(|(_, lesson, is_news)| *is_news = self.taught.apply(lesson));
        }
    }

    /// Drops copies first, then the oldest.
    fn trim(&mut self) {
        let mut excess = self.lessons.len() - MAX_LESSONS;
        self.lessons.retain(|&(.., is_news)| {
            let dropped = !is_news && excess > 0;
            excess -= usize::from(dropped);
            !dropped
        });
        self.lessons.drain(..excess);
        self.taught_ids = self.lessons.iter().map(|&(id, ..)| id).collect();
    }

    /// The ids of up to `most` recent near-copies, newest first.
    pub fn similar(&self, analysis: &Analysis, most: usize) -> Vec<u128> {
        self.recent.similar(analysis, most)
    }
}
