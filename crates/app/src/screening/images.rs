//! What the images that came with a submission say about it. They are never stored.

use sluicegate_engine::{Analysis, Finding, SignalId, Submission};

use super::image_reader;
use super::qr_codes;
use crate::app::App;
use crate::site::{ImageHash, Site, SiteConfig};
use crate::support::Result;

/// How many images may come with one submission.
pub const MAX_IMAGES: usize = 8;
/// How large each image's file may be.
pub const MAX_IMAGE_BYTES: usize = 10 << 20;

/// What was found in a submission's images.
#[derive(Default)]
pub(super) struct Images {
    count: usize,
    hashes: Vec<ImageHash>,
    /// What their QR codes say.
    qr_codes: Vec<String>,
}

/// Decodes, hashes and searches image files. One that cannot be read fails the request.
pub(super) async fn read(app: &App, site: &Site, files: Vec<Vec<u8>>) -> Result<Images> {
    if files.is_empty() {
        return Ok(Images::default());
    }

    let _turn = site.turn_at_slow_work().await;
    let work = move || read_files(&files);
    app.heavy_work.run("reading images", work).await?
}

fn read_files(files: &[Vec<u8>]) -> Result<Images> {
    let mut images = Images::default();
    for file in files {
        images.count += 1;
        let image = image_reader::decode(file, &format!("image {}", images.count))?;

        images.hashes.extend(image_reader::perceptual_hash(&image));
        images.qr_codes.extend(qr_codes::read(&image));
    }
    Ok(images)
}

impl Images {
    /// Puts what the QR codes say among the fields, where the link checks and moderators see it.
    pub fn describe_in(&self, config: &SiteConfig, submission: &mut Submission) {
        for (number, text) in (1..).zip(&self.qr_codes) {
            let name = format!("qr_code_{number}");
            submission.fields.insert(name, text.replace('\0', ""));
        }

        // An image alone is something to judge, but the engine refuses a submission without text.
        if self.count > 0 && config.engine.kind_of(submission).is_err() {
            let note = format!("{} attached to the submission", self.count);
            submission.fields.insert("images".to_owned(), note);
        }
    }

    pub fn judge(&self, site: &Site, analysis: &mut Analysis) {
        let kind = analysis.submission().kind();
        let is_known_spam = |hash| site.memory.has_spam_image_like(kind, hash);
        if analysis.uses_learning() && self.hashes.iter().any(is_known_spam) {
            let evidence = "an image looks like one from confirmed spam";
            analysis.add(Finding::new(SignalId::KnownSpamImage, evidence));
        }

        if !self.qr_codes.is_empty() {
            analysis.add(Finding::new(SignalId::QrCode, "an image holds a QR code"));
        }
    }

    /// The hashes as an item keeps them, in case it turns out to be spam.
    pub fn stored_hashes(&self) -> Vec<String> {
        self.hashes.iter().map(|hash| hash.to_hex()).collect()
    }
}
