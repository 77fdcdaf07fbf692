//! The middleware around every request: an id, shedding under overload, metrics and a log line.
//!
//! It records the route's pattern and never the path, which can hold a key.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderMap, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::operations::LIVENESS_PATH;
use crate::problem::Fault;
use crate::{State, akismet, allowance};

const REQUEST_ID_HEADER: &str = "x-request-id";
const MAX_REQUEST_ID_BYTES: usize = 64;

/// What the middleware keeps from one request to the next.
pub(crate) struct Traffic {
    next_id: AtomicU64,
}

impl Traffic {
    pub fn new() -> Self {
        // Ids start at a random number, so that those of different nodes and runs do not collide.
        let first_id = RandomState::new().hash_one(0);
        Self {
            next_id: AtomicU64::new(first_id),
        }
    }

    /// A proxy's own id if it is plain, so that the two logs can be joined, or else a new one.
    fn request_id(&self, headers: &HeaderMap) -> HeaderValue {
        match headers.get(REQUEST_ID_HEADER) {
            Some(id) if is_plain_id(id.as_bytes()) => id.clone(),
            _ => HeaderValue::from(self.next_id.fetch_add(1, Ordering::Relaxed)),
        }
    }
}

/// Runs the handler, unless too many requests are under way.
async fn run_or_shed(route: &str, request: Request, next: Next) -> Response {
    // An overloaded node is alive, and must not be restarted for it.
    if route == LIVENESS_PATH {
        return next.run(request).await;
    }

    allowance::admit(next.run(request)).await.into_response()
}

/// Whether an id from outside is safe to write to the log.
fn is_plain_id(id: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
    (1..=MAX_REQUEST_ID_BYTES).contains(&id.len()) && id.iter().all(is_plain)
}

pub(crate) async fn watch(shared: State, request: Request, next: Next) -> Response {
    let start = Instant::now();
    let id = shared.traffic.request_id(request.headers());
    let method = request.method().clone();
    let route = route_pattern(&request).to_owned();

    let mut response = run_or_shed(&route, request, next).await;

    akismet::ensure_guid(&route, &mut response);

    let elapsed = start.elapsed();
    log(&id, &method, &route, &response, elapsed);
    shared
        .metrics
        .record_request(&route, response.status(), elapsed);

    let headers = response.headers_mut();
    headers.insert(REQUEST_ID_HEADER, id);
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    response
}

/// Such as `/v1/submissions/{id}`.
fn route_pattern(request: &Request) -> &str {
    let matched = request.extensions().get::<MatchedPath>();
    matched.map_or("none", MatchedPath::as_str)
}

fn log(id: &HeaderValue, method: &Method, route: &str, response: &Response, elapsed: Duration) {
    let request_id = id.to_str().expect("a request id is plain ASCII");
    let status = response.status().as_u16();
    let millis = elapsed.as_secs_f32() * 1000.0;

    if let Some(Fault(cause)) = response.extensions().get::<Fault>() {
        tracing::error!(request_id, %method, route, status, millis, cause, "request failed");
    } else {
        tracing::debug!(request_id, %method, route, status, millis, "request");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_from_outside_must_be_short_and_plain() {
        assert!(is_plain_id(b"req_01-AB"));
        assert!(is_plain_id(&[b'a'; 64]));

        assert!(!is_plain_id(b""));
        assert!(!is_plain_id(b"two words"));
        assert!(!is_plain_id(&[b'a'; 65]));
    }
}
