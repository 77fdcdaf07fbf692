//! What follows from a site's lessons: a correction to the model, precedents and domain records.

use foldhash::HashMap;

use super::domains::DomainRecords;
use super::index::{Index, NearCopy};
use super::learner::{Features, Learner};
use super::lesson::{Lesson, MAX_UNTRIMMED_LESSONS, Tally, exact_hash};
use crate::analysis::Analysis;
use crate::model::{Leaning, limit};
use crate::signal::{Finding, SignalId};
use crate::submission::Label;

/// Further copies of one text teach the classifier nothing, so that a campaign cannot swing it.
const MAX_COPIES: usize = 3;
/// Confirmed spam is matched for this long: 180 days.
const CAMPAIGN_SECONDS: i64 = 180 * 86_400;
/// A smaller correction, in log-odds, is not worth a signal.
const MIN_CORRECTION: f32 = 0.05;

/// The state that follows from a list of lessons, in order.
#[derive(Debug)]
pub(super) struct Taught {
    lesson_count: usize,
    learner: Learner,
    /// For finding the decisions on near-copies of a text.
    decisions: Index<Decision>,
    /// The decisions on each exact submission, by its [`exact_hash`].
    histories: HashMap<u64, History>,
    domains: DomainRecords,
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

impl Default for Taught {
    fn default() -> Self {
        Self {
            lesson_count: 0,
            learner: Learner::default(),
            decisions: Index::new(MAX_UNTRIMMED_LESSONS),
            histories: HashMap::default(),
            domains: DomainRecords::default(),
        }
    }
}

impl Taught {
    /// Returns whether the lesson was novel, and not just another copy of earlier ones.
    pub fn apply(&mut self, lesson: &Lesson) -> bool {
        let label = lesson.label;
        self.lesson_count += 1;

        let history = self.histories.entry(lesson.exact_hash).or_default();
        let exact_copies = history.tally.get(label) as usize;
        history.tally.add(label);
        history.is_approved = label == Label::Ham;

        let is_novel = self.count_near_copies(lesson).max(exact_copies) < MAX_COPIES;
        if is_novel {
            self.learner.learn(&lesson.features, lesson.log_odds, label);
        }

        self.domains.record(&lesson.domain_hashes, label);
        if let Some(sketch) = lesson.sketch {
            let at = lesson.at;
            self.decisions.insert(sketch, Decision { label, at });
        }
        is_novel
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

    pub fn findings(&self, analysis: &Analysis, now: i64) -> [Option<Finding>; 3] {
        if self.lesson_count == 0 {
            return [None, None, None];
        }

        let correction = self.correction(analysis);
        let precedent = self
            .known_honest(analysis)
            .or_else(|| self.known_spam(analysis, now));
        let reputation = self.domains.finding(analysis);
        [correction, precedent, reputation]
    }

    fn correction(&self, analysis: &Analysis) -> Option<Finding> {
        let correction = self.learner.correction(&Features::of(&analysis.tokens));
        let strength = if correction > 0.0 {
            // Suspicion must first outweigh all of the model's trust, and not only the part of it
            // that the floor lets show.
            let profile = analysis.document.profile;
            limit(analysis.estimate + correction, profile) - limit(analysis.estimate, profile)
        } else {
            correction
        };

        let is_worth_showing = strength.abs() >= MIN_CORRECTION;
        if !is_worth_showing {
            return None;
        }

        let like = Leaning::of(strength).phrase();
        let count = self.lesson_count;
        let plural = if count == 1 { "" } else { "s" };
        let evidence = format!("{like} on this site, after {count} decision{plural}");
        Some(Finding::new(SignalId::Learned, evidence).with_strength(strength))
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
