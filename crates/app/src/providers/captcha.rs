//! Verifies an answer with Turnstile, hCaptcha or reCAPTCHA.

use sluicegate_engine::Submission;

use super::{Answer, Reply, garbled, quoted};
use crate::settings::{ChallengeProvider, ChallengeSettings};
use crate::{App, Site, SiteConfig};

/// The errors that are the answer's fault. Any other is ours or the provider's.
const WRONG_ANSWER: [&str; 6] = [
    "missing-input-response",
    "invalid-input-response",
    "timeout-or-duplicate",
    "expired-input-response",
    "already-seen-response",
    "invalid-or-already-seen-response",
];
const LEAST_HUMAN_SCORE: f64 = 0.5;

impl App {
    pub(crate) async fn verify_captcha(
        &self,
        site: &Site,
        config: &SiteConfig,
        settings: &ChallengeSettings,
        submission: &Submission,
    ) -> Answer<bool> {
        let is_hcaptcha = settings.provider == ChallengeProvider::Hcaptcha;
        let url = settings.url.as_deref().unwrap_or(match settings.provider {
            ChallengeProvider::Hcaptcha => "https://api.hcaptcha.com/siteverify",
            ChallengeProvider::Recaptcha => "https://www.google.com/recaptcha/api/siteverify",
            ChallengeProvider::Turnstile | ChallengeProvider::Altcha => {
                "https://challenges.cloudflare.com/turnstile/v0/siteverify"
            }
        });
        let mut fields = vec![
            ("secret", settings.secret.clone()),
            ("response", submission.form.captcha.clone()),
        ];
        fields.extend(submission.ip().map(|ip| ("remoteip", ip.to_string())));
        fields.extend(is_hcaptcha.then(|| ("sitekey", settings.site_key.clone())));
        let ask = async {
            // Turnstile explains its refusals in the body of a 400.
            let reply = Reply::to(self.outside.client().post(url).form(&fields)).await?;
            let reply = if reply.status.as_u16() == 400 {
                reply
            } else {
                reply.successful()?
            }
            .json()?;
            let mut errors = reply["error-codes"]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|code| code.as_str());
            if let Some(fault) = errors.find(|code| !WRONG_ANSWER.contains(code)) {
                return Err(format!("it refused: {}", quoted(fault)));
            }
            let origins = &config.settings().origins;
            let is_ours = |host: &str| {
                origins.iter().any(|origin| {
                    url::Url::parse(origin).is_ok_and(|url| url.host_str() == Some(host))
                })
            };
            // hCaptcha's host name comes from the browser, and cannot be trusted either way.
            let solved_here = is_hcaptcha
                || origins.is_empty()
                || reply["hostname"].as_str().is_some_and(is_ours);
            let human = settings.provider != ChallengeProvider::Recaptcha
                || reply["score"]
                    .as_f64()
                    .is_none_or(|score| score >= LEAST_HUMAN_SCORE);
            Ok(reply["success"].as_bool().ok_or_else(garbled)? && solved_here && human)
        };
        site.breakers.guard("form.challenge", config, ask).await
    }
}
