//! What a site has learned and lately seen. This is the engine's [`Memory`] behind locks, keyed by
//! items' ids, with the images of spam beside it.

use std::collections::HashSet;

use parking_lot::RwLock;
use sluicegate_engine::{Analysis, Lesson, Memory, Trace};
use sluicegate_store::{ItemId, Timestamp};
use uuid::Uuid;

use super::lesson_reader::Teaching;
use super::spam_images::{ImageHash, SpamImages};
use crate::support::{During, Result};

/// None of it is stored. It is rebuilt from the items, by [`super::learning`].
#[derive(Default)]
pub(crate) struct SiteMemory {
    /// Kept apart from the traces, so that it can be learned anew while requests use the old one.
    lessons: RwLock<Memory>,
    traces: RwLock<Memory>,
    spam_images: RwLock<SpamImages>,
}

impl SiteMemory {
    /// Adds the findings that come from lessons and from recent near-copies.
    pub fn consult(&self, analysis: &mut Analysis, now: Timestamp) {
        self.lessons.read().consult(analysis, now.seconds());
        self.traces.read().consult(analysis, now.seconds());
    }

    /// The recent items whose text is a near-copy of this one.
    pub fn similar(&self, analysis: &Analysis, limit: usize) -> Vec<ItemId> {
        let keys = self.traces.read().similar(analysis, limit);
        keys.into_iter().map(item_of_key).collect()
    }

    /// Whether several copies of the lesson's text have been given its label already.
    pub fn is_repeat(&self, lesson: &Lesson) -> bool {
        self.lessons.read().is_repeat(lesson)
    }

    pub fn has_spam_image_like(&self, kind: &str, hash: &ImageHash) -> bool {
        self.spam_images.read().has_one_like(kind, hash)
    }

    /// Notes that an item arrived, so that its near-copies are recognised.
    pub fn observe(&self, item: &ItemId, trace: Trace, at: Timestamp) {
        if let Some(key) = key_of_item(item) {
            self.traces.write().observe(key, trace, at.seconds());
        }
    }

    /// Forgets an item's text, and notes the one that replaces it if there is one.
    pub fn replace_trace(&self, item: &ItemId, trace: Option<Trace>, at: Timestamp) {
        let Some(key) = key_of_item(item) else {
            return;
        };

        let mut traces = self.traces.write();
        traces.unobserve(key);
        if let Some(trace) = trace {
            traces.observe(key, trace, at.seconds());
        }
    }

    /// Replaces what these items teach, in order. Only one task may change the lessons at a time.
    pub(super) async fn revise(&self, teachings: Vec<Teaching>) -> Result<()> {
        self.spam_images.write().revise(&teachings);
        let changes = keyed_lessons(teachings);

        let mut all_lessons: Vec<_> = {
            let mut memory = self.lessons.write();
            if !changes.iter().any(|&(key, _)| memory.has_lesson(key)) {
                memory.revise(changes);
                return Ok(());
            }

            let copy = |(key, lesson): (u128, &Lesson)| (key, Some(lesson.clone()));
            memory.lessons().map(copy).collect()
        };

        let changed: HashSet<u128> = changes.iter().map(|&(key, _)| key).collect();
        all_lessons.retain(|(key, _)| !changed.contains(key));
        all_lessons.extend(changes);
        self.learn_anew(all_lessons).await
    }

    /// Forgets all that was taught, and learns this in its place.
    pub(super) async fn replace(&self, teachings: Vec<Teaching>) -> Result<()> {
        let mut spam_images = SpamImages::default();
        spam_images.revise(&teachings);
        *self.spam_images.write() = spam_images;

        self.learn_anew(keyed_lessons(teachings)).await
    }

    /// With many lessons this takes a while, in which verdicts go on from the old ones.
    async fn learn_anew(&self, lessons: Vec<(u128, Option<Lesson>)>) -> Result<()> {
        let learn = move || {
            let mut memory = Memory::new();
            memory.revise(lessons);
            memory
        };
        let learned = tokio::task::spawn_blocking(learn).await;

        *self.lessons.write() = learned.during("learning from labels")?;
        Ok(())
    }
}

fn keyed_lessons(teachings: Vec<Teaching>) -> Vec<(u128, Option<Lesson>)> {
    teachings
        .into_iter()
        .filter_map(|teaching| Some((key_of_item(&teaching.item)?, teaching.lesson)))
        .collect()
}

/// The number by which the engine knows an item. Every id that Sluicegate makes is a UUID, so
/// another comes from a row that was written by hand, and that row is left out.
fn key_of_item(item: &ItemId) -> Option<u128> {
    match Uuid::try_parse(item.as_str()) {
        Ok(uuid) => Some(uuid.as_u128()),
        Err(error) => {
            tracing::warn!(%item, %error, "an item's id is not a UUID, so it is not learned from");
            None
        }
    }
}

fn item_of_key(key: u128) -> ItemId {
    ItemId::new(Uuid::from_u128(key).to_string())
}
