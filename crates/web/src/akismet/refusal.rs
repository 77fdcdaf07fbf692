//! How a client is told that its call was not carried out.

use axum::http::header;
use axum::response::{IntoResponse, Response};

use crate::problem::Problem;

const MAX_DEBUG_HELP_CHARS: usize = 200;

/// Why a call was not carried out.
pub(super) enum Refusal {
    InvalidKey,
    Problem(Problem),
}

impl<E: Into<Problem>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self::Problem(error.into())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        match self {
            Self::InvalidKey => {
                let help = debug_help("The key is not a Sluicegate key of the akismet role.");
                (help, "invalid").into_response()
            }
            Self::Problem(problem) => {
                let help = debug_help(&problem.detail);
                let no_store = [(header::CACHE_CONTROL, "no-store")];
                // Any body but `true` or `false` makes WordPress hold the comment and ask again.
                problem.respond_with((help, no_store, "unavailable"))
            }
        }
    }
}

/// The header in which Akismet explains a failure, cut down to what a header can hold.
pub(super) fn debug_help(help: &str) -> [(&'static str, String); 1] {
    let printable = help
        .chars()
        .filter(|character| matches!(character, ' '..='~'))
        .take(MAX_DEBUG_HELP_CHARS)
        .collect();
    [("x-akismet-debug-help", printable)]
}
