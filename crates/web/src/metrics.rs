//! The counters and histograms that `/metrics` publishes.

use std::time::Duration;

use axum::http::StatusCode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;
use sluicegate_engine::Verdict;

const DURATION_BUCKETS_SECONDS: [f64; 10] = [
    0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.0, 10.0,
];

/// `N` labels, each a name and a value.
type Labels<const N: usize, Value = String> = [(&'static str, Value); N];

pub(crate) struct Metrics {
    registry: Registry,
    requests: Family<Labels<2>, Counter>,
    durations: Family<Labels<1>, Histogram, fn() -> Histogram>,
    verdicts: Family<Labels<1, &'static str>, Counter>,
    skipped_checks: Family<Labels<1>, Counter>,
}

impl Metrics {
    pub fn new() -> Self {
        let mut metrics = Self {
            registry: Registry::with_prefix("sluicegate"),
            requests: Family::default(),
            durations: Family::new_with_constructor(|| Histogram::new(DURATION_BUCKETS_SECONDS)),
            verdicts: Family::default(),
            skipped_checks: Family::default(),
        };

        // A clone of a family shares its values with the original.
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
            metrics.skipped_checks.clone(),
        );
        metrics
    }

    /// Counts the verdict on a stored submission, and the checks that it had to do without.
    pub fn count(&self, verdict: &Verdict) {
        let labels = [("verdict", verdict.judged().as_str())];
        self.verdicts.get_or_create(&labels).inc();

        for check in &verdict.skipped {
            let labels = [("check", check.id.clone())];
            self.skipped_checks.get_or_create(&labels).inc();
        }
    }

    /// Counts an answered request, and the time that it took.
    pub fn record_request(&self, route: &str, status: StatusCode, elapsed: Duration) {
        let labels = [
            ("route", route.to_owned()),
            ("status", status.as_str().to_owned()),
        ];
        self.requests.get_or_create(&labels).inc();

        let labels = [("route", route.to_owned())];
        let seconds = elapsed.as_secs_f64();
        self.durations.get_or_create(&labels).observe(seconds);
    }

    /// Every metric, in the OpenMetrics text format.
    pub fn encode(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry)
            .expect("writing to a string cannot fail");
        text
    }
}
