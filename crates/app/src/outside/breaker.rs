//! Circuit breakers. They stop asking a service that keeps failing, and let one request through
//! now and then to see whether it is back.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sluicegate_engine::Submission;

use super::error::ProviderError;
use super::provider::{Answer, Circuit, Provider};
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
    /// The first few things that were asked about in vain.
    subjects: Vec<String>,
    last_try: Instant,
    cause: ProviderError,
}

/// One site's breakers, by the service's name.
pub(crate) struct Breakers {
    failures: Mutex<HashMap<String, Failures>>,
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
        let Some(circuit) = provider.circuit(submission) else {
            return ask_in_time(provider, submission, terms).await;
        };
        self.claim_try(&circuit.name, terms.version)?;

        let answer = ask_in_time(provider, submission, terms).await;

        match &answer {
            // A visitor can bring these about, by talking a language model out of a verdict or by
            // naming a broken domain. Three of them must not turn the check off for others.
            Ok(_) | Err(ProviderError::NoVerdict | ProviderError::BrokenDomain) => {
                self.note_success(&circuit.name)
            }
            Err(cause) => self.note_failure(circuit, terms.version, cause),
        }
        answer
    }

    /// Fails while the breaker is open and no trial is due.
    fn claim_try(&self, name: &str, version: i64) -> Answer<()> {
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

    fn note_success(&self, name: &str) {
        self.failures.lock().remove(name);
    }

    fn note_failure(&self, circuit: Circuit, version: i64, cause: &ProviderError) {
        let mut all = self.failures.lock();
        let earlier = all
            .remove(&circuit.name)
            .filter(|failures| failures.version == version);
        let (count, mut subjects) = earlier.map_or_else(Default::default, |failures| {
            (failures.count, failures.subjects)
        });

        let is_repeat = circuit
            .subject
            .as_ref()
            .is_some_and(|subject| subjects.contains(subject));
        if !is_repeat && count < MAX_FAILURES {
            subjects.extend(circuit.subject);
        }

        let failures = Failures {
            version,
            count: count.saturating_add(u32::from(!is_repeat)),
            subjects,
            last_try: self.clock.instant(),
            cause: cause.clone(),
        };
        all.insert(circuit.name, failures);
    }
}

async fn ask_in_time<P: Provider + ?Sized>(
    provider: &P,
    submission: &Submission,
    terms: Terms,
) -> Answer<P::Output> {
    let in_time = tokio::time::timeout(terms.deadline, provider.ask(submission)).await;
    in_time.unwrap_or(Err(ProviderError::Timeout))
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
