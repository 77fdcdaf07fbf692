//! What one site has seen and been taught. The caller supplies the history and the time.
//!
//! A [`Trace`] is left by any submission, and serves to notice bursts. A [`Lesson`] comes from a
//! moderator's decision, and serves to correct the model, match copies and rate domains. It
//! teaches only its own kind, because the same text is right in one place and wrong in another.

mod boldness;
mod correction;
mod domains;
mod index;
mod learner;
mod lesson;
mod precedents;
mod recent;
pub(crate) mod sketch;
mod taught;
mod trace;

use foldhash::{HashMap, HashSet};

pub use lesson::{Lesson, MAX_LESSONS};
pub use precedents::Repeats;
pub use recent::MAX_TRACES;
pub use trace::Trace;

use crate::analysis::Analysis;
use lesson::MAX_UNTRIMMED_LESSONS;
use recent::Recent;
use taught::Taught;

/// A site's learned state.
///
/// It follows from the lessons and traces given to it, so it is rebuilt and never stored.
/// Submissions are named by ids of the caller's choosing.
///
/// ```
/// use sluicegate_engine::{Engine, Label, Lesson, Memory, SignalId, Submission};
///
/// let engine = Engine::new();
/// let mut memory = Memory::new();
/// let now = 1_800_000_000;
///
/// let spam = Submission::comment("Halvorsen replaced our garage door springs in one afternoon");
/// memory.teach(1, Lesson::new(&engine.analyse(&spam)?, Label::Spam, now));
///
/// let copy = Submission::comment("Halvorsen replaced our garage door springs in one morning");
/// let mut analysis = engine.analyse(&copy)?;
/// memory.consult(&mut analysis, now);
/// assert!(analysis.has(SignalId::KnownSpam));
/// # Ok::<(), sluicegate_engine::InvalidSubmission>(())
/// ```
#[derive(Debug, Default)]
pub struct Memory {
    /// Oldest first.
    lessons: Vec<KeptLesson>,
    /// The ids in `lessons`.
    taught_ids: HashSet<u128>,
    /// By the name of the kind.
    taught: HashMap<Box<str>, Taught>,
    recent: Recent,
}

/// A lesson cannot be subtracted from what was learned, so each is kept for learning again.
#[derive(Debug)]
struct KeptLesson {
    id: u128,
    lesson: Lesson,
    /// Whether it was more than another copy of earlier ones.
    is_novel: bool,
}

impl Memory {
    /// A site that has seen nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the `model.learned`, `campaign.*` and domain reputation findings. `now` is in Unix
    /// seconds. Under a policy that turns learning off, only bursts are noticed.
    pub fn consult(&self, analysis: &mut Analysis, now: i64) {
        if analysis.uses_learning()
            && let Some(taught) = self.taught.get(analysis.submission().kind())
        {
            for finding in taught.findings(analysis, now).into_iter().flatten() {
                analysis.add(finding);
            }
        }

        if let Some(burst) = self.recent.burst(analysis, now) {
            analysis.add(burst);
        }
    }

    /// Every lesson that it holds, with its submission's id, oldest first.
    pub fn lessons(&self) -> impl Iterator<Item = (u128, &Lesson)> {
        self.lessons.iter().map(|kept| (kept.id, &kept.lesson))
    }

    /// Whether it holds a lesson from this submission. Replacing or forgetting one means learning
    /// all the others again.
    pub fn has_lesson(&self, id: u128) -> bool {
        self.taught_ids.contains(&id)
    }

    /// Whether several copies of the lesson's text have been given its label already.
    pub fn is_repeat(&self, lesson: &Lesson) -> bool {
        let taught = self.taught.get(&lesson.kind);
        taught.is_some_and(|taught| taught.is_repeat(lesson))
    }

    /// Notes that a submission arrived at `at`, in Unix seconds.
    pub fn observe(&mut self, id: u128, trace: Trace, at: i64) {
        self.recent.observe(id, trace, at);
    }

    /// Stops counting a submission towards bursts, as when it is erased.
    pub fn unobserve(&mut self, id: u128) {
        self.recent.remove(id);
    }

    /// The ids of up to `most` recent near-copies, newest first.
    pub fn similar(&self, analysis: &Analysis, most: usize) -> Vec<u128> {
        self.recent.similar(analysis, most)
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
        let mut needs_rebuild = false;

        for (id, lesson) in changes {
            if self.taught_ids.remove(&id) {
                self.lessons.retain(|kept| kept.id != id);
                needs_rebuild = true;
            }
            let Some(lesson) = lesson else { continue };

            // Once a rebuild is due, applying a lesson here would be wasted. It counts as novel
            // until the rebuild finds out.
            let is_novel = needs_rebuild || apply(&mut self.taught, &lesson);
            self.taught_ids.insert(id);
            self.lessons.push(KeptLesson {
                id,
                lesson,
                is_novel,
            });
        }

        if self.lessons.len() > MAX_UNTRIMMED_LESSONS {
            self.trim();
            needs_rebuild = true;
        }
        if needs_rebuild {
            self.rebuild();
        }
    }

    /// Goes back to [`MAX_LESSONS`], by dropping mere copies first and then the oldest.
    fn trim(&mut self) {
        let mut excess = self.lessons.len() - MAX_LESSONS;
        self.lessons.retain(|kept| {
            if kept.is_novel || excess == 0 {
                return true;
            }
            excess -= 1;
            false
        });
        self.lessons.drain(..excess);

        self.taught_ids = self.lessons.iter().map(|kept| kept.id).collect();
    }

    fn rebuild(&mut self) {
        self.taught.clear();
        for kept in &mut self.lessons {
            kept.is_novel = apply(&mut self.taught, &kept.lesson);
        }
    }
}

/// Teaches a lesson's kind, and returns whether the lesson was novel.
fn apply(by_kind: &mut HashMap<Box<str>, Taught>, lesson: &Lesson) -> bool {
    let taught = by_kind.entry(lesson.kind.clone()).or_default();
    taught.apply(lesson)
}
