//! Verifies a visitor's answer with Turnstile, hCaptcha or reCAPTCHA.

use std::sync::OnceLock;

use futures_util::future::BoxFuture;
use reqwest::StatusCode;
use serde_json::Value;
use sluicegate_engine::Submission;
use url::Url;

use super::error::{ProviderError, quote};
use super::http::{Http, Reply};
use super::provider::{Answer, Provider};
use crate::settings::ChallengeSettings;
use crate::support::ChallengeProvider;

/// The error codes that no visitor can cause. Any other is taken for a wrong answer, or else
/// causing it would be a way round the challenge.
const OUTAGE_CODES: [&str; 3] = [
    "missing-input-secret",
    "invalid-input-secret",
    "internal-error",
];
/// The codes of an answer that was simply wrong or late. Any other may mean a wrong setting.
const EVERYDAY_CODES: [&str; 7] = [
    "missing-input-response",
    "invalid-input-response",
    "timeout-or-duplicate",
    "expired-input-response",
    "already-seen-response",
    "invalid-or-already-seen-response",
    "browser-error",
];
/// reCAPTCHA v3 passes everyone, and scores how human they seemed.
const MIN_HUMAN_SCORE: f64 = 0.5;

pub(crate) struct Captcha<'a> {
    http: &'a Http,
    settings: &'a ChallengeSettings,
    url: &'a str,
    /// The site's own origins, where a challenge must have been solved.
    origins: &'a [String],
    /// Why an answer was refused, if the site's settings may be to blame.
    doubt: OnceLock<String>,
}

impl Provider for Captcha<'_> {
    /// Whether the visitor passed.
    type Output = bool;

    fn name(&self) -> &'static str {
        "form.challenge"
    }

    fn warning(&self) -> Option<(&'static str, String)> {
        let doubt = self.doubt.get()?;
        let message = format!(
            "An answer to a challenge was refused in the last hour, because {doubt}. If nobody \
             can pass, check the site key, the secret and the origins. Test keys name a host of \
             their own."
        );
        Some(("challenge_refused", message))
    }

    fn ask<'a>(&'a self, submission: &'a Submission) -> BoxFuture<'a, Answer<bool>> {
        Box::pin(async move {
            let request = self.http.post(self.url)?.form(&self.fields(submission));
            let reply = Reply::to(request).await?;

            // A visitor can cause these with a malformed answer. Turnstile explains in the body.
            if matches!(
                reply.status,
                StatusCode::BAD_REQUEST | StatusCode::PAYLOAD_TOO_LARGE
            ) {
                return reply
                    .json()
                    .map_or(Ok(false), |json| self.read_reply(&json));
            }

            reply.require_success()?;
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
            doubt: OnceLock::new(),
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
        let is_solved = reply["success"].as_bool().ok_or(ProviderError::Garbled)?;

        let codes = reply["error-codes"].as_array().into_iter().flatten();
        for code in codes.filter_map(Value::as_str) {
            // Past its quota, reCAPTCHA says "success" to everyone, with a code.
            if is_solved || OUTAGE_CODES.contains(&code) {
                return Err(ProviderError::refused(code));
            }
            if !EVERYDAY_CODES.contains(&code) {
                self.doubt
                    .get_or_init(|| format!("the service said {}", quote(code)));
            }
        }

        Ok(is_solved && self.was_solved_here(reply) && self.seems_human(reply))
    }

    fn was_solved_here(&self, reply: &Value) -> bool {
        // hCaptcha's host name comes from the browser, so it proves nothing either way.
        if self.settings.provider == ChallengeProvider::Hcaptcha || self.origins.is_empty() {
            return true;
        }

        let host = reply["hostname"].as_str().unwrap_or_default();
        let is_on_host =
            |origin: &String| Url::parse(origin).is_ok_and(|url| url.host_str() == Some(host));
        let is_own = self.origins.iter().any(is_on_host);
        if !is_own {
            self.doubt
                .get_or_init(|| format!("it was solved on \"{}\"", quote(host)));
        }
        is_own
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
