//! The images that came with confirmed spam, as perceptual hashes.

use std::collections::{HashSet, VecDeque};

use sluicegate_store::ItemId;

use super::lesson_reader::Teaching;

/// Of 256 bits. Recompressed and resized copies differ in under 20, and unrelated images in about
/// 128.
const MAX_DIFFERING_BITS: u32 = 32;
/// Past this many, the oldest are forgotten.
const MAX_IMAGES: usize = 20_000;

/// A hash in which images that look alike differ by few bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ImageHash(pub [u8; 32]);

impl ImageHash {
    pub fn to_hex(self) -> String {
        hex::encode(self.0)
    }

    fn from_hex(text: &str) -> Result<Self, hex::FromHexError> {
        let mut bytes = [0; 32];
        hex::decode_to_slice(text, &mut bytes)?;
        Ok(Self(bytes))
    }

    fn differing_bits(&self, other: &Self) -> u32 {
        let pairs = self.0.iter().zip(&other.0);
        pairs.map(|(a, b)| (a ^ b).count_ones()).sum()
    }
}

struct SpamImage {
    item: ItemId,
    kind: String,
    hash: ImageHash,
}

/// Oldest first.
#[derive(Default)]
pub(super) struct SpamImages(VecDeque<SpamImage>);

impl SpamImages {
    /// Replaces what is known of these items' images.
    pub fn revise(&mut self, teachings: &[Teaching]) {
        let changed: HashSet<&ItemId> = teachings.iter().map(|teaching| &teaching.item).collect();
        self.0.retain(|image| !changed.contains(&image.item));

        for teaching in teachings {
            for hash in &teaching.spam_images {
                self.add(&teaching.item, &teaching.kind, hash);
            }
        }

        let excess = self.0.len().saturating_sub(MAX_IMAGES);
        self.0.drain(..excess);
    }

    fn add(&mut self, item: &ItemId, kind: &str, stored_hash: &str) {
        match ImageHash::from_hex(stored_hash) {
            Ok(hash) => self.0.push_back(SpamImage {
                item: item.clone(),
                kind: kind.to_owned(),
                hash,
            }),
            Err(error) => tracing::warn!(%item, %error, "a stored image hash is not readable"),
        }
    }

    pub fn has_one_like(&self, kind: &str, hash: &ImageHash) -> bool {
        let mut images = self.0.iter();
        images.any(|image| {
            image.hash.differing_bits(hash) <= MAX_DIFFERING_BITS && image.kind == kind
        })
    }
}

#[cfg(test)]
mod tests {
    use sluicegate_store::LessonNumber;

    use super::*;

    fn comment_with(spam_images: Vec<String>) -> [Teaching; 1] {
        [Teaching {
            number: LessonNumber::NONE,
            item: ItemId::new("item"),
            kind: "comment".to_owned(),
            lesson: None,
            spam_images,
        }]
    }

    #[test]
    fn a_near_copy_matches_in_its_kind_until_its_item_is_no_longer_spam() {
        let mut near = ImageHash([0; 32]);
        near.0[..4].fill(0xff);
        let mut far = near;
        far.0[4] = 1;
        let mut images = SpamImages::default();

        images.revise(&comment_with(vec![ImageHash([0; 32]).to_hex()]));
        assert!(images.has_one_like("comment", &near));
        assert!(!images.has_one_like("comment", &far));
        assert!(!images.has_one_like("listing", &near));

        images.revise(&comment_with(Vec::new()));
        assert!(!images.has_one_like("comment", &near));
    }
}
