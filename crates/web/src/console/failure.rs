//! What a handler answers when it cannot show its page.

use std::sync::Arc;

use askama::Template;
use axum::Extension;
use axum::response::{IntoResponse, Redirect, Response};

use super::response::html;
use crate::problem::Problem;

/// What every handler in the console returns.
pub(super) type Page = Result<Response, Failure>;

pub(super) enum Failure {
    /// Nobody is signed in, so the browser is sent to the sign-in page.
    SignIn {
        url: String,
    },
    Problem(Problem),
}

impl<E: Into<Problem>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Problem(error.into())
    }
}

/// A problem that travels in a response's extensions until [`show`] renders it.
///
/// The page needs the server's path prefix to find its stylesheet, and `into_response` has no way
/// to learn that.
#[derive(Clone)]
struct UnrenderedProblem(Arc<Problem>);

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        match self {
            Self::SignIn { url } => Redirect::to(&url).into_response(),
            Self::Problem(problem) => {
                Extension(UnrenderedProblem(Arc::new(problem))).into_response()
            }
        }
    }
}

#[derive(Template)]
#[template(path = "failure.html")]
struct FailurePage<'a> {
    base: &'a str,
    problem: &'a Problem,
}

/// Replaces a response that carries a problem with a page about it. `base` is the path prefix.
pub(super) fn show(response: Response, base: &str) -> Response {
    let Some(UnrenderedProblem(problem)) = response.extensions().get() else {
        return response;
    };

    let page = FailurePage { base, problem };
    problem.respond_with(html(&page))
}
