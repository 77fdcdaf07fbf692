//! The console's cookies.

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::Response;
use cookie::time::Duration;
use cookie::{Cookie, SameSite};

use crate::Options;
use crate::extract::header_text;

/// Holds a signed-in user's token.
pub(super) const SESSION: &str = "sluicegate_session";
/// Ties the sign-in form to the browser that asked for it.
pub(super) const SIGN_IN: &str = "sluicegate_visit";
/// Shows that the browser has signed in before, so that strangers cannot lock it out.
pub(super) const DEVICE: &str = "sluicegate_device";
/// Carries a message across a redirect.
pub(super) const NOTICE: &str = "sluicegate_notice";

const LOOPBACK_HOSTS: [&str; 3] = ["localhost", "127.0.0.1", "[::1]"];

/// The cookies that a request sent, and how to set those of its response.
pub(super) struct Cookies {
    received: Vec<Cookie<'static>>,
    path: String,
    secure: bool,
}

impl Cookies {
    pub fn of(headers: &HeaderMap, options: &Options) -> Self {
        // Other programs on the same host set cookies too, so a malformed one is passed over.
        let received = headers
            .get_all(header::COOKIE)
            .iter()
            .map(|line| String::from_utf8_lossy(line.as_bytes()).into_owned())
            .flat_map(Cookie::split_parse_encoded)
            .filter_map(Result::ok)
            .collect();

        // Not every client keeps a secure cookie from plain HTTP on loopback, where nobody can
        // listen in anyway.
        let host = header_text(headers, header::HOST);
        let allows_plain_http = is_loopback(host) || options.insecure_cookies;

        Self {
            received,
            path: format!("{}/", options.prefix),
            secure: is_over_tls(headers) || !allows_plain_http,
        }
    }

    /// A cookie's value. An empty one counts as none.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.received
            .iter()
            .find(|cookie| cookie.name() == name)
            .map(Cookie::value)
            .filter(|value| !value.is_empty())
    }

    pub fn set(&self, mut response: Response, name: &str, value: &str, seconds: u64) -> Response {
        let cookie = Cookie::build((name, value))
            .path(&self.path)
            .http_only(true)
            .same_site(SameSite::Lax)
            .secure(self.secure)
            .max_age(Duration::seconds(seconds as i64))
            .build();

        // The name and the value are percent-encoded, but the path is as the operator gave it.
        match HeaderValue::try_from(cookie.encoded().to_string()) {
            Ok(line) => {
                response.headers_mut().append(header::SET_COOKIE, line);
            }
            Err(error) => tracing::error!(%error, name, "cannot set a cookie"),
        }
        response
    }

    pub fn clear(&self, response: Response, name: &str) -> Response {
        self.set(response, name, "", 0)
    }
}

/// Whether a `Host` header, with or without a port, names this machine.
fn is_loopback(host: &str) -> bool {
    LOOPBACK_HOSTS
        .iter()
        .filter_map(|name| host.strip_prefix(name))
        .any(|rest| rest.is_empty() || rest.starts_with(':'))
}

fn is_over_tls(headers: &HeaderMap) -> bool {
    header_text(headers, header::ORIGIN).starts_with("https:")
        || header_text(headers, "x-forwarded-proto") == "https"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_that_only_starts_like_loopback_is_not_loopback() {
        assert!(is_loopback("localhost"));
        assert!(is_loopback("[::1]:8080"));
        assert!(!is_loopback("localhost.example"));
        assert!(!is_loopback("127.0.0.1.example:8080"));
    }
}
