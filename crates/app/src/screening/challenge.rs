//! Asks for a challenge when in doubt, and checks the answer.

use std::sync::atomic::Ordering;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde::Serialize;
use sluicegate_engine::{Analysis, Finding, Outcome, SignalId, Submission};
use sluicegate_store::Window;
use utoipa::ToSchema;

use super::forms;
use super::rate::network_of;
use crate::settings::{ChallengeProvider, ChallengeSettings};
use crate::{App, Error, Result, Site, SiteConfig, secret};

const UNCHALLENGED: u32 = 2;
const ACTIVITY_SPAN: Duration = Duration::from_secs(600);
const ALTCHA_LIFE: Duration = Duration::from_secs(600);
/// PBKDF2 rounds for each try. One try in 256 succeeds, which takes a phone about a second.
const ALTCHA_COST: u32 = 5000;
const LONGEST_ANSWER: usize = 8192;

/// What the widget needs to show a challenge.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Challenge {
    pub provider: ChallengeProvider,
    /// For Turnstile, hCaptcha and reCAPTCHA.
    #[serde(skip_serializing_if = "String::is_empty")]
    #[schema(required = false)]
    pub site_key: String,
    /// For ALTCHA: a version 2 challenge.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    pub altcha: Option<altcha::Challenge>,
}

/// Counts a visitor's submissions of any kind.
pub(super) fn activity(config: &SiteConfig, submission: &Submission) -> Option<Window> {
    let key = [
        "activity",
        &config.record.public_key,
        &network_of(submission.ip()?),
    ];
    Some(Window::new(&key, UNCHALLENGED, ACTIVITY_SPAN).lenient())
}

impl App {
    pub(super) async fn challenge_if_due(
        &self,
        site: &Site,
        config: &SiteConfig,
        analysis: &mut Analysis<'_>,
    ) -> Result<()> {
        let Some(settings) = &config.settings().challenge else {
            return Ok(());
        };
        if !self.is_challenge_due(site, config, analysis).await? {
            return Ok(());
        }
        let submission = analysis.submission();
        let answer = &submission.form.captcha;
        if answer.is_empty()
            && submission.form.token.is_empty()
            && forms::expects_token(config, submission)
        {
            analysis.add(Finding::new(
                SignalId::ChallengeUnanswered,
                "the widget did not run, so none could be shown",
            ));
            return Ok(());
        }
        let passed = match settings.provider {
            _ if answer.is_empty() || answer.len() > LONGEST_ANSWER => Ok(false),
            ChallengeProvider::Altcha => Ok(self.verify_altcha(config, answer).await?),
            _ => {
                self.verify_captcha(site, config, settings, submission)
                    .await
            }
        };
        match passed {
            Ok(true) => analysis.add(Finding::new(
                SignalId::ChallengePassed,
                "the visitor solved a challenge",
            )),
            // The visitor is not to blame for a provider that is down.
            Err(reason) => analysis.skip("form.challenge", reason),
            Ok(false) => {
                site.challenges.fetch_add(1, Ordering::Relaxed);
                return Err(Error::ChallengeNeeded(Box::new(new_challenge(
                    config, settings,
                )?)));
            }
        }
        Ok(())
    }

    async fn is_challenge_due(
        &self,
        site: &Site,
        config: &SiteConfig,
        analysis: &Analysis<'_>,
    ) -> Result<bool> {
        let (submission, verdict) = (analysis.submission(), analysis.verdict());
        if verdict.shadow.is_some()
            || verdict.outcome == Outcome::Block
            || analysis.has(SignalId::Allowed)
        {
            return Ok(false);
        }
        let doubtful = submission.author.id.is_empty()
            && verdict.score >= analysis.kind().review_threshold / 2.0;
        let activity = activity(config, submission);
        Ok(doubtful
            || self.has_poor_address(site, submission).await?
            || self
                .counters
                .peek(activity.as_slice())
                .await
                .full
                .contains(&true))
    }

    async fn verify_altcha(&self, config: &SiteConfig, answer: &str) -> Result<bool> {
        let decoded = BASE64_STANDARD.decode(answer).unwrap_or_default();
        let Ok(altcha::Payload {
            challenge,
            solution,
        }) = serde_json::from_slice(&decoded)
        else {
            return Ok(false);
        };
        let once = Window::new(&["altcha", &challenge.parameters.nonce], 1, ALTCHA_LIFE);
        let secrets: Vec<String> = config.stored.form_secrets().map(altcha_secret).collect();
        // The signature is checked before any work, so a forged cost is never paid.
        let solves = move || {
            secrets.into_iter().any(|secret| {
                let options = altcha::VerifySolutionOptions::new(&challenge, &solution, secret);
                altcha::verify_solution(options).is_ok_and(|result| result.verified)
            })
        };
        Ok(self.run_heavy(solves).await? && self.counters.spend(once).await)
    }
}

fn altcha_secret(form_secret: &str) -> String {
    secret::hash(&["altcha", form_secret])
}

fn new_challenge(config: &SiteConfig, settings: &ChallengeSettings) -> Result<Challenge> {
    let options = altcha::CreateChallengeOptions {
        cost: ALTCHA_COST,
        expires_at: Some(secret::unix_now() + ALTCHA_LIFE.as_secs() as i64),
        hmac_signature_secret: Some(altcha_secret(&config.stored.form_secret)),
        ..Default::default()
    };
    let altcha =
        (settings.provider == ChallengeProvider::Altcha).then(|| altcha::create_challenge(options));
    Ok(Challenge {
        provider: settings.provider,
        site_key: settings.site_key.clone(),
        altcha: altcha.transpose().map_err(Error::internal)?,
    })
}
