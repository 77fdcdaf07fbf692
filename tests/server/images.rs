//! Images that come with a submission.

use std::io::Cursor;

use image::{GrayImage, ImageFormat, Luma};
use serde_json::{Value, json};

use crate::harness::*;

fn encode(image: &GrayImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// A square pattern. The same pace gives the same picture at any size.
fn waves(side: u32, pace: f32) -> GrayImage {
    let wave = |at: u32, pace: f32| (at as f32 / side as f32 * pace).sin();
    GrayImage::from_fn(side, side, |x, y| {
        Luma([(128.0 + 110.0 * wave(x, pace) * wave(y, pace * 0.7)) as u8])
    })
}

fn qr_code(url: &str) -> GrayImage {
    const MARGIN_CELLS: u32 = 4;
    const CELL_PIXELS: u32 = 5;

    let code = qrcode::QrCode::new(url).unwrap();
    let width = code.width() as u32;
    let inside = MARGIN_CELLS..MARGIN_CELLS + width;
    let is_dark = |x: u32, y: u32| {
        if !inside.contains(&x) || !inside.contains(&y) {
            return false;
        }
        let cell = ((x - MARGIN_CELLS) as usize, (y - MARGIN_CELLS) as usize);
        code[cell] == qrcode::Color::Dark
    };

    let side = (width + 2 * MARGIN_CELLS) * CELL_PIXELS;
    GrayImage::from_fn(side, side, |x, y| {
        if is_dark(x / CELL_PIXELS, y / CELL_PIXELS) {
            Luma([0])
        } else {
            Luma([255])
        }
    })
}

fn form_part(name: &str, bytes: &[u8]) -> Vec<u8> {
    let head = format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n");
    [head.as_bytes(), bytes, b"\r\n"].concat()
}

fn send(server: &Server, submission: Value, images: &[Vec<u8>]) -> Reply {
    let mut body = Vec::new();
    for image in images {
        body.extend(form_part("image", image));
    }
    body.extend(form_part("submission", submission.to_string().as_bytes()));
    body.extend(b"--cut--\r\n");

    let content_type = ("content-type", "multipart/form-data; boundary=cut");
    server.send("POST", "/v1/submissions", &[content_type], body)
}

#[test]
fn a_resized_copy_of_a_spam_image_is_caught_and_other_images_are_not() {
    let original = encode(&waves(128, 17.0), ImageFormat::Png);
    let copy = encode(&waves(96, 17.0), ImageFormat::Jpeg);
    let other = encode(&waves(128, 29.0), ImageFormat::Png);
    let blank = encode(&GrayImage::new(64, 64), ImageFormat::Png);

    let server = Server::start();
    let spam = send(&server, json!({}), &[original, blank.clone()]).ok();
    server.decide(&spam, "spam");
    let server = server.restart();

    let submit = |image| send(&server, json!({"content": HONEST}), &[image]).ok();
    assert_fired(&submit(copy.clone()), "image.known_spam");
    assert_not_fired(&submit(other), "image.known_spam");
    assert_not_fired(&submit(blank), "image.known_spam");

    server.decide(&spam, "undo");
    assert_not_fired(&submit(copy), "image.known_spam");
}

#[test]
fn a_qr_code_is_read_as_a_link() {
    let server = Server::start();
    let image = encode(&qr_code("https://gclnk.com/offer"), ImageFormat::Png);

    let item = send(&server, json!({"content": HONEST}), &[image]).ok();

    assert_fired(&item, "image.qr_code");
    assert_fired(&item, "link.known_spam_domain");
}

#[test]
fn codes_are_read_side_by_side_and_on_a_whole_sheet() {
    let server = Server::start();
    let codes_in = |name| {
        let image = std::fs::read(sample(name)).unwrap();
        let item = send(&server, json!({"content": HONEST}), &[image]).ok();
        item["fields"].as_object().map_or(0, serde_json::Map::len)
    };

    assert_eq!(codes_in("qr-four-aligned.png"), 4);
    assert_ne!(codes_in("qr-sheet-196.png"), 0);
}

#[test]
fn a_file_field_that_was_left_empty_is_no_image() {
    let server = Server::start();

    assert_eq!(
        send(&server, json!({"content": HONEST}), &[Vec::new()]).status,
        201
    );
}

/// Only the header of a GIF of 60,000 by 60,000 pixels.
const HUGE_GIF: &[u8] =
    b"GIF89a\x60\xea\x60\xea\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;";

#[track_caller]
fn assert_refused(server: &Server, images: &[Vec<u8>], status: u16, cause: &str) {
    let reply = send(server, json!({"content": HONEST}), images);

    assert_eq!(reply.status, status, "{}", reply.text);
    assert_contains(&reply.text, cause);
}

#[test]
fn images_past_the_limits_are_refused_before_they_are_decoded() {
    let server = Server::start();
    let small = encode(&waves(32, 5.0), ImageFormat::Png);
    let too_heavy = vec![0; (10 << 20) + 1];
    let too_many = vec![small.clone(); 9];
    let cut_short = small[..small.len() / 2].to_vec();

    assert_refused(&server, &[HUGE_GIF.to_vec()], 413, "megapixels");
    assert_refused(&server, &[too_heavy], 413, "10 MiB");
    assert_refused(&server, &too_many, 422, "at most 8");
    assert_refused(&server, &[cut_short], 422, "image 1");
}
