//! One try at a delivery, and when to try again.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::{Duration, UNIX_EPOCH};

use reqwest::{RequestBuilder, Response, StatusCode, header};
use sluicegate_store::{Job, JobStatus, Timestamp};

use crate::outside::{ProviderError, Reply};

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

type Objection<'a> = &'a (dyn Fn(&[u8]) -> Option<&'static str> + Sync);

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
    /// The receiver answered with a success, but its words say that it did nothing.
    Declined(&'static str),
    /// The receiver could not be reached.
    Unreachable(ProviderError),
    /// There is nothing to send any more, for this reason.
    Needless(&'static str),
}

impl Attempt {
    /// Sends a request, if it could be built.
    pub async fn send(request: Result<RequestBuilder, ProviderError>, now: Timestamp) -> Self {
        Self::send_and_read(request, now, None).await
    }

    /// The same. `objection` looks in the body of a success for a reason why it was none.
    pub async fn send_and_read(
        request: Result<RequestBuilder, ProviderError>,
        now: Timestamp,
        objection: Option<Objection<'_>>,
    ) -> Self {
        let sent = match request {
            Ok(request) => request.timeout(TIMEOUT).send().await,
            Err(error) => return Self::Unreachable(error),
        };
        let response = match sent {
            Ok(response) => response,
            Err(error) => return Self::Unreachable(error.into()),
        };

        let status = response.status();
        let retry_after = retry_after(&response, now);
        if status == StatusCode::GONE {
            return Self::Refused(status);
        }
        if status.is_success()
            && let Some(objection) = objection
            && let Ok(reply) = Reply::read(response).await
            && let Some(reason) = objection(&reply.body)
        {
            return Self::Declined(reason);
        }
        Self::Answered {
            status,
            retry_after,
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
            job.run_at = now + wait + jitter(job, wait);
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
            Self::Refused(_) | Self::Declined(_) | Self::Needless(_) => return None,
        };

        let earlier_attempts = attempts.max(1) as usize - 1;
        let backoff = *BACKOFF.get(earlier_attempts)?;
        Some(backoff.max(asked_for.unwrap_or(Duration::ZERO)))
    }

    fn describe(&self) -> String {
        match self {
            Self::Answered { status, .. } | Self::Refused(status) => status.to_string(),
            Self::Unreachable(error) => error.to_string(),
            Self::Declined(reason) => (*reason).to_owned(),
            Self::Needless(reason) => format!("not sent: {reason}"),
        }
    }
}

/// A `Retry-After`, in seconds or as a date.
fn retry_after(response: &Response, now: Timestamp) -> Option<Duration> {
    let value = response.headers().get(header::RETRY_AFTER)?.to_str().ok()?;
    let wait = match value.parse() {
        Ok(seconds) => Duration::from_secs(seconds),
        Err(_) => {
            let date = httpdate::parse_http_date(value).ok()?;
            (Timestamp::default() + date.duration_since(UNIX_EPOCH).ok()?).since(now)
        }
    };
    Some(wait.min(MAX_RETRY_AFTER))
}

/// Up to a tenth of the wait, so that the jobs which failed together do not all return together.
fn jitter(job: &Job, wait: Duration) -> Duration {
    let random =
        BuildHasherDefault::<DefaultHasher>::new().hash_one((job.id.as_str(), job.attempts));
    wait * (random % 1000) as u32 / 10_000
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

    /// A job's status after the attempt, and the seconds until its `run_at` without the jitter.
    fn after(attempt: &Attempt, attempts: i64) -> (JobStatus, u64) {
        let now = Timestamp::from_day(1);
        let id = JobId::new("job");
        let mut job = Job::new(id, SiteId::new(1), Queue::Deliveries, &(), now);
        job.attempts = attempts;

        attempt.record(&mut job, now);

        let wait = attempt.wait_before_retry(attempts).unwrap_or_default();
        let expected = match job.status {
            JobStatus::Queued => wait + jitter(&job, wait),
            _ => Duration::ZERO,
        };
        assert_eq!(job.run_at, now + expected);
        (
            job.status,
            if expected.is_zero() {
                0
            } else {
                wait.as_secs()
            },
        )
    }

    #[test]
    fn jobs_that_fail_together_return_spread_over_a_tenth_of_their_wait() {
        let seconds_of = |id: u8| {
            let id = JobId::new(id.to_string());
            let job = Job::new(
                id,
                SiteId::new(1),
                Queue::Deliveries,
                &(),
                Timestamp::default(),
            );
            jitter(&job, Duration::from_secs(100)).as_secs()
        };

        let seconds: std::collections::BTreeSet<u64> = (0..200).map(seconds_of).collect();

        assert_eq!(seconds, (0..10).collect());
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
