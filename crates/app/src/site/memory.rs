//! What a site has learned and lately seen. This is the engine's [`Memory`] behind a lock, keyed by
//! items' ids, with the images of spam beside it.

use parking_lot::RwLock;
use sluicegate_engine::{Analysis, Lesson, Memory, Trace};
use sluicegate_store::{ItemId, Timestamp};
use uuid::Uuid;

use super::spam_images::{ImageHash, SpamImages};

/// None of it is stored. It is rebuilt from the items, by [`super::learning`].
#[derive(Default)]
pub(crate) struct SiteMemory {
    texts: RwLock<Memory>,
    spam_images: RwLock<SpamImages>,
}

impl SiteMemory {
    /// Adds the findings that come from lessons and from recent near-copies.
    pub fn consult(&self, analysis: &mut Analysis, now: Timestamp) {
        self.texts.read().consult(analysis, now.seconds());
    }

    /// The recent items whose text is a near-copy of this one.
    pub fn similar(&self, analysis: &Analysis, limit: usize) -> Vec<ItemId> {
        let keys = self.texts.read().similar(analysis, limit);
        keys.into_iter().map(item_of_key).collect()
    }

    pub fn has_spam_image_like(&self, hash: &ImageHash) -> bool {
        self.spam_images.read().has_one_like(hash)
    }

    /// Notes that an item arrived, so that its near-copies are recognised.
    pub fn observe(&self, item: &ItemId, trace: Trace, at: Timestamp) {
        if let Some(key) = key_of_item(item) {
            self.texts.write().observe(key, trace, at.seconds());
        }
    }

    /// Forgets an item's text, and notes the one that replaces it if there is one.
    pub fn replace_trace(&self, item: &ItemId, trace: Option<Trace>, at: Timestamp) {
        let Some(key) = key_of_item(item) else {
            return;
        };

        let mut texts = self.texts.write();
        texts.unobserve(key);
        if let Some(trace) = trace {
            texts.observe(key, trace, at.seconds());
        }
    }

    /// Replaces items' lessons, in order. `None` takes an item's lesson back.
    pub(super) fn revise(&self, lessons: Vec<(ItemId, Option<Lesson>)>) {
        let by_key: Vec<_> = lessons
            .into_iter()
            .filter_map(|(item, lesson)| Some((key_of_item(&item)?, lesson)))
            .collect();

        if !by_key.is_empty() {
            self.texts.write().revise(by_key);
        }
    }

    /// Replaces the images of an item that count as spam's.
    pub(super) fn set_spam_images(&self, item: &ItemId, hashes: &[String]) {
        self.spam_images.write().set(item, hashes);
    }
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
