//! Extractors whose refusals are problems that name the cause.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use serde::de::DeserializeOwned;
use sluicegate_app::screening::Incoming;
use sluicegate_app::{Actor, Error, access};
use sluicegate_engine::{MAX_SUBMISSION_BYTES, Submission};

use crate::problem::{Problem, Reply};
use crate::{Shared, allowance, body, multipart};

/// A header's value, or the empty string if it is absent or is not ASCII text.
pub(crate) fn header_text(headers: &HeaderMap, name: impl header::AsHeaderName) -> &str {
    headers
        .get(name)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default()
}

/// The `Idempotency-Key` header, unless it is absent or empty.
pub(crate) fn idempotency_key(headers: &HeaderMap) -> Option<String> {
    let key = headers.get("idempotency-key")?;
    if key.is_empty() {
        return None;
    }
    Some(String::from_utf8_lossy(key.as_bytes()).into_owned())
}

/// The holder of the request's bearer key.
pub(crate) struct Caller(pub Actor);

impl FromRequestParts<Arc<Shared>> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, shared: &Arc<Shared>) -> Reply<Self> {
        let Some(key) = bearer_key(&parts.headers) else {
            return Err(Error::Unauthorized("send a key as Authorization: Bearer KEY").into());
        };

        let actor = access::authenticate(&shared.app, key).await?;
        allowance::note_known_caller();
        Ok(Self(actor))
    }
}

fn bearer_key(headers: &HeaderMap) -> Option<&str> {
    let (scheme, key) = header_text(headers, header::AUTHORIZATION).split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(key.trim())
}

/// A body that is one JSON object, whatever content type it declares.
pub(crate) struct JsonBody<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequest<S> for JsonBody<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Reply<Self> {
        let value = body::read_json(request.into_body(), MAX_SUBMISSION_BYTES).await?;
        Ok(Self(value))
    }
}

/// The query string, as [`parse_form`] reads it.
pub(crate) struct Query<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        let query = parts.uri.query().unwrap_or_default();
        parse_form(query.as_bytes()).map(Self)
    }
}

/// Parses URL-encoded fields. An empty value counts as none, since that is how a form sends a field
/// that was left alone.
pub(crate) fn parse_form<T: DeserializeOwned>(encoded: &[u8]) -> Reply<T> {
    let filled_pairs: Vec<&[u8]> = encoded
        .split(|&byte| byte == b'&')
        .filter(|pair| !has_empty_value(pair))
        .collect();
    let filled = filled_pairs.join(&b'&');

    let deserializer = serde_urlencoded::Deserializer::new(form_urlencoded::parse(&filled));
    serde_path_to_error::deserialize(deserializer).map_err(|error| body::invalid_at(&error))
}

/// Whether the pair is `name=`. A value may itself end in `=`, as Base64 does.
fn has_empty_value(pair: &[u8]) -> bool {
    pair.strip_suffix(b"=")
        .is_some_and(|name| !name.contains(&b'='))
}

/// The parameters in the path. One that does not parse can name nothing, and so gets 404.
pub(crate) struct Path<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned + Send> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        let axum::extract::Path(value) = axum::extract::Path::from_request_parts(parts, state)
            .await
            .map_err(|_| Problem::new(StatusCode::NOT_FOUND, "there is nothing with that id"))?;
        Ok(Self(value))
    }
}

/// A submission as JSON, or as the `submission` part of a multipart body with `image` parts.
pub(crate) struct SubmissionBody(pub Incoming);

impl<S: Sync> FromRequest<S> for SubmissionBody {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Reply<Self> {
        let (parts, body) = request.into_parts();
        let content_type = header_text(&parts.headers, header::CONTENT_TYPE);

        let mut incoming = if let Ok(boundary) = multer::parse_boundary(content_type) {
            multipart::read_submission(body, boundary).await?
        } else {
            let submission: Submission = body::read_json(body, MAX_SUBMISSION_BYTES).await?;
            Incoming::from(submission)
        };

        incoming.idempotency_key = idempotency_key(&parts.headers);
        Ok(Self(incoming))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    fn authorization(value: &str) -> HeaderMap {
        HeaderMap::from_iter([(header::AUTHORIZATION, value.parse().unwrap())])
    }

    #[test]
    fn a_form_field_that_was_left_empty_is_absent() {
        let fields: BTreeMap<String, String> = parse_form(b"name=&token=YQ==&q=a+b").unwrap();

        assert_eq!(fields.get("name"), None);
        assert_eq!(fields["token"], "YQ==");
        assert_eq!(fields["q"], "a b");
    }

    #[test]
    fn only_the_bearer_scheme_carries_a_key() {
        assert_eq!(bearer_key(&authorization("Bearer abc")), Some("abc"));
        assert_eq!(bearer_key(&authorization("bearer  abc ")), Some("abc"));
        assert_eq!(bearer_key(&authorization("Basic abc")), None);
        assert_eq!(bearer_key(&authorization("abc")), None);
    }
}
