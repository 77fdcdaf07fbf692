//! The one mapping from errors to HTTP, as `application/problem+json`.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use sluicegate_app::Error;
use sluicegate_app::screening::Challenge;
use utoipa::ToSchema;

/// Parsers quote what they choke on, which can be a megabyte.
const LONGEST_DETAIL: usize = 600;

pub(crate) type Reply<T> = Result<T, Problem>;

/// The cause of a 5xx, for the log and not for the caller.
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
    #[serde(skip)]
    retry_after: Option<u64>,
    #[serde(skip)]
    fault: Option<Box<Fault>>,
}

fn shortened(text: &str) -> String {
    match text.len() > LONGEST_DETAIL {
        true => format!(
            "{}…{}",
            &text[..text.floor_char_boundary(200)],
            &text[text.ceil_char_boundary(text.len() - 300)..]
        ),
        false => text.to_owned(),
    }
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl AsRef<str>) -> Self {
        Self {
            title: status.canonical_reason().unwrap_or("Error"),
            status: status.as_u16(),
            detail: shortened(detail.as_ref()),
            field: None,
            challenge: None,
            retry_after: None,
            fault: None,
        }
    }

    pub fn invalid(field: impl Into<String>, reason: impl ToString) -> Self {
        Error::invalid(field, reason).into()
    }

    pub fn overloaded() -> Self {
        Self {
            retry_after: Some(1),
            ..Self::new(StatusCode::SERVICE_UNAVAILABLE, "the server is overloaded")
        }
    }

    /// Gives any body this problem's status and headers.
    pub fn respond_with(&self, body: impl IntoResponse) -> Response {
        let mut response = body.into_response();
        *response.status_mut() =
            StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        response.headers_mut().extend(
            self.retry_after
                .map(|seconds| (header::RETRY_AFTER, HeaderValue::from(seconds))),
        );
        if let Some(fault) = &self.fault {
            response.extensions_mut().insert(Fault::clone(fault));
        }
        response
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let told = |status| Self::new(status, error.to_string());
        let hidden = |status, detail| Self {
            fault: Some(Box::new(Fault(error.to_string()))),
            ..Self::new(status, detail)
        };
        let problem = match &error {
            Error::Invalid { field, .. } => Self {
                field: Some(shortened(field)).filter(|field| !field.is_empty()),
                ..told(StatusCode::UNPROCESSABLE_ENTITY)
            },
            Error::TooLarge(_) => told(StatusCode::PAYLOAD_TOO_LARGE),
            Error::Unauthorized(_) => told(StatusCode::UNAUTHORIZED),
            Error::Forbidden(_) => told(StatusCode::FORBIDDEN),
            Error::NotFound(_) => told(StatusCode::NOT_FOUND),
            Error::Conflict(_) => told(StatusCode::CONFLICT),
            Error::RateLimited { .. } => told(StatusCode::TOO_MANY_REQUESTS),
            Error::ChallengeNeeded(challenge) => Self {
                challenge: Some(challenge.clone()),
                ..told(StatusCode::PRECONDITION_REQUIRED)
            },
            Error::Store(_) => hidden(
                StatusCode::SERVICE_UNAVAILABLE,
                "the database is not available; try again shortly",
            ),
            Error::Internal(_) => hidden(
                StatusCode::INTERNAL_SERVER_ERROR,
                "something went wrong here; the log has the cause",
            ),
        };
        Self {
            retry_after: error.retry_after(),
            ..problem
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response = self.respond_with((
            [(header::CONTENT_TYPE, "application/problem+json")],
            axum::Json(&self),
        ));
        if response.status() == StatusCode::UNAUTHORIZED {
            response
                .headers_mut()
                .insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}
