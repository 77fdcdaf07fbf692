//! Reads stored labels, a page at a time, and makes lessons of them.

use sluicegate_engine::{Engine, Label, Lesson};
use sluicegate_store::{Item, ItemId, LessonFilter, LessonNumber, LessonSpan, SiteId, Store};

use crate::support::Result;

const ITEMS_PER_PAGE: usize = 250;

/// The items whose label changed in a span.
pub(crate) struct LabelPages<'a> {
    store: &'a Store,
    site: SiteId,
    filter: LessonFilter,
    /// What is still to be read. `None` after the last page.
    rest: Option<LessonSpan>,
}

impl<'a> LabelPages<'a> {
    pub fn new(store: &'a Store, site: SiteId, filter: LessonFilter, span: LessonSpan) -> Self {
        Self {
            store,
            site,
            filter,
            rest: Some(span),
        }
    }

    pub async fn next(&mut self) -> Result<Option<Vec<Item>>> {
        let Some(span) = self.rest.take() else {
            return Ok(None);
        };

        let read = self
            .store
            .lessons(self.site, self.filter, span, ITEMS_PER_PAGE);
        let items = read.await?;
        if items.len() == ITEMS_PER_PAGE {
            let after = items.last().and_then(|item| item.lesson);
            self.rest = after.map(|after| LessonSpan { after, ..span });
        }
        Ok(Some(items))
    }
}

/// What an item teaches as it now stands.
pub(super) struct Teaching {
    pub number: LessonNumber,
    pub item: ItemId,
    pub kind: String,
    /// `None` if its label was taken back or erased.
    pub lesson: Option<Lesson>,
    pub spam_images: Vec<String>,
}

impl Teaching {
    fn of(engine: &Engine, item: Item) -> Self {
        let lesson = lesson_of(engine, &item);
        let spam_images = match item.label {
            Some(Label::Spam) => item.extras.0.image_hashes,
            Some(Label::Ham) | None => Vec::new(),
        };

        Self {
            number: item.lesson.unwrap_or(LessonNumber::NONE),
            item: item.id,
            kind: item.kind,
            lesson,
            spam_images,
        }
    }
}

/// `None` if the item teaches nothing.
pub(crate) fn lesson_of(engine: &Engine, item: &Item) -> Option<Lesson> {
    let label = item.taught_label()?;
    let labelled_at = item.labelled_at?;

    let lesson = engine.lesson(item.labelled_body(), label, labelled_at.seconds());
    lesson.ok()
}

pub(super) async fn read_all(mut pages: LabelPages<'_>, engine: &Engine) -> Result<Vec<Teaching>> {
    let mut teachings = Vec::new();
    while let Some(items) = pages.next().await? {
        teachings.extend(items.into_iter().map(|item| Teaching::of(engine, item)));
    }
    Ok(teachings)
}
