//! What follows from one kind's lessons: a correction to the model, precedents and domain records.

use super::correction;
use super::domains::DomainRecords;
use super::learner::Learner;
use super::lesson::Lesson;
use super::precedents::Precedents;
use crate::analysis::Analysis;
use crate::signal::{Finding, SignalId};

/// The state that follows from a list of lessons, in order.
#[derive(Debug, Default)]
pub(super) struct Taught {
    learner: Learner,
    precedents: Precedents,
    domains: DomainRecords,
}

impl Taught {
    pub fn is_repeat(&self, lesson: &Lesson) -> bool {
        self.precedents.is_repeat(lesson)
    }

    /// Returns whether the lesson was novel, and not just another copy of earlier ones.
    pub fn apply(&mut self, lesson: &Lesson) -> bool {
        let is_novel = !self.is_repeat(lesson);
        if is_novel {
            self.learner.learn(lesson);
        }

        self.precedents.add(lesson);
        self.domains.record(&lesson.domain_hashes, lesson.label);
        is_novel
    }

    pub fn findings(&self, analysis: &Analysis, now: i64) -> [Option<Finding>; 3] {
        let precedent = self.precedents.finding(analysis, now);
        let reputation = self.domains.finding(analysis);

        let is_spam_domain = |finding: &Finding| finding.id == SignalId::SpamDomain;
        let has_spam_domain = reputation.as_ref().is_some_and(is_spam_domain);
        let correction = correction::finding(&self.learner, analysis, has_spam_domain);

        [correction, precedent, reputation]
    }
}
