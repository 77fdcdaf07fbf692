//! Decodes an image within limits, and hashes it.

use std::fmt::Display;
use std::io::Cursor;
use std::ops::RangeInclusive;

use image::{DynamicImage, GrayImage, ImageDecoder, ImageReader, Limits};
use image_hasher::{HashAlg, HasherConfig};

use crate::site::ImageHash;
use crate::support::{Error, Result};

/// What phones call 50 or 64 megapixels is a little more.
const MAX_MEGAPIXELS: u64 = 65;
const MAX_DECODED_MIB: u64 = 256;
/// A larger image is scaled down to this, which bounds the time that the search for codes takes.
const MAX_SIDE: u32 = 1600;

/// A hash has a bit for each cell of a square grid with this side.
const HASH_SIDE: u32 = 16;
/// A hash with fewer or more bits set comes from a nearly blank image.
const TELLING_BIT_COUNTS: RangeInclusive<u32> = 48..=208;

/// Decodes a file to grey, and scales it down if it is large. `name` is what errors call it.
pub(super) fn decode(file: &[u8], name: &str) -> Result<GrayImage> {
    let mut limits = Limits::default();
    limits.max_alloc = Some(MAX_DECODED_MIB << 20);

    let mut reader = ImageReader::new(Cursor::new(file))
        .with_guessed_format()
        .map_err(|error| unreadable(name, error))?;
    reader.limits(limits);
    let decoder = reader
        .into_decoder()
        .map_err(|error| unreadable(name, error))?;

    // A small file can claim a huge image, so its header is checked before anything is decoded.
    let (width, height) = decoder.dimensions();
    let pixels = u64::from(width) * u64::from(height);
    if pixels > MAX_MEGAPIXELS * 1_000_000 || decoder.total_bytes() > MAX_DECODED_MIB << 20 {
        return Err(Error::TooLarge(format!(
            "{name} is {width} by {height} pixels; the limit is {MAX_MEGAPIXELS} megapixels and \
             {MAX_DECODED_MIB} MiB decoded"
        )));
    }

    let mut image = DynamicImage::from_decoder(decoder).map_err(|error| unreadable(name, error))?;
    if width.max(height) > MAX_SIDE {
        image = image.thumbnail(MAX_SIDE, MAX_SIDE);
    }
    Ok(image.into_luma8())
}

fn unreadable(name: &str, cause: impl Display) -> Error {
    let reason = format!("is not a readable PNG, JPEG, GIF or WebP image: {cause}");
    Error::invalid(name, reason)
}

/// `None` for a tiny or nearly blank image, which would match every other such one.
pub(super) fn perceptual_hash(image: &GrayImage) -> Option<ImageHash> {
    if image.width().min(image.height()) < HASH_SIDE {
        return None;
    }

    let hasher = HasherConfig::new()
        .hash_size(HASH_SIDE, HASH_SIDE)
        .hash_alg(HashAlg::Gradient)
        .to_hasher();
    let bytes: [u8; 32] = hasher
        .hash_image(image)
        .as_bytes()
        .try_into()
        .expect("16 by 16 bits are 32 bytes");

    let set_bits = bytes.iter().map(|byte| byte.count_ones()).sum();
    TELLING_BIT_COUNTS
        .contains(&set_bits)
        .then_some(ImageHash(bytes))
}
