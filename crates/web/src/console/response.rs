//! The responses that the console sends, and the query strings in their links.

use askama::Template;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use serde::Serialize;

const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; \
    frame-ancestors 'none'";

/// Every page goes out through here, under the same content security policy.
pub(crate) fn html<T: Template>(page: &T) -> Response {
    let text = match page.render() {
        Ok(text) => text,
        Err(error) => {
            let page = std::any::type_name::<T>();
            tracing::error!(%error, page, "cannot render a page");
            return StatusCode::INTERNAL_SERVER_ERROR.into_response();
        }
    };

    let headers = [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "private, no-cache"),
    ];
    (headers, Html(text)).into_response()
}

/// A JSON file for the browser to save.
pub(super) fn download(file_name: &str, content: &impl Serialize) -> Response {
    let json = match serde_json::to_string_pretty(content) {
        Ok(json) => json,
        Err(error) => {
            tracing::error!(%error, file_name, "cannot write a download");
            return StatusCode::INTERNAL_SERVER_ERROR.into_response();
        }
    };

    let disposition = format!("attachment; filename=\"{file_name}\"");
    let headers = [
        (header::CONTENT_TYPE, "application/json"),
        (header::CONTENT_DISPOSITION, disposition.as_str()),
        (header::CACHE_CONTROL, "no-store"),
    ];
    (headers, json).into_response()
}

/// Encodes a flat struct, or a list of names and values. A `None` is left out.
pub(super) fn query_string(parameters: impl Serialize) -> String {
    serde_urlencoded::to_string(parameters).expect("the parameters are text, numbers and names")
}
