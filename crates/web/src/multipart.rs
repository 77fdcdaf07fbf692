//! Reads a submission that comes with images, as `multipart/form-data`.

use axum::body::Body;
use axum::http::StatusCode;
use multer::Multipart;
use sluicegate_app::screening::{Incoming, MAX_IMAGE_BYTES, MAX_IMAGES};
use sluicegate_engine::{MAX_SUBMISSION_BYTES, Submission};

use crate::body::{self, MIB};
use crate::problem::{Problem, Reply};

const MAX_MULTIPART_BYTES: usize = 32 * MIB;

/// Reads at most one `submission` part, and any `image` parts.
pub(crate) async fn read_submission(body: Body, boundary: String) -> Reply<Incoming> {
    // The body is read whole first, so that the limits on size, time and memory apply to it.
    let bytes = body::read(body, MAX_MULTIPART_BYTES).await?;
    let mut multipart = Multipart::new(Body::from(bytes).into_data_stream(), boundary);

    let mut parts = Parts::default();
    while let Some(field) = multipart.next_field().await.map_err(malformed)? {
        let name = field.name().unwrap_or_default().to_owned();
        let content = field.bytes().await.map_err(malformed)?;

        match name.as_str() {
            "submission" => parts.add_submission(&content)?,
            // A browser sends this when no file was chosen.
            "image" if content.is_empty() => {}
            "image" => parts.add_image(&content)?,
            other => return Err(unexpected_part(other)),
        }
    }

    let mut incoming = Incoming::from(parts.submission.unwrap_or_default());
    incoming.images = parts.images;
    Ok(incoming)
}

/// The parts that have been read so far.
#[derive(Default)]
struct Parts {
    submission: Option<Submission>,
    images: Vec<Vec<u8>>,
}

impl Parts {
    fn add_submission(&mut self, json: &[u8]) -> Reply<()> {
        if json.len() > MAX_SUBMISSION_BYTES {
            return Err(body::too_large("the submission", MAX_SUBMISSION_BYTES));
        }
        if self.submission.is_some() {
            return Err(unexpected_part("submission"));
        }

        self.submission = Some(body::parse_json(json)?);
        Ok(())
    }

    fn add_image(&mut self, image: &[u8]) -> Reply<()> {
        if image.len() > MAX_IMAGE_BYTES {
            return Err(body::too_large("an image", MAX_IMAGE_BYTES));
        }
        if self.images.len() == MAX_IMAGES {
            let reason = format!("there may be at most {MAX_IMAGES}");
            return Err(Problem::invalid("image", reason));
        }

        self.images.push(image.to_vec());
        Ok(())
    }
}

fn unexpected_part(name: &str) -> Problem {
    Problem::invalid(name, "the parts are one `submission` and any `image`")
}

pub(crate) fn malformed(error: multer::Error) -> Problem {
    let detail = format!("the multipart body is malformed: {error}");
    Problem::new(StatusCode::BAD_REQUEST, detail)
}
