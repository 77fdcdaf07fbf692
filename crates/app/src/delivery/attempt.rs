//! One try at a delivery, and when to try again.

use std::time::Duration;

use reqwest::{RequestBuilder, Response, StatusCode, header};
use sluicegate_store::{Job, JobStatus, Timestamp};

use crate::outside::ProviderError;

const TIMEOUT: Duration = Duration::from_secs(15);
/// The wait before each further try. That makes ten tries in about three days.
const BACKOFF: [Duration; 9] = [
    Duration::from_secs(2),
    Duration::from_secs(15),
    Duration::from_mins(2),
    Duration::from_mins(15),
    Duration::from_hours(1),
    Duration::from_hours(4),
    Duration::from_hours(12),
    Duration::from_hours(24),
    Duration::from_hours(24),
];
/// A receiver can put the next try off, but no further than this.
const MAX_RETRY_AFTER: Duration = Duration::from_hours(24);

/// What came of one try.
#[derive(Clone, Debug)]
pub(super) enum Attempt {
    /// The receiver answered, and will be asked again if it was no success.
    Answered {
        status: StatusCode,
        retry_after: Option<Duration>,
    },
    /// The receiver refused for good.
    Refused(StatusCode),
    /// The receiver could not be reached.
    Unreachable(ProviderError),
    /// There is nothing to send any more, for this reason.
    Needless(&'static str),
}

impl Attempt {
    /// Sends a request, if it could be built.
    pub async fn send(request: Result<RequestBuilder, ProviderError>) -> Self {
        let request = match request {
            Ok(request) => request.timeout(TIMEOUT),
            Err(error) => return Self::Unreachable(error),
        };

        match request.send().await {
            Ok(response) if response.status() == StatusCode::GONE => {
                Self::Refused(StatusCode::GONE)
            }
            Ok(response) => Self::Answered {
                status: response.status(),
                retry_after: retry_after(&response),
            },
            Err(error) => Self::Unreachable(error.into()),
        }
    }

    /// For a receiver that answers these statuses only when no later try could succeed.
    pub fn refused_on(self, final_statuses: &[StatusCode]) -> Self {
        match self {
            Self::Answered { status, .. } if final_statuses.contains(&status) => {
                Self::Refused(status)
            }
            other => other,
        }
    }

    /// Notes the outcome in a claimed job, and finishes it or sets its next try.
    pub fn record(&self, job: &mut Job, now: Timestamp) {
        job.outcome = self.describe();

        let has_arrived = matches!(self, Self::Answered { status, .. } if status.is_success());
        if has_arrived {
            job.status = JobStatus::Done;
            job.run_at = now;
        } else if let Some(wait) = self.wait_before_retry(job.attempts) {
            job.status = JobStatus::Queued;
            job.run_at = now + wait;
        } else {
            job.status = JobStatus::Failed;
            job.run_at = now;
        }
    }

    /// `None` if there is to be no further try. `attempts` counts this one.
    fn wait_before_retry(&self, attempts: i64) -> Option<Duration> {
        let asked_for = match self {
            Self::Answered { retry_after, .. } => *retry_after,
            Self::Unreachable(_) => None,
            Self::Refused(_) | Self::Needless(_) => return None,
        };

        let earlier_attempts = attempts.max(1) as usize - 1;
        let backoff = *BACKOFF.get(earlier_attempts)?;
        Some(backoff.max(asked_for.unwrap_or(Duration::ZERO)))
    }

    fn describe(&self) -> String {
        match self {
            Self::Answered { status, .. } | Self::Refused(status) => status.to_string(),
            Self::Unreachable(error) => error.to_string(),
            Self::Needless(reason) => format!("not sent: {reason}"),
        }
    }
}

/// A `Retry-After` in seconds. One that gives a date is ignored.
fn retry_after(response: &Response) -> Option<Duration> {
    let value = response.headers().get(header::RETRY_AFTER)?;
    let seconds = value.to_str().ok()?.parse().ok()?;
    Some(Duration::from_secs(seconds).min(MAX_RETRY_AFTER))
}

#[cfg(test)]
mod tests {
    use sluicegate_store::{JobId, Queue, SiteId};

    use super::*;

    fn answered(status: StatusCode, retry_after: Option<Duration>) -> Attempt {
        Attempt::Answered {
            status,
            retry_after,
        }
    }

    /// A job's status after the attempt, and the seconds until its `run_at`.
    fn after(attempt: &Attempt, attempts: i64) -> (JobStatus, u64) {
        let now = Timestamp::from_day(1);
        let id = JobId::new("job");
        let mut job = Job::new(id, SiteId::new(1), Queue::Deliveries, &(), now);
        job.attempts = attempts;

        attempt.record(&mut job, now);

        (job.status, job.run_at.since(now).as_secs())
    }

    #[test]
    fn a_failure_is_tried_ten_times_at_growing_intervals() {
        let failure = Attempt::Unreachable(ProviderError::Connect);

        assert_eq!(after(&failure, 1), (JobStatus::Queued, 2));
        assert_eq!(after(&failure, 3), (JobStatus::Queued, 120));
        assert_eq!(after(&failure, 9), (JobStatus::Queued, 86_400));
        assert_eq!(after(&failure, 10), (JobStatus::Failed, 0));
    }

    #[test]
    fn a_receiver_can_put_the_next_try_off_but_not_bring_it_forward() {
        let one_minute = Some(Duration::from_secs(60));
        let busy = answered(StatusCode::TOO_MANY_REQUESTS, one_minute);

        assert_eq!(after(&busy, 1), (JobStatus::Queued, 60));
        assert_eq!(after(&busy, 3), (JobStatus::Queued, 120));
    }

    #[test]
    fn a_success_or_a_final_refusal_ends_the_job() {
        let success = answered(StatusCode::NO_CONTENT, None);
        let missing = answered(StatusCode::NOT_FOUND, None);
        let refusal = missing.clone().refused_on(&[StatusCode::NOT_FOUND]);

        assert_eq!(after(&success, 10), (JobStatus::Done, 0));
        assert_eq!(after(&missing, 1), (JobStatus::Queued, 2));
        assert_eq!(after(&refusal, 1), (JobStatus::Failed, 0));
    }
}
