//! The images that came with confirmed spam, as perceptual hashes.

use std::collections::VecDeque;

use sluicegate_store::ItemId;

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

/// Each hash with the item that it came with, oldest first.
#[derive(Default)]
pub(super) struct SpamImages(VecDeque<(ItemId, ImageHash)>);

impl SpamImages {
    /// Replaces what is known of an item's images with these stored hashes.
    pub fn set(&mut self, item: &ItemId, hashes: &[String]) {
        self.0.retain(|(other, _)| other != item);

        for hash in hashes {
            match ImageHash::from_hex(hash) {
                Ok(hash) => self.0.push_back((item.clone(), hash)),
                Err(error) => tracing::warn!(%item, %error, "a stored image hash is not readable"),
            }
        }

        let excess = self.0.len().saturating_sub(MAX_IMAGES);
        self.0.drain(..excess);
    }

    pub fn has_one_like(&self, hash: &ImageHash) -> bool {
        self.0
            .iter()
            .any(|(_, known)| known.differing_bits(hash) <= MAX_DIFFERING_BITS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_copy_matches_until_its_item_is_no_longer_spam() {
        let item = ItemId::new("item");
        let mut near = ImageHash([0; 32]);
        near.0[..4].fill(0xff);
        let mut far = near;
        far.0[4] = 1;
        let mut images = SpamImages::default();

        images.set(&item, &[ImageHash([0; 32]).to_hex()]);
        assert!(images.has_one_like(&near));
        assert!(!images.has_one_like(&far));

        images.set(&item, &[]);
        assert!(!images.has_one_like(&near));
    }
}
