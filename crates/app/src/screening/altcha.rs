//! ALTCHA: a proof of work that Sluicegate sets and verifies by itself.

use std::time::Duration;

use altcha::{CreateChallengeOptions, Payload, VerifySolutionOptions};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use sluicegate_store::{Timestamp, Window};

use crate::app::App;
use crate::site::SiteConfig;
use crate::support::{During, Result, secret};

const LIFETIME: Duration = Duration::from_mins(10);
/// PBKDF2 rounds for each try. One try in 256 succeeds, which takes a phone about a second.
const COST: u32 = 5000;

/// A signed challenge. Nothing is stored, so any node can verify its answer.
pub(super) fn create(config: &SiteConfig, now: Timestamp) -> Result<altcha::Challenge> {
    let options = CreateChallengeOptions {
        cost: COST,
        expires_at: Some((now + LIFETIME).seconds()),
        hmac_signature_secret: Some(signing_secret(&config.stored.form_secret)),
        ..CreateChallengeOptions::default()
    };
    altcha::create_challenge(options).during("creating a challenge")
}

/// Whether an answer solves one of the site's challenges that had not been solved before.
pub(super) async fn verify(app: &App, config: &SiteConfig, answer: &str) -> Result<bool> {
    let Some(payload) = decode(answer) else {
        return Ok(false);
    };
    let once = Window::new(
        &["altcha", &payload.challenge.parameters.nonce],
        1,
        LIFETIME,
    );

    let form_secrets = config.stored.form_secrets(app.clock.now());
    let secrets: Vec<String> = form_secrets.map(signing_secret).collect();
    let work = move || secrets.into_iter().any(|secret| solves(&payload, secret));
    if !app
        .challenge_work
        .run("verifying a challenge", work)
        .await?
    {
        return Ok(false);
    }

    Ok(app.counters.spend(once).await)
}

/// `None` for whatever is not an answer at all.
fn decode(answer: &str) -> Option<Payload> {
    let json = BASE64_STANDARD.decode(answer).ok()?;
    serde_json::from_slice(&json).ok()
}

/// The library checks the signature before it does any work, so a forged cost is never paid.
fn solves(payload: &Payload, secret: String) -> bool {
    let options = VerifySolutionOptions::new(&payload.challenge, &payload.solution, secret);
    altcha::verify_solution(options).is_ok_and(|result| result.verified)
}

/// Derived, so that a challenge's signature can never pass for a form token's.
fn signing_secret(form_secret: &str) -> String {
    secret::hash(&["altcha", form_secret])
}
