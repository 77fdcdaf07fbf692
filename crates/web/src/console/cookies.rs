//! The console's cookies.

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::Response;
use cookie::time::Duration;
use cookie::{Cookie, SameSite};

use crate::Options;
use crate::extract::header_text;

pub(super) const SESSION: &str = "sluicegate_session";
/// Ties the sign-in form to the browser that asked for it.
pub(super) const VISIT: &str = "sluicegate_visit";
/// Carries a message across a redirect.
pub(super) const NOTICE: &str = "sluicegate_notice";

pub(super) struct Cookies {
    received: Vec<Cookie<'static>>,
    path: String,
    secure: bool,
}

impl Cookies {
    pub fn of(headers: &HeaderMap, options: &Options) -> Self {
        let lines = headers
            .get_all(header::COOKIE)
            .iter()
            .map(|line| String::from_utf8_lossy(line.as_bytes()).into_owned());
        let received = lines
            .flat_map(Cookie::split_parse_encoded)
            .flatten()
            .collect();
        // Not every client keeps a secure cookie from plain HTTP on loopback, where nobody can listen in anyway.
        let host = header_text(headers, header::HOST);
        let on_loopback = ["localhost", "127.0.0.1", "[::1]"].iter().any(|name| {
            host.strip_prefix(name)
                .is_some_and(|port| port.is_empty() || port.starts_with(':'))
        });
        let over_tls = header_text(headers, header::ORIGIN).starts_with("https:")
            || header_text(headers, "x-forwarded-proto") == "https";
        Self {
            received,
            path: format!("{}/", options.prefix),
            secure: over_tls || !(on_loopback || options.insecure_cookies),
        }
    }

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
            .secure(self.secure);
        let cookie = cookie.max_age(Duration::seconds(seconds as i64)).build();
        if let Ok(line) = HeaderValue::try_from(cookie.encoded().to_string()) {
            response.headers_mut().append(header::SET_COOKIE, line);
        }
        response
    }

    pub fn clear(&self, response: Response, name: &str) -> Response {
        self.set(response, name, "", 0)
    }
}
