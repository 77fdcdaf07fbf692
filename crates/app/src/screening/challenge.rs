//! Asks for a challenge when in doubt, and checks the answer.

use std::time::Duration;

use sluicegate_engine::{Analysis, Finding, Outcome, SignalId, Submission};
use sluicegate_store::Window;

use super::altcha;
use super::forms;
use crate::app::App;
use crate::ledger::reputation::{Holder, standing};
use crate::outside::{Provider, ProviderError};
use crate::settings::ChallengeSettings;
use crate::site::{Site, SiteConfig};
use crate::support::net::network_of;
use crate::support::{Challenge, ChallengeProvider, Error, Result};

/// After this many submissions of any kind, a network's further ones are challenged.
const MAX_UNCHALLENGED: u32 = 2;
const ACTIVITY_SPAN: Duration = Duration::from_mins(10);
/// A stranger is challenged from this share of the review threshold.
const MIN_SHARE_OF_THRESHOLD: f64 = 0.5;
/// Many times the longest that any provider is known to give.
const MAX_ANSWER_BYTES: usize = 128 << 10;

/// What came of checking a visitor's answer.
enum Verification {
    Passed,
    Failed,
    /// The named service could not say.
    Unavailable(&'static str, ProviderError),
}

/// The window that counts a network's submissions of any kind.
pub(super) fn activity_window(config: &SiteConfig, submission: &Submission) -> Option<Window> {
    let network = network_of(submission.ip()?);
    let key = ["activity", &config.record.public_key, &network];
    Some(Window::new(&key, MAX_UNCHALLENGED, ACTIVITY_SPAN).lenient())
}

/// Fails with a new challenge if one is due and the submission has no right answer.
pub(super) async fn require_if_due(
    app: &App,
    site: &Site,
    config: &SiteConfig,
    settings: &ChallengeSettings,
    analysis: &mut Analysis<'_>,
) -> Result<()> {
    if !is_due(app, site, config, analysis).await? {
        return Ok(());
    }

    // Without script a visitor could never answer, so this is left to the verdict.
    let submission = analysis.submission();
    if submission.form.captcha.is_empty() && forms::lacks_expected_token(config, submission) {
        let evidence = "the widget did not run, so none could be shown";
        analysis.add(Finding::new(SignalId::ChallengeUnanswered, evidence));
        return Ok(());
    }

    match verify(app, site, config, submission).await? {
        Verification::Passed => {
            let evidence = "the visitor solved a challenge";
            analysis.add(Finding::new(SignalId::ChallengePassed, evidence));
            Ok(())
        }
        // The visitor is not to blame for a service that is down.
        Verification::Unavailable(name, cause) => {
            analysis.skip(name, cause.to_string());
            Ok(())
        }
        Verification::Failed => {
            site.count_challenged();
            let challenge = new_challenge(app, config, settings)?;
            Err(Error::ChallengeNeeded(Box::new(challenge)))
        }
    }
}

async fn is_due(
    app: &App,
    site: &Site,
    config: &SiteConfig,
    analysis: &Analysis<'_>,
) -> Result<bool> {
    let submission = analysis.submission();
    let verdict = analysis.verdict();

    // No answer would change what happens to these.
    let is_shadow = verdict.shadow.is_some();
    if is_shadow || verdict.outcome == Outcome::Block || analysis.has(SignalId::Allowed) {
        return Ok(false);
    }

    let is_stranger = submission.author.id.is_empty();
    if is_stranger && verdict.score >= analysis.kind().review_threshold * MIN_SHARE_OF_THRESHOLD {
        return Ok(true);
    }

    if standing(&app.ledger, site.id, Holder::Ip, submission).await? < 0 {
        return Ok(true);
    }

    let activity = activity_window(config, submission);
    let outlook = app.counters.peek(activity.as_slice()).await;
    Ok(outlook.full.contains(&true))
}

async fn verify(
    app: &App,
    site: &Site,
    config: &SiteConfig,
    submission: &Submission,
) -> Result<Verification> {
    let answer = &submission.form.captcha;
    if answer.is_empty() || answer.len() > MAX_ANSWER_BYTES {
        return Ok(Verification::Failed);
    }

    let has_passed = match app.outside.captcha(config.settings()) {
        None => altcha::verify(app, config, answer).await?,
        Some(service) => {
            let terms = config.provider_terms();
            let answer = site.breakers.ask(&service, submission, terms).await;
            if let Some((id, message)) = service.warning() {
                site.note_trouble(id, message, app.clock.now());
            }

            match answer {
                Ok(has_passed) => has_passed,
                Err(cause) => return Ok(Verification::Unavailable(service.name(), cause)),
            }
        }
    };

    if has_passed {
        Ok(Verification::Passed)
    } else {
        Ok(Verification::Failed)
    }
}

fn new_challenge(
    app: &App,
    config: &SiteConfig,
    settings: &ChallengeSettings,
) -> Result<Challenge> {
    // A hosted service's widget fetches its own puzzle.
    let altcha = if settings.provider == ChallengeProvider::Altcha {
        Some(altcha::create(config, app.clock.now())?)
    } else {
        None
    };

    Ok(Challenge {
        provider: settings.provider,
        site_key: settings.site_key.clone(),
        altcha,
    })
}
