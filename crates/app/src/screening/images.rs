//! Images sent with a submission. They are hashed and searched for QR codes, and never stored.

use std::collections::VecDeque;
use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageDecoder, ImageReader, Limits};
use image_hasher::{HashAlg, HasherConfig};
use sluicegate_engine::{Analysis, Finding, SignalId, Submission};

use crate::{App, Error, Result, Site, SiteConfig};

pub const MOST_IMAGES: usize = 8;
pub const LARGEST_IMAGE_BYTES: usize = 10 << 20;
const MOST_PIXELS: u64 = 50_000_000;
const LARGEST_DECODED_BYTES: u64 = 256 << 20;
/// Larger images are scaled down before the search for QR codes, which bounds its time.
const LONGEST_SEARCHED_SIDE: u32 = 1600;
const MOST_CODES: usize = 4;
/// Of 256 bits. Recompressed and resized copies differ in under 20, and unrelated images in about 128.
const MOST_DIFFERING_BITS: u32 = 32;
const MOST_SPAM_IMAGES: usize = 20_000;

type Hash = [u8; 32];

/// The hashes of the images on confirmed spam, by submission.
#[derive(Default)]
pub(crate) struct SpamImages(VecDeque<(u128, Hash)>);

impl SpamImages {
    pub fn set<'a>(&mut self, submission: u128, hashes: impl Iterator<Item = &'a String>) {
        self.0.retain(|&(other, _)| other != submission);
        self.0.extend(
            hashes.filter_map(|hash| Some((submission, hex::decode(hash).ok()?.try_into().ok()?))),
        );
        self.0
            .drain(..self.0.len().saturating_sub(MOST_SPAM_IMAGES));
    }

    fn has_likeness_of(&self, hash: &Hash) -> bool {
        let distance = |other: &Hash| {
            hash.iter()
                .zip(other)
                .map(|(a, b)| (a ^ b).count_ones())
                .sum::<u32>()
        };
        self.0
            .iter()
            .any(|(_, other)| distance(other) <= MOST_DIFFERING_BITS)
    }
}

/// What a submission's images showed.
#[derive(Default)]
pub(super) struct Seen {
    count: usize,
    hashes: Vec<Hash>,
    codes: Vec<String>,
}

impl Seen {
    /// Puts what the QR codes say among the fields, where the link signals and the moderators see it.
    pub fn describe(&self, config: &SiteConfig, submission: &mut Submission) {
        for (number, code) in (1..).zip(&self.codes) {
            submission
                .fields
                .insert(format!("qr_code_{number}"), code.replace('\0', ""));
        }
        // An image alone is something to judge.
        if self.count > 0 && config.engine.kind_of(submission).is_err() {
            submission.fields.insert(
                "images".to_owned(),
                format!("{} attached to the submission", self.count),
            );
        }
    }

    pub fn judge(&self, site: &Site, analysis: &mut Analysis) {
        if self
            .hashes
            .iter()
            .any(|hash| site.spam_images.read().has_likeness_of(hash))
        {
            analysis.add(Finding::new(
                SignalId::KnownSpamImage,
                "an image looks like one from confirmed spam",
            ));
        }
        if !self.codes.is_empty() {
            analysis.add(Finding::new(SignalId::QrCode, "an image holds a QR code"));
        }
    }

    pub fn hashes(&self) -> Vec<String> {
        self.hashes.iter().map(hex::encode).collect()
    }
}

impl App {
    pub(super) async fn read_images(&self, images: Vec<Vec<u8>>) -> Result<Seen> {
        if images.is_empty() {
            return Ok(Seen::default());
        }
        self.run_heavy(move || {
            let mut seen = Seen {
                count: images.len(),
                ..Seen::default()
            };
            for (number, bytes) in (1..).zip(&images) {
                let image = decode(bytes, &format!("image {number}"))?;
                seen.hashes.extend(perceptual_hash(&image));
                seen.codes.extend(qr_codes(&image));
            }
            Ok(seen)
        })
        .await?
    }
}

fn decode(bytes: &[u8], name: &str) -> Result<GrayImage> {
    let unreadable = |error: &dyn std::fmt::Display| {
        Error::invalid(
            name,
            format!("is not a readable PNG, JPEG, GIF or WebP image: {error}"),
        )
    };
    let mut reader = ImageReader::new(Cursor::new(bytes))
        .with_guessed_format()
        .map_err(|error| unreadable(&error))?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(LARGEST_DECODED_BYTES);
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(|error| unreadable(&error))?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MOST_PIXELS
        || decoder.total_bytes() > LARGEST_DECODED_BYTES
    {
        return Err(Error::TooLarge(format!(
            "{name} is {width} by {height} pixels; the limit is 50 megapixels and 256 MiB decoded"
        )));
    }
    let image = DynamicImage::from_decoder(decoder).map_err(|error| unreadable(&error))?;
    let side = LONGEST_SEARCHED_SIDE;
    Ok(if width.max(height) > side {
        image.thumbnail(side, side)
    } else {
        image
    }
    .into_luma8())
}

/// `None` for a nearly blank image, which would match every other.
fn perceptual_hash(image: &GrayImage) -> Option<Hash> {
    if image.width().min(image.height()) < 16 {
        return None;
    }
    let hasher = HasherConfig::new()
        .hash_size(16, 16)
        .hash_alg(HashAlg::Gradient)
        .to_hasher();
    let hash: Hash = hasher.hash_image(image).as_bytes().try_into().ok()?;
    let set_bits: u32 = hash.iter().map(|byte| byte.count_ones()).sum();
    (48..=208).contains(&set_bits).then_some(hash)
}

fn qr_codes(image: &GrayImage) -> Vec<String> {
    let search = || {
        let shade = |x: usize, y: usize| image.get_pixel(x as u32, y as u32).0[0];
        let mut prepared = rqrr::PreparedImage::prepare_from_greyscale(
            image.width() as usize,
            image.height() as usize,
            shade,
        );
        let grids = prepared.detect_grids();
        grids
            .iter()
            .filter_map(|grid| grid.decode().ok())
            .map(|(_, text)| text)
            .take(MOST_CODES)
            .collect()
    };
    // The detector asserts on some degenerate shapes; such an image simply has no code.
    if image.width().min(image.height()) < 21 {
        Vec::new()
    } else {
        std::panic::catch_unwind(search).unwrap_or_default()
    }
}
