//! The decisions on copies of a text.

use foldhash::HashMap;

use super::index::{Index, NearCopy};
use super::lesson::{Lesson, MAX_UNTRIMMED_LESSONS, Tally, exact_hash};
use crate::analysis::Analysis;
use crate::signal::{Finding, SignalId};
use crate::submission::Label;

/// Further copies of one text teach the classifier nothing, so that a campaign cannot swing it.
const MAX_COPIES: usize = 3;
/// Confirmed spam is matched for this long: 180 days.
const CAMPAIGN_SECONDS: i64 = 180 * 86_400;

/// One kind's decisions, found by their texts.
#[derive(Debug)]
pub(super) struct Precedents {
    /// For finding the decisions on near-copies of a text.
    decisions: Index<Decision>,
    /// The decisions on each exact submission, by its [`exact_hash`].
    histories: HashMap<u64, History>,
}

#[derive(Debug)]
struct Decision {
    label: Label,
    at: i64,
}

#[derive(Debug, Default)]
struct History {
    tally: Tally,
    /// Whether the latest decision approved it.
    is_approved: bool,
}

impl Default for Precedents {
    fn default() -> Self {
        Self {
            decisions: Index::new(MAX_UNTRIMMED_LESSONS),
            histories: HashMap::default(),
        }
    }
}

impl Precedents {
    /// Whether several copies of the lesson's text have been given its label already.
    pub fn is_repeat(&self, lesson: &Lesson) -> bool {
        // A decision that reverses the last one on the very same text is news, however often the
        // text had that label before.
        let history = self.histories.get(&lesson.exact_hash);
        if history.is_some_and(|history| history.is_approved == lesson.label.is_spam()) {
            return false;
        }

        let exact_copies = history.map_or(0, |history| history.tally.get(lesson.label));
        exact_copies as usize >= MAX_COPIES || self.count_near_copies(lesson) >= MAX_COPIES
    }

    pub fn add(&mut self, lesson: &Lesson) {
        let &Lesson { label, at, .. } = lesson;

        let history = self.histories.entry(lesson.exact_hash).or_default();
        history.tally.add(label);
        history.is_approved = label == Label::Ham;

        if let Some(sketch) = lesson.sketch {
            self.decisions.insert(sketch, Decision { label, at });
        }
    }

    pub fn finding(&self, analysis: &Analysis, now: i64) -> Option<Finding> {
        self.known_honest(analysis)
            .or_else(|| self.known_spam(analysis, now))
    }

    /// How many near-copies of the lesson's text were given the same label.
    fn count_near_copies(&self, lesson: &Lesson) -> usize {
        let Some(sketch) = &lesson.sketch else {
            return 0;
        };
        self.decisions
            .copies(sketch)
            .iter()
            .filter(|copy| copy.value.label == lesson.label)
            .count()
    }

    /// Only an exact copy counts, or a spammer could add a link to an approved text.
    fn known_honest(&self, analysis: &Analysis) -> Option<Finding> {
        // Submissions without text would all be copies of each other.
        let mut texts = analysis.document.texts();
        if texts.all(|text| text.visible.is_empty()) {
            return None;
        }

        let history = self.histories.get(&exact_hash(analysis.submission()))?;
        if !history.is_approved {
            return None;
        }

        let evidence = "a moderator approved the same submission";
        Some(Finding::new(SignalId::KnownHonest, evidence))
    }

    /// The closest near-copy decides, and of equally close ones the latest.
    fn known_spam(&self, analysis: &Analysis, now: i64) -> Option<Finding> {
        let by_closeness = |a: &NearCopy<Decision>, b: &NearCopy<Decision>| {
            let by_likeness = a.likeness.total_cmp(&b.likeness);
            by_likeness.then(a.value.at.cmp(&b.value.at))
        };
        let closest = self
            .decisions
            .copies(&analysis.sketch()?)
            .into_iter()
            .filter(|copy| now.saturating_sub(copy.value.at) <= CAMPAIGN_SECONDS)
            .max_by(by_closeness)?;
        if !closest.value.label.is_spam() {
            return None;
        }

        let percent = closest.likeness * 100.0;
        let evidence = format!("{percent:.0}% alike to a submission marked as spam");
        Some(Finding::new(SignalId::KnownSpam, evidence))
    }
}

/// Tells which of a run of lessons only repeat earlier ones, without learning from any.
///
/// A caller that keeps a limited number of lessons can thus keep a wave of copies from pushing out
/// the rest. A [`Memory`](super::Memory) tells the same of its own lessons.
#[derive(Debug, Default)]
pub struct Repeats {
    by_kind: HashMap<Box<str>, Precedents>,
}

impl Repeats {
    /// Has seen no lesson.
    pub fn new() -> Self {
        Self::default()
    }

    /// Notes a lesson, and returns whether several copies of it came before.
    pub fn note(&mut self, lesson: &Lesson) -> bool {
        let precedents = self.by_kind.entry(lesson.kind.clone()).or_default();

        let is_repeat = precedents.is_repeat(lesson);
        precedents.add(lesson);
        is_repeat
    }
}
