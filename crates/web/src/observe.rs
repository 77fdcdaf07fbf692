//! Around every request: an id, shedding under overload, metrics and a log line. The route's pattern is recorded
//! and never the path, which can hold a key.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;
use sluicegate_engine::Verdict;
use tokio::sync::Semaphore;

use crate::problem::{Fault, Problem};
use crate::{State, body};

const MOST_REQUESTS: usize = 1024;
const SECONDS: [f64; 10] = [
    0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.0, 10.0,
];

type Labels<const N: usize> = [(&'static str, String); N];

pub(crate) struct Metrics {
    registry: Registry,
    requests: Family<Labels<2>, Counter>,
    durations: Family<Labels<1>, Histogram, fn() -> Histogram>,
    verdicts: Family<[(&'static str, &'static str); 1], Counter>,
    skipped: Family<Labels<1>, Counter>,
    running: Semaphore,
    next_id: AtomicU64,
}

impl Metrics {
    pub fn new() -> Self {
        let mut metrics = Self {
            registry: Registry::with_prefix("sluicegate"),
            requests: Family::default(),
            durations: Family::new_with_constructor(|| Histogram::new(SECONDS)),
            verdicts: Family::default(),
            skipped: Family::default(),
            running: Semaphore::new(MOST_REQUESTS),
            next_id: AtomicU64::new(std::hash::RandomState::new().hash_one(0)),
        };
        metrics.registry.register(
            "http_requests",
            "Requests by route and status",
            metrics.requests.clone(),
        );
        metrics.registry.register(
            "http_request_duration_seconds",
            "Time to answer, by route",
            metrics.durations.clone(),
        );
        metrics.registry.register(
            "verdicts",
            "Verdicts on stored submissions",
            metrics.verdicts.clone(),
        );
        metrics.registry.register(
            "skipped_checks",
            "Checks that failed or timed out",
            metrics.skipped.clone(),
        );
        metrics
    }

    pub fn count(&self, verdict: &Verdict) {
        self.verdicts
            .get_or_create(&[("verdict", verdict.judged().as_str())])
            .inc();
        for check in &verdict.skipped {
            self.skipped
                .get_or_create(&[("check", check.id.clone())])
                .inc();
        }
    }

    pub fn encode(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = prometheus_client::encoding::text::encode(&mut text, &self.registry);
        text
    }

    /// A proxy's own id if it is plain, so that logs can be joined.
    fn request_id(&self, request: &Request) -> HeaderValue {
        let is_plain = |id: &&HeaderValue| {
            (1..=64).contains(&id.len())
                && id
                    .as_bytes()
                    .iter()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
        };
        let fresh = || HeaderValue::from(self.next_id.fetch_add(1, Ordering::Relaxed));
        request
            .headers()
            .get("x-request-id")
            .filter(is_plain)
            .cloned()
            .unwrap_or_else(fresh)
    }
}

pub(crate) async fn watch(shared: State, request: Request, next: Next) -> Response {
    let (metrics, start) = (&shared.metrics, Instant::now());
    let (id, method) = (metrics.request_id(&request), request.method().clone());
    let route = request
        .extensions()
        .get::<MatchedPath>()
        .map_or("none", MatchedPath::as_str)
        .to_owned();
    let mut response = match metrics.running.try_acquire() {
        Ok(_running) => body::within_budget(next.run(request)).await,
        // An overloaded node is alive, and must not be restarted for it.
        Err(_) if route == "/healthz" => next.run(request).await,
        Err(_) => Problem::overloaded().into_response(),
    };
    let (status, elapsed) = (response.status(), start.elapsed());
    let (request_id, millis) = (
        id.to_str().unwrap_or_default(),
        elapsed.as_secs_f32() * 1000.0,
    );
    match response.extensions().get::<Fault>() {
        Some(Fault(cause)) => {
            tracing::error!(request_id, %method, route, status = status.as_u16(), millis, cause, "request failed")
        }
        None => {
            tracing::debug!(request_id, %method, route, status = status.as_u16(), millis, "request")
        }
    }
    metrics
        .requests
        .get_or_create(&[
            ("route", route.clone()),
            ("status", status.as_str().to_owned()),
        ])
        .inc();
    metrics
        .durations
        .get_or_create(&[("route", route)])
        .observe(elapsed.as_secs_f64());
    response.headers_mut().insert("x-request-id", id);
    response.headers_mut().insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    response
}
