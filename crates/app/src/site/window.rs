//! Which of a site's labels it learns from.
//!
//! That follows from the stored labels alone, so a node that has just started learns from the same
//! ones as a node that saw them all being given.

use sluicegate_engine::MAX_LESSONS;
use sluicegate_store::{LessonFilter, LessonNumber, LessonSpan, SiteId, Store};

use crate::support::Result;

/// Copies are counted apart, so that no wave of them pushes the other labels out.
const MAX_COPIES: usize = 1400;
/// Dropping a label means learning all the rest again, so the window moves in steps of this many.
const STEP: i64 = 500;

// The engine would drop lessons by a rule of its own from a quarter above its limit.
const _: () = assert!(MAX_COPIES + 2 * STEP as usize <= MAX_LESSONS / 4);

/// The numbers after which a site's labels count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    originals_after: LessonNumber,
    copies_after: LessonNumber,
}

impl Window {
    pub async fn of(store: &Store, site: SiteId) -> Result<Self> {
        let originals_after = store.lesson_before_last(site, false, MAX_LESSONS).await?;
        let copies_after = store.lesson_before_last(site, true, MAX_COPIES).await?;

        Ok(Self {
            originals_after: round_down(originals_after),
            copies_after: round_down(copies_after),
        })
    }

    /// What to read in order to have all its labels, up to the change numbered `last`.
    pub fn parts(self, last: LessonNumber) -> [(LessonFilter, LessonSpan); 2] {
        [(false, self.originals_after), (true, self.copies_after)].map(|(is_copy, after)| {
            let filter = LessonFilter::Labelled { is_copy };
            (filter, LessonSpan { after, last })
        })
    }
}

fn round_down(number: LessonNumber) -> LessonNumber {
    LessonNumber::new(number.get() / STEP * STEP)
}
