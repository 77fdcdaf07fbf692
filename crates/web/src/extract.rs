//! Extractors whose refusals are problems that name the cause.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use serde::de::DeserializeOwned;
use sluicegate_app::screening::{Incoming, LARGEST_IMAGE_BYTES, MOST_IMAGES};
use sluicegate_app::{Actor, Error};
use sluicegate_engine::MAX_SUBMISSION_BYTES;

use crate::problem::{Problem, Reply};
use crate::{Shared, body};

const LARGEST_MULTIPART: usize = 32 << 20;

pub(crate) fn header_text(headers: &HeaderMap, name: impl header::AsHeaderName) -> &str {
    headers
        .get(name)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default()
}

pub(crate) fn idempotency_key(headers: &HeaderMap) -> Option<String> {
    let key = headers
        .get("idempotency-key")
        .filter(|key| !key.is_empty())?;
    Some(String::from_utf8_lossy(key.as_bytes()).into_owned())
}

/// The holder of the request's bearer key.
pub(crate) struct Caller(pub Actor);

impl FromRequestParts<Arc<Shared>> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, shared: &Arc<Shared>) -> Reply<Self> {
        let credentials = header_text(&parts.headers, header::AUTHORIZATION).split_once(' ');
        let (_, key) = credentials
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .ok_or(Error::Unauthorized(
                "send a key as Authorization: Bearer KEY",
            ))?;
        Ok(Self(shared.app.authenticate(key.trim()).await?))
    }
}

pub(crate) struct JsonBody<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequest<S> for JsonBody<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Reply<Self> {
        body::parse_json(&body::read(request.into_body(), MAX_SUBMISSION_BYTES).await?).map(Self)
    }
}

pub(crate) struct Query<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        parse_form(parts.uri.query().unwrap_or_default().as_bytes()).map(Self)
    }
}

/// An empty value counts as none, since that is how a form sends a field that was left alone.
pub(crate) fn parse_form<T: DeserializeOwned>(encoded: &[u8]) -> Reply<T> {
    let given: Vec<&[u8]> = encoded
        .split(|&byte| byte == b'&')
        .filter(|pair| !pair.ends_with(b"=") || pair.iter().filter(|&&b| b == b'=').count() > 1)
        .collect();
    let given = given.join(&b'&');
    let input = serde_urlencoded::Deserializer::new(form_urlencoded::parse(&given));
    serde_path_to_error::deserialize(input).map_err(|error| body::invalid_at(&error))
}

pub(crate) struct Path<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned + Send> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        path.map(|path| Self(path.0))
            .map_err(|_| Problem::new(StatusCode::NOT_FOUND, "there is nothing with that id"))
    }
}

/// A submission as JSON, or as the `submission` part of a multipart body with `image` parts.
pub(crate) struct SubmissionBody(pub Incoming);

impl<S: Sync> FromRequest<S> for SubmissionBody {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Reply<Self> {
        let (parts, body) = request.into_parts();
        let mut incoming =
            match multer::parse_boundary(header_text(&parts.headers, header::CONTENT_TYPE)) {
                Ok(boundary) => {
                    read_parts(body::read(body, LARGEST_MULTIPART).await?, boundary).await?
                }
                Err(_) => body::parse_json::<sluicegate_engine::Submission>(
                    &body::read(body, MAX_SUBMISSION_BYTES).await?,
                )?
                .into(),
            };
        incoming.idempotency_key = idempotency_key(&parts.headers);
        Ok(Self(incoming))
    }
}

async fn read_parts(bytes: axum::body::Bytes, boundary: String) -> Reply<Incoming> {
    let malformed = |error| {
        Problem::new(
            StatusCode::BAD_REQUEST,
            format!("the multipart body is malformed: {error}"),
        )
    };
    let mut parts =
        multer::Multipart::new(axum::body::Body::from(bytes).into_data_stream(), boundary);
    let (mut submission, mut images) = (None, Vec::new());
    while let Some(part) = parts.next_field().await.map_err(malformed)? {
        let name = part.name().unwrap_or_default().to_owned();
        let bytes = part.bytes().await.map_err(malformed)?;
        match name.as_str() {
            "submission" if bytes.len() > MAX_SUBMISSION_BYTES => {
                return Err(body::too_large("the submission", MAX_SUBMISSION_BYTES));
            }
            "submission" if submission.is_none() => {
                submission = Some(body::parse_json::<sluicegate_engine::Submission>(&bytes)?)
            }
            "image" if bytes.len() > LARGEST_IMAGE_BYTES => {
                return Err(body::too_large("an image", LARGEST_IMAGE_BYTES));
            }
            "image" if images.len() == MOST_IMAGES => {
                return Err(Problem::invalid(
                    "image",
                    format!("there may be at most {MOST_IMAGES}"),
                ));
            }
            "image" => images.push(bytes.to_vec()),
            _ => {
                return Err(Problem::invalid(
                    name,
                    "the parts are one `submission` and any `image`",
                ));
            }
        }
    }
    let mut incoming = Incoming::from(submission.unwrap_or_default());
    incoming.images = images;
    Ok(incoming)
}
