//! Reads an image's QR codes, with a bounded effort.
//!
//! The decoder tries every three corner squares together, which takes minutes on a sheet of codes.
//! So it is only ever shown a part of the image that has few such squares.

use std::ops::Range;

use image::GrayImage;
use rqrr::PreparedImage;

use super::qr_finders::{self, Finder};

/// The smallest QR code has this many modules to a side.
const MIN_SIDE: u32 = 21;
const MAX_CODES: usize = 4;
const FINDERS_PER_CODE: usize = 3;
const MAX_FINDERS_AT_ONCE: usize = 6;
/// Only the largest squares are tried as a code's corner, each with its nearest neighbours.
const MAX_CORNERS: usize = 24;
const MAX_NEIGHBOURS: usize = 8;
const MAX_PARTS: usize = 48;
/// For all the parts of one image together.
const MAX_PIXELS_SEARCHED: usize = 5_000_000;

/// What the image's first few readable QR codes say.
pub(super) fn read(image: &GrayImage) -> Vec<String> {
    if image.width().min(image.height()) < MIN_SIDE {
        return Vec::new();
    }

    // The decoder asserts on some degenerate shapes. An image with one simply has no code.
    std::panic::catch_unwind(|| search(image)).unwrap_or_default()
}

fn search(image: &GrayImage) -> Vec<String> {
    let (width, height) = (image.width() as usize, image.height() as usize);
    let shade = |x: usize, y: usize| image.get_pixel(x as u32, y as u32).0[0];
    let two_tone = PreparedImage::prepare_from_greyscale(width, height, shade);
    let is_dark = |x, y| u8::from(two_tone.get_pixel_at(x, y)) != 0;

    let finders = qr_finders::find(width, height, is_dark);
    let whole = Part {
        columns: 0..width,
        rows: 0..height,
    };
    let mut parts = likely_codes(&finders, &whole);
    // A large one, or one with a fourth square, is more likely a chance meeting of several codes.
    parts.sort_by_cached_key(|part| (part.count(&finders), part.pixels()));
    parts.insert(0, whole);
    parts.retain(|part| (FINDERS_PER_CODE..=MAX_FINDERS_AT_ONCE).contains(&part.count(&finders)));

    let mut texts = Vec::new();
    let mut pixels = 0;
    for part in parts.iter().take(MAX_PARTS) {
        pixels += part.pixels();
        let wanted = MAX_CODES.min(finders.len() / FINDERS_PER_CODE);
        if texts.len() >= wanted || pixels > MAX_PIXELS_SEARCHED {
            break;
        }

        for text in part.decode(is_dark) {
            if !texts.contains(&text) {
                texts.push(text);
            }
        }
    }

    texts.truncate(MAX_CODES);
    texts
}

/// A part around each three squares that stand as one code's do.
fn likely_codes(finders: &[Finder], whole: &Part) -> Vec<Part> {
    let mut parts = Vec::new();
    for corner in finders.iter().take(MAX_CORNERS) {
        let mut neighbours = finders.to_vec();
        // A code's own squares are alike, and at least twice their width apart.
        neighbours.retain(|other| {
            is_similar(other.size, corner.size) && distance(corner, other) > 1.7 * corner.size
        });
        neighbours.sort_by(|a, b| distance(corner, a).total_cmp(&distance(corner, b)));
        neighbours.truncate(MAX_NEIGHBOURS);

        for (index, first) in neighbours.iter().enumerate() {
            let others = neighbours[..index].iter();
            let square = others.filter(|second| is_right_angle(corner, first, second));
            parts.extend(square.map(|second| Part::around(corner, first, second, whole)));
        }
    }
    parts
}

fn distance(a: &Finder, b: &Finder) -> f32 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// This leaves room for a photo that was taken at a slant.
fn is_similar(a: f32, b: f32) -> bool {
    a.max(b) < 1.4 * a.min(b)
}

fn is_right_angle(corner: &Finder, a: &Finder, b: &Finder) -> bool {
    let sides = (distance(corner, a), distance(corner, b));
    let product = (a.x - corner.x) * (b.x - corner.x) + (a.y - corner.y) * (b.y - corner.y);
    let cosine = product / (sides.0 * sides.1);

    is_similar(sides.0, sides.1) && cosine.abs() < 0.35
}

/// A rectangle of the image.
struct Part {
    columns: Range<usize>,
    rows: Range<usize>,
}

impl Part {
    fn around(corner: &Finder, a: &Finder, b: &Finder, whole: &Self) -> Self {
        let span = |of: fn(&Finder) -> f32, limit: usize| {
            let fourth_corner = of(a) + of(b) - of(corner);
            let places = [of(corner), of(a), of(b), fourth_corner];
            let start = places.into_iter().fold(f32::MAX, f32::min) - corner.size * 0.8;
            let end = places.into_iter().fold(0.0, f32::max) + corner.size * 0.8;
            start as usize..limit.min(end as usize + 1)
        };

        Self {
            columns: span(|finder| finder.x, whole.columns.end),
            rows: span(|finder| finder.y, whole.rows.end),
        }
    }

    fn pixels(&self) -> usize {
        self.columns.len() * self.rows.len()
    }

    fn count(&self, finders: &[Finder]) -> usize {
        let is_inside = |finder: &&Finder| {
            self.columns.contains(&(finder.x as usize)) && self.rows.contains(&(finder.y as usize))
        };
        finders.iter().filter(is_inside).count()
    }

    fn decode(&self, is_dark: impl Fn(usize, usize) -> bool) -> Vec<String> {
        let is_dark_here = |x, y| is_dark(self.columns.start + x, self.rows.start + y);
        let mut part =
            PreparedImage::prepare_from_bitmap(self.columns.len(), self.rows.len(), is_dark_here);

        let grids = part.detect_grids();
        let decoded = grids.iter().filter_map(|grid| grid.decode().ok());
        decoded.map(|(_, text)| text).collect()
    }
}
