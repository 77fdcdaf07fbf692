//! Akismet's protocol. Bodies are exact: clients compare them byte for byte.

mod account;
mod call;
mod comments;

#[cfg(feature = "fuzzing")]
pub(crate) use call::decode;

use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::{any, get, post};

use crate::Routes;
use crate::problem::Problem;

pub(crate) fn routes() -> Routes {
    let calls = || {
        Routes::new()
            .route("/1.1/comment-check", post(comments::check))
            .route("/1.1/submit-spam", post(comments::submit_spam))
            .route("/1.1/submit-ham", post(comments::submit_ham))
            .route("/1.1/verify-key", post(account::verify_key))
            .route("/1.1/get-subscription", post(account::subscription))
            .route("/1.1/get-stats", post(account::stats))
            .route("/1.1/deactivate", post(account::deactivate))
            .route("/1.1/token", post(account::token))
            .route("/1.1/test", any(async || "connected"))
            .route(
                "/1.2/usage-limit",
                get(account::usage_limit).post(account::usage_limit),
            )
            .route(
                "/1.2/key-sites",
                get(account::key_sites).post(account::key_sites),
            )
    };
    // For clients that put the key only in the host name, and can be given a path instead.
    calls().nest("/akismet/{key}", calls())
}

/// Why a call was not carried out.
enum Refusal {
    InvalidKey,
    Problem(Problem),
}

impl<E: Into<Problem>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self::Problem(error.into())
    }
}

fn debug_help(help: &str) -> [(&'static str, String); 1] {
    [(
        "x-akismet-debug-help",
        help.chars()
            .filter(|c| matches!(c, ' '..='~'))
            .take(200)
            .collect(),
    )]
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        match self {
            Self::InvalidKey => (
                debug_help("The key is not a Sluicegate key of the akismet role."),
                "invalid",
            )
                .into_response(),
            // Any body but `true` or `false` makes WordPress hold the comment and ask again.
            Self::Problem(problem) => problem.respond_with((
                debug_help(&problem.detail),
                [(header::CACHE_CONTROL, "no-store")],
                "unavailable",
            )),
        }
    }
}
