//! One try at a delivery, and when to try again.

use std::time::Duration;

use reqwest::{RequestBuilder, StatusCode, header};
use sluicegate_store::{Job, JobStatus, Timestamp};

use crate::providers::describe;

const TIMEOUT: Duration = Duration::from_secs(15);
/// Seconds before each further try: ten tries in about three days.
const PAUSES: [u64; 9] = [
    2,
    15,
    120,
    900,
    3600,
    4 * 3600,
    12 * 3600,
    24 * 3600,
    24 * 3600,
];

#[derive(Clone, Debug)]
pub(super) struct Attempt {
    pub status: Option<StatusCode>,
    outcome: String,
    retry_after: Option<Duration>,
    gives_up: bool,
}

impl Attempt {
    pub async fn send(request: RequestBuilder) -> Self {
        match request.timeout(TIMEOUT).send().await {
            Ok(response) => {
                let seconds = response
                    .headers()
                    .get(header::RETRY_AFTER)
                    .and_then(|value| value.to_str().ok()?.parse().ok());
                let retry_after =
                    seconds.map(|seconds: u64| Duration::from_secs(seconds.min(86_400)));
                let status = response.status();
                Self {
                    status: Some(status),
                    outcome: status.to_string(),
                    retry_after,
                    gives_up: status == StatusCode::GONE,
                }
            }
            Err(error) => Self {
                status: None,
                outcome: describe(&error),
                retry_after: None,
                gives_up: false,
            },
        }
    }

    /// There is nothing to send any more.
    pub fn needless(why: &str) -> Self {
        Self {
            status: None,
            outcome: format!("not sent: {why}"),
            retry_after: None,
            gives_up: true,
        }
    }

    /// For receivers whose refusals are final.
    pub fn final_if_refused(self) -> Self {
        let refused = self
            .status
            .is_some_and(|status| matches!(status.as_u16(), 400 | 401 | 403 | 404));
        Self {
            gives_up: self.gives_up || refused,
            ..self
        }
    }

    pub fn record(&self, job: &mut Job) {
        let pause = PAUSES
            .get(job.attempts.max(1) as usize - 1)
            .filter(|_| !self.gives_up);
        job.outcome.clone_from(&self.outcome);
        (job.status, job.run_at) = match pause {
            _ if self.status.is_some_and(|status| status.is_success()) => {
                (JobStatus::Done, Timestamp::now())
            }
            Some(&seconds) => (
                JobStatus::Queued,
                Timestamp::now()
                    + Duration::from_secs(seconds).max(self.retry_after.unwrap_or_default()),
            ),
            None => (JobStatus::Failed, Timestamp::now()),
        };
    }
}
