//! Reading items in the order in which their labels changed.

use super::item::Item;
use crate::database::Database;
use crate::error::{During, Result};
use crate::ids::{LessonNumber, SiteId};
use crate::sql::sql;

/// The changes after one number, up to and including another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LessonSpan {
    pub after: LessonNumber,
    pub last: LessonNumber,
}

/// Which of the items whose label changed to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LessonFilter {
    /// Those that have lost their label too.
    All,
    /// Those that have a label, and this [`Item::is_copy`].
    Labelled { is_copy: bool },
}

impl Database {
    /// The first items whose label last changed in a span, in the order of those changes.
    pub async fn lessons(
        &self,
        site: SiteId,
        filter: LessonFilter,
        span: LessonSpan,
        limit: usize,
    ) -> Result<Vec<Item>> {
        let condition = match filter {
            LessonFilter::All => sql!("TRUE"),
            LessonFilter::Labelled { is_copy } => {
                sql!("label IS NOT NULL AND is_copy = :is_copy", is_copy)
            }
        };

        let query = sql!(
            "SELECT * FROM submissions
             WHERE site = :site AND :condition AND lesson > :after AND lesson <= :last
             ORDER BY lesson
             LIMIT :limit",
            site,
            condition,
            after = span.after,
            last = span.last,
            limit,
        );
        self.all(query).await.during("reading lessons")
    }

    /// The number after which the last `count` labels come, of copies or of the other items.
    pub async fn lesson_before_last(
        &self,
        site: SiteId,
        is_copy: bool,
        count: usize,
    ) -> Result<LessonNumber> {
        let query = sql!(
            "SELECT lesson AS value FROM submissions
             WHERE site = :site AND label IS NOT NULL AND is_copy = :is_copy
             ORDER BY lesson DESC
             LIMIT 1 OFFSET :count",
            site,
            is_copy,
            count,
        );
        let lesson = self.value(query).await.during("finding the first lesson")?;
        Ok(lesson.unwrap_or(LessonNumber::NONE))
    }
}
