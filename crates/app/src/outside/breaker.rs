//! Circuit breakers. They stop asking a service that keeps failing, and let one request through
//! now and then to see whether it is back.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sluicegate_engine::Submission;

use super::error::ProviderError;
use super::provider::{Answer, Provider};
use crate::support::Clock;

/// This many failures in a row open a breaker.
const MAX_FAILURES: u32 = 3;
/// An open breaker lets one request through this often.
const BACKOFF: Duration = Duration::from_secs(30);

/// What a site's settings say about asking any service.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub deadline: Duration,
    /// The settings' version. Failures under another do not count, since a change may mend them.
    pub version: i64,
}

/// A service's latest failures, with no success since.
struct Failures {
    version: i64,
    count: u32,
    last_try: Instant,
    cause: ProviderError,
}

/// One site's breakers, by the service's name.
pub(crate) struct Breakers {
    failures: Mutex<HashMap<&'static str, Failures>>,
    clock: Clock,
}

impl Breakers {
    pub fn new(clock: Clock) -> Self {
        Self {
            failures: Mutex::default(),
            clock,
        }
    }

    /// Asks a provider within the deadline, unless its breaker is open.
    pub async fn ask<P: Provider + ?Sized>(
        &self,
        provider: &P,
        submission: &Submission,
        terms: Terms,
    ) -> Answer<P::Output> {
        self.claim_try(provider.name(), terms.version)?;

        let in_time = tokio::time::timeout(terms.deadline, provider.ask(submission)).await;
        let answer = in_time.unwrap_or(Err(ProviderError::Timeout));

        match &answer {
            // A text can talk a language model out of a verdict. If that counted as a failure,
            // three such texts would turn the check off for those that follow.
            Ok(_) | Err(ProviderError::NoVerdict) => self.note_success(provider.name()),
            Err(cause) => self.note_failure(provider.name(), terms.version, cause),
        }
        answer
    }

    /// Fails while the breaker is open and no trial is due.
    fn claim_try(&self, name: &'static str, version: i64) -> Answer<()> {
        let mut all = self.failures.lock();
        let Some(failures) = all.get_mut(name) else {
            return Ok(());
        };
        if failures.version != version || failures.count < MAX_FAILURES {
            return Ok(());
        }

        let now = self.clock.instant();
        if now.duration_since(failures.last_try) < BACKOFF {
            return Err(ProviderError::BreakerOpen(Box::new(failures.cause.clone())));
        }

        // Noted before the answer comes, so that requests meanwhile do not all make a trial.
        failures.last_try = now;
        Ok(())
    }

    fn note_success(&self, name: &'static str) {
        self.failures.lock().remove(name);
    }

    fn note_failure(&self, name: &'static str, version: i64, cause: &ProviderError) {
        let mut all = self.failures.lock();
        let earlier = match all.get(name) {
            Some(failures) if failures.version == version => failures.count,
            _ => 0,
        };

        let failures = Failures {
            version,
            count: earlier.saturating_add(1),
            last_try: self.clock.instant(),
            cause: cause.clone(),
        };
        all.insert(name, failures);
    }
}

#[cfg(test)]
mod tests {
    use futures_util::future::BoxFuture;
    use sluicegate_store::Timestamp;

    use super::*;

    /// A service that always gives the same answer.
    struct Fixed(Answer<()>);

    impl Provider for Fixed {
        type Output = ();

        fn name(&self) -> &'static str {
            "fixed"
        }

        fn ask<'a>(&'a self, _: &'a Submission) -> BoxFuture<'a, Answer<()>> {
            Box::pin(async { self.0.clone() })
        }
    }

    const UP: Answer<()> = Ok(());
    const DOWN: Answer<()> = Err(ProviderError::Connect);

    fn not_asked() -> Answer<()> {
        Err(ProviderError::BreakerOpen(Box::new(ProviderError::Connect)))
    }

    async fn ask(breakers: &Breakers, service: Answer<()>, version: i64) -> Answer<()> {
        let terms = Terms {
            deadline: Duration::from_secs(60),
            version,
        };
        let submission = Submission::default();
        breakers.ask(&Fixed(service), &submission, terms).await
    }

    async fn opened() -> (Breakers, Clock) {
        let clock = Clock::manual(Timestamp::from_day(1));
        let breakers = Breakers::new(clock.clone());
        for _ in 0..MAX_FAILURES {
            assert_eq!(ask(&breakers, DOWN, 1).await, DOWN);
        }
        (breakers, clock)
    }

    #[tokio::test]
    async fn an_open_breaker_makes_one_trial_after_each_backoff() {
        let (breakers, clock) = opened().await;
        assert_eq!(ask(&breakers, UP, 1).await, not_asked());

        clock.advance(BACKOFF);
        assert_eq!(ask(&breakers, DOWN, 1).await, DOWN);
        assert_eq!(ask(&breakers, UP, 1).await, not_asked());

        clock.advance(BACKOFF);
        assert_eq!(ask(&breakers, UP, 1).await, UP);
        assert_eq!(ask(&breakers, DOWN, 1).await, DOWN);
        assert_eq!(ask(&breakers, UP, 1).await, UP);
    }

    #[tokio::test]
    async fn new_settings_get_a_new_chance() {
        let (breakers, _) = opened().await;

        assert_eq!(ask(&breakers, DOWN, 2).await, DOWN);
        assert_eq!(ask(&breakers, UP, 2).await, UP);
    }
}
