//! How far a kind's spam lessons may go beyond what is particular to them.
//!
//! From spam alone, a site cannot tell what marks its spam from what marks all its traffic. Two
//! things make it safe to generalise: moderators who also approve ordinary text, which would undo
//! a step too far, and a kind that the model knows only from written examples.

use super::lesson::Lesson;
use crate::policy::Profile;

/// The share that the latest lesson has in the running mean. About twenty lessons count.
const RECENCY: f32 = 0.05;
/// Ordinary approvals give all the boldness that they can from this share of the recent lessons.
const ENOUGH_APPROVALS: f32 = 0.15;
/// The boldness that they then give.
pub(super) const WATCHED: f32 = 0.5;
/// With this many spam lessons, half of the boldness that a little-known kind starts with is gone,
/// since together they reach far enough without it.
const HALF_SPENT_LESSONS: f32 = 50.0;

#[derive(Debug, Default)]
pub(super) struct Boldness {
    /// The share of the recent lessons that approved what the engine had allowed anyway.
    ordinary_approvals: f32,
    spam_lessons: f32,
}

impl Boldness {
    pub fn note(&mut self, lesson: &Lesson) {
        let is_spam = lesson.label.is_spam();
        let is_ordinary = f32::from(!is_spam && !lesson.is_mistake);

        self.ordinary_approvals += RECENCY * (is_ordinary - self.ordinary_approvals);
        self.spam_lessons += f32::from(is_spam);
    }

    /// From 0 to 1.
    pub fn level(&self, profile: Profile) -> f32 {
        let from_approvals = WATCHED * (self.ordinary_approvals / ENOUGH_APPROVALS).min(1.0);
        if profile.is_conversation() {
            return from_approvals;
        }

        let spent = (self.spam_lessons / HALF_SPENT_LESSONS).powi(2);
        from_approvals.max(1.0 / (1.0 + spent))
    }
}
