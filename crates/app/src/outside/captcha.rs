//! Verifies a visitor's answer with Turnstile, hCaptcha or reCAPTCHA.

use futures_util::future::BoxFuture;
use reqwest::StatusCode;
use serde_json::Value;
use sluicegate_engine::Submission;
use url::Url;

use super::error::ProviderError;
use super::http::{Http, Reply};
use super::provider::{Answer, Provider};
use crate::settings::ChallengeSettings;
use crate::support::ChallengeProvider;

/// The error codes that are the answer's fault. Any other is ours or the service's.
const WRONG_ANSWER_CODES: [&str; 6] = [
    "missing-input-response",
    "invalid-input-response",
    "timeout-or-duplicate",
    "expired-input-response",
    "already-seen-response",
    "invalid-or-already-seen-response",
];
/// reCAPTCHA v3 passes everyone, and scores how human they seemed.
const MIN_HUMAN_SCORE: f64 = 0.5;

pub(crate) struct Captcha<'a> {
    http: &'a Http,
    settings: &'a ChallengeSettings,
    url: &'a str,
    /// The site's own origins, where a challenge must have been solved.
    origins: &'a [String],
}

impl Provider for Captcha<'_> {
    /// Whether the visitor passed.
    type Output = bool;

    fn name(&self) -> &'static str {
        "form.challenge"
    }

    fn ask<'a>(&'a self, submission: &'a Submission) -> BoxFuture<'a, Answer<bool>> {
        Box::pin(async move {
            let request = self.http.post(self.url)?.form(&self.fields(submission));
            let reply = Reply::to(request).await?;

            // Turnstile explains its refusals in the body of a 400.
            if reply.status != StatusCode::BAD_REQUEST {
                reply.require_success()?;
            }
            self.read_reply(&reply.json()?)
        })
    }
}

impl<'a> Captcha<'a> {
    /// `None` for ALTCHA, which Sluicegate verifies by itself.
    pub(super) fn new(
        http: &'a Http,
        settings: &'a ChallengeSettings,
        origins: &'a [String],
    ) -> Option<Self> {
        let default_url = match settings.provider {
            ChallengeProvider::Altcha => return None,
            ChallengeProvider::Hcaptcha => "https://api.hcaptcha.com/siteverify",
            ChallengeProvider::Recaptcha => "https://www.google.com/recaptcha/api/siteverify",
            ChallengeProvider::Turnstile => {
                "https://challenges.cloudflare.com/turnstile/v0/siteverify"
            }
        };

        Some(Self {
            http,
            settings,
            url: settings.url.as_deref().unwrap_or(default_url),
            origins,
        })
    }

    fn fields(&self, submission: &Submission) -> Vec<(&'static str, String)> {
        let mut fields = vec![
            ("secret", self.settings.secret.clone()),
            ("response", submission.form.captcha.clone()),
        ];
        if let Some(ip) = submission.ip() {
            fields.push(("remoteip", ip.to_string()));
        }
        if self.settings.provider == ChallengeProvider::Hcaptcha {
            fields.push(("sitekey", self.settings.site_key.clone()));
        }
        fields
    }

    fn read_reply(&self, reply: &Value) -> Answer<bool> {
        let codes = reply["error-codes"].as_array().into_iter().flatten();
        let fault = codes
            .filter_map(Value::as_str)
            .find(|code| !WRONG_ANSWER_CODES.contains(code));
        if let Some(fault) = fault {
            return Err(ProviderError::refused(fault));
        }

        let is_solved = reply["success"].as_bool().ok_or(ProviderError::Garbled)?;
        Ok(is_solved && self.was_solved_here(reply) && self.seems_human(reply))
    }

    fn was_solved_here(&self, reply: &Value) -> bool {
        // hCaptcha's host name comes from the browser, so it proves nothing either way.
        if self.settings.provider == ChallengeProvider::Hcaptcha || self.origins.is_empty() {
            return true;
        }

        let Some(host) = reply["hostname"].as_str() else {
            return false;
        };
        self.origins
            .iter()
            .any(|origin| Url::parse(origin).is_ok_and(|url| url.host_str() == Some(host)))
    }

    fn seems_human(&self, reply: &Value) -> bool {
        match (self.settings.provider, reply["score"].as_f64()) {
            (ChallengeProvider::Recaptcha, Some(score)) => score >= MIN_HUMAN_SCORE,
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::mock::Mock;
    use super::*;

    async fn verify(provider: ChallengeProvider, reply: Value) -> Answer<bool> {
        let mock = Mock::answering(&reply.to_string());
        let settings = ChallengeSettings {
            provider,
            url: mock.service().url,
            ..ChallengeSettings::default()
        };
        let http = Http::direct();
        let origins = ["https://blog.example".to_owned()];

        let captcha = Captcha::new(&http, &settings, &origins).unwrap();
        captcha.ask(&Submission::default()).await
    }

    #[tokio::test]
    async fn an_answer_from_another_host_fails_unless_the_host_proves_nothing() {
        let elsewhere = json!({"success": true, "hostname": "other.example"});

        let turnstile = verify(ChallengeProvider::Turnstile, elsewhere.clone()).await;
        let hcaptcha = verify(ChallengeProvider::Hcaptcha, elsewhere).await;

        assert_eq!(turnstile, Ok(false));
        assert_eq!(hcaptcha, Ok(true));
    }

    #[tokio::test]
    async fn a_wrong_secret_is_not_held_against_the_visitor() {
        let reply = json!({"success": false, "error-codes": ["invalid-input-secret"]});

        let answer = verify(ChallengeProvider::Turnstile, reply).await;

        assert_eq!(answer, Err(ProviderError::refused("invalid-input-secret")));
    }
}
