use std::io::Cursor;

use image::{GrayImage, ImageFormat, Luma};
use serde_json::{Value, json};

use crate::harness::*;

fn encode(image: &GrayImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn waves(side: u32, pace: f32) -> GrayImage {
    let wave = |at: u32, pace: f32| (at as f32 / side as f32 * pace).sin();
    GrayImage::from_fn(side, side, |x, y| {
        Luma([(128.0 + 110.0 * wave(x, pace) * wave(y, pace * 0.7)) as u8])
    })
}

fn send(server: &Server, submission: Value, images: &[Vec<u8>]) -> Reply {
    let part = |name: &str, bytes: &[u8]| {
        [
            format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n").as_bytes(),
            bytes,
            b"\r\n",
        ]
        .concat()
    };
    let parts = images
        .iter()
        .flat_map(|image| part("image", image))
        .chain(part("submission", submission.to_string().as_bytes()));
    server.send(
        "POST",
        "/v1/submissions",
        &[("content-type", "multipart/form-data; boundary=cut")],
        parts.chain(*b"--cut--\r\n").collect::<Vec<_>>(),
    )
}

#[test]
fn a_resized_copy_of_a_spam_image_is_caught_and_other_images_are_not() {
    let server = Server::start();
    let blank = encode(&GrayImage::new(64, 64), ImageFormat::Png);
    let spam = send(
        &server,
        json!({}),
        &[encode(&waves(128, 17.0), ImageFormat::Png), blank.clone()],
    )
    .ok();
    server.decide(&spam, "spam");
    let server = server.restart();
    let matches = |image: Vec<u8>| {
        fired(
            &send(&server, json!({"content": HONEST}), &[image]).ok(),
            "image.known_spam",
        )
    };
    let copy = encode(&waves(96, 17.0), ImageFormat::Jpeg);
    assert_eq!(
        [
            copy.clone(),
            encode(&waves(128, 29.0), ImageFormat::Png),
            blank
        ]
        .map(matches),
        [true, false, false]
    );
    server.decide(&spam, "undo");
    assert!(!matches(copy));
}

#[test]
fn a_qr_code_is_read_as_a_link() {
    let code = qrcode::QrCode::new("https://gclnk.com/offer").unwrap();
    let width = code.width() as u32;
    let is_dark = |x: u32, y: u32| {
        (4..width + 4).contains(&x)
            && (4..width + 4).contains(&y)
            && code[(x as usize - 4, y as usize - 4)] == qrcode::Color::Dark
    };
    let image = GrayImage::from_fn((width + 8) * 5, (width + 8) * 5, |x, y| {
        Luma([if is_dark(x / 5, y / 5) { 0 } else { 255 }])
    });
    let item = send(
        &Server::start(),
        json!({"content": HONEST}),
        &[encode(&image, ImageFormat::Png)],
    )
    .ok();
    assert!(
        fired(&item, "image.qr_code") && fired(&item, "link.known_spam_domain"),
        "{item}"
    );
}

#[test]
fn images_past_the_limits_are_refused_before_they_are_decoded() {
    let server = Server::start();
    let small = encode(&waves(32, 5.0), ImageFormat::Png);
    // Only the header of a GIF of 60,000 by 60,000 pixels.
    let huge =
        b"GIF89a\x60\xea\x60\xea\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;"
            .to_vec();
    for (images, status, cause) in [
        (vec![huge], 413, "megapixels"),
        (vec![vec![0; (10 << 20) + 1]], 413, "10 MiB"),
        (vec![small.clone(); 9], 422, "at most 8"),
        (vec![small[..small.len() / 2].to_vec()], 422, "image 1"),
    ] {
        let reply = send(&server, json!({"content": HONEST}), &images);
        assert!(
            reply.status == status && reply.text.contains(cause),
            "{}",
            reply.text
        );
    }
}
