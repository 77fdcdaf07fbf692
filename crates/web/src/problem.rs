//! The one mapping from errors to HTTP, as `application/problem+json`.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use sluicegate_app::{Challenge, Error};
use utoipa::ToSchema;

pub(crate) const CONTENT_TYPE: &str = "application/problem+json";

/// Parsers quote the input that they refuse, which can be a megabyte. A text longer than this
/// keeps only its head and its tail, where the parser says what it expected.
const MAX_DETAIL_BYTES: usize = 600;
const KEPT_HEAD_BYTES: usize = 200;
const KEPT_TAIL_BYTES: usize = 300;

const OVERLOAD_RETRY_AFTER_SECONDS: u64 = 1;

/// What a handler or an extractor returns.
pub(crate) type Reply<T> = Result<T, Problem>;

/// The cause of a 5xx, for the log and not for the caller. It travels in the response's extensions.
#[derive(Clone, Debug)]
pub(crate) struct Fault(pub String);

/// An error, as RFC 9457 describes it.
#[derive(Debug, Serialize, ToSchema)]
pub(crate) struct Problem {
    pub title: &'static str,
    pub status: u16,
    /// The cause, in words.
    pub detail: String,
    /// The field at fault, such as `context.ip`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// With 428: what the visitor must solve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub challenge: Option<Box<Challenge>>,
    /// In seconds.
    #[serde(skip)]
    retry_after: Option<u64>,
    #[serde(skip)]
    fault: Option<Box<Fault>>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl AsRef<str>) -> Self {
        Self {
            title: status.canonical_reason().unwrap_or("Error"),
            status: status.as_u16(),
            detail: shorten(detail.as_ref()),
            field: None,
            challenge: None,
            retry_after: None,
            fault: None,
        }
    }

    /// A 422 that names the field at fault.
    pub fn invalid(field: impl Into<String>, reason: impl ToString) -> Self {
        Error::invalid(field, reason).into()
    }

    /// A 503 that asks the caller to try again in a moment.
    pub fn overloaded() -> Self {
        Self {
            retry_after: Some(OVERLOAD_RETRY_AFTER_SECONDS),
            ..Self::new(StatusCode::SERVICE_UNAVAILABLE, "the server is overloaded")
        }
    }

    /// An error that the caller may read as it is.
    fn showing(error: &Error, status: StatusCode) -> Self {
        Self::new(status, error.to_string())
    }

    /// A failure of the server's own. The caller is told `detail`, and only the log gets `cause`.
    fn hiding(cause: &Error, status: StatusCode, detail: &str) -> Self {
        Self {
            fault: Some(Box::new(Fault(cause.to_string()))),
            ..Self::new(status, detail)
        }
    }

    /// Gives any body this problem's status and headers.
    pub fn respond_with(&self, body: impl IntoResponse) -> Response {
        let status = StatusCode::from_u16(self.status).expect("it was made from a status code");
        let mut response = (status, body).into_response();

        if let Some(seconds) = self.retry_after {
            let headers = response.headers_mut();
            headers.insert(header::RETRY_AFTER, HeaderValue::from(seconds));
        }
        if let Some(fault) = &self.fault {
            response.extensions_mut().insert(Fault::clone(fault));
        }
        response
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let mut problem = match &error {
            Error::Invalid { field, .. } => {
                let mut problem = Self::showing(&error, StatusCode::UNPROCESSABLE_ENTITY);
                if !field.is_empty() {
                    problem.field = Some(shorten(field));
                }
                problem
            }
            Error::NothingToJudge(_) => Self::showing(&error, StatusCode::UNPROCESSABLE_ENTITY),
            Error::TooLarge(_) => Self::showing(&error, StatusCode::PAYLOAD_TOO_LARGE),
            Error::Unauthorized(_) => Self::showing(&error, StatusCode::UNAUTHORIZED),
            Error::Forbidden(_) => Self::showing(&error, StatusCode::FORBIDDEN),
            Error::NotFound(_) => Self::showing(&error, StatusCode::NOT_FOUND),
            Error::Conflict(_) => Self::showing(&error, StatusCode::CONFLICT),
            Error::RateLimited { .. } => Self::showing(&error, StatusCode::TOO_MANY_REQUESTS),
            Error::ChallengeNeeded(challenge) => Self {
                challenge: Some(challenge.clone()),
                ..Self::showing(&error, StatusCode::PRECONDITION_REQUIRED)
            },
            Error::Store(_) => {
                let detail = "the database is not available; try again shortly";
                Self::hiding(&error, StatusCode::SERVICE_UNAVAILABLE, detail)
            }
            Error::Internal { .. } => {
                let detail = "something went wrong here; the log has the cause";
                Self::hiding(&error, StatusCode::INTERNAL_SERVER_ERROR, detail)
            }
        };

        problem.retry_after = error.retry_after();
        problem
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let content_type = [(header::CONTENT_TYPE, CONTENT_TYPE)];
        let mut response = self.respond_with((content_type, Json(&self)));

        if response.status() == StatusCode::UNAUTHORIZED {
            let headers = response.headers_mut();
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

/// Cuts the middle out of a text that is too long.
fn shorten(text: &str) -> String {
    if text.len() <= MAX_DETAIL_BYTES {
        return text.to_owned();
    }

    let head = &text[..text.floor_char_boundary(KEPT_HEAD_BYTES)];
    let tail = &text[text.ceil_char_boundary(text.len() - KEPT_TAIL_BYTES)..];
    format!("{head}…{tail}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_text_loses_its_middle_between_characters() {
        // Each takes three bytes, so the head's 200 bytes end inside one.
        let shortened = shorten(&"€".repeat(1000));
        assert_eq!(shortened, format!("{}…{}", "€".repeat(66), "€".repeat(100)));
    }

    #[test]
    fn a_text_at_the_limit_is_kept_whole() {
        let text = "a".repeat(MAX_DETAIL_BYTES);
        assert_eq!(shorten(&text), text);
    }

    #[test]
    fn the_cause_of_an_internal_error_is_for_the_log_alone() {
        let problem = Problem::from(Error::Internal {
            operation: "writing a file",
            cause: "the disk is full".into(),
        });

        assert_eq!(problem.status, 500);
        assert!(!problem.detail.contains("disk"), "{}", problem.detail);
        assert_eq!(problem.fault.unwrap().0, "writing a file: the disk is full");
    }

    #[test]
    fn a_fault_of_the_whole_request_names_no_field() {
        assert_eq!(Problem::invalid("", "is empty").field, None);
    }
}
