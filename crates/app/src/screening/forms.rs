//! The honeypot, and the signed token that tells how long a form was open.
//!
//! A token is `MILLISECONDS.NONCE.SIGNATURE`. The first two parts are its claim.

use std::net::IpAddr;
use std::time::Duration;

use sluicegate_engine::{Analysis, Finding, SignalId, Submission};
use sluicegate_store::{Timestamp, Window};

use crate::app::App;
use crate::site::{Channel, Site, SiteConfig};
use crate::support::net::network_of;
use crate::support::{Result, limiter, secret};

/// No person fills in a form more quickly.
const MIN_OPEN_TIME: Duration = Duration::from_secs(3);
const MAX_OPEN_TIME: Duration = Duration::from_hours(24);
/// A real token has about a hundred bytes.
const MAX_TOKEN_BYTES: usize = 199;
const MAX_TOKENS_PER_MINUTE: u32 = 120;

/// A token for a form that a visitor has just opened.
pub async fn form_token(app: &App, site: &Site, visitor: IpAddr) -> Result<String> {
    let config = site.config();
    let key = ["token", &config.record.public_key, &network_of(visitor)];
    let window = Window::new(&key, MAX_TOKENS_PER_MINUTE, Duration::from_mins(1));
    limiter::admit(&app.counters, &[window]).await?;

    new_token(&config.stored.form_secret, app.clock.now())
}

fn new_token(form_secret: &str, now: Timestamp) -> Result<String> {
    let claim = format!("{}.{}", now.millis(), secret::random_hex::<12>()?);
    let signature = secret::sign(form_secret.as_bytes(), &claim);
    Ok(format!("{claim}.{}", hex::encode(signature)))
}

/// Moves the caller's own honeypots out of the fields, so that they are not read as text.
pub(super) fn collect_honeypots(config: &SiteConfig, submission: &mut Submission) {
    for name in &config.settings().forms.honeypot_fields {
        if let Some(value) = submission.fields.remove(name) {
            submission.form.honeypot.push_str(&value);
        }
    }
}

/// Whether a submission lacks the token that forms of its kind always carry.
pub(super) fn lacks_expected_token(config: &SiteConfig, submission: &Submission) -> bool {
    let forms = &config.settings().forms;
    submission.form.token.is_empty() && forms.expects_token(submission.kind())
}

pub(super) fn judge_honeypot(analysis: &mut Analysis) {
    let is_filled = !analysis.submission().form.honeypot.trim().is_empty();
    if is_filled && !analysis.has(SignalId::Honeypot) {
        let evidence = "a hidden field was filled in";
        analysis.add(Finding::new(SignalId::Honeypot, evidence));
    }
}

/// Adds the form's findings. If it has a genuine token, returns the window in which to spend that.
pub(super) fn judge(
    config: &SiteConfig,
    channel: Channel,
    now: Timestamp,
    analysis: &mut Analysis,
) -> Option<Window> {
    let submission = analysis.submission();
    judge_honeypot(analysis);

    if channel.carries_widget && lacks_expected_token(config, submission) {
        let evidence = "no form token came with it";
        analysis.add(Finding::new(SignalId::TokenMissing, evidence));
    }
    if submission.form.token.is_empty() {
        return None;
    }

    let secrets = config.stored.form_secrets(now);
    let Some(token) = Token::verify(&submission.form.token, secrets) else {
        let evidence = "the form token is not this site's";
        analysis.add(Finding::new(SignalId::TokenInvalid, evidence));
        return None;
    };
    if let Some(finding) = judge_open_time(now.since(token.issued_at)) {
        analysis.add(finding);
    }
    Some(Window::new(&["form token", token.claim], 1, MAX_OPEN_TIME))
}

/// How long the form was open, if it has a genuine token.
pub(super) fn open_time(
    config: &SiteConfig,
    submission: &Submission,
    now: Timestamp,
) -> Option<Duration> {
    let token = Token::verify(&submission.form.token, config.stored.form_secrets(now))?;
    Some(now.since(token.issued_at))
}

pub(super) fn token_reused() -> Finding {
    Finding::new(SignalId::TokenReused, "the form token was used before")
}

/// A token that this site signed.
struct Token<'a> {
    claim: &'a str,
    issued_at: Timestamp,
}

impl<'a> Token<'a> {
    /// `None` unless the text is well formed, and signed with one of the secrets.
    fn verify<'s>(text: &'a str, mut secrets: impl Iterator<Item = &'s str>) -> Option<Self> {
        if text.len() > MAX_TOKEN_BYTES {
            return None;
        }

        let (claim, signature) = text.rsplit_once('.')?;
        let signature = hex::decode(signature).ok()?;
        if !secrets.any(|key| secret::is_signed(key.as_bytes(), claim, &signature)) {
            return None;
        }

        let millis = claim.split('.').next()?.parse().ok()?;
        Some(Self {
            claim,
            issued_at: Timestamp::from_millis(millis),
        })
    }
}

fn judge_open_time(open_for: Duration) -> Option<Finding> {
    if open_for < MIN_OPEN_TIME {
        let seconds = open_for.as_secs_f32();
        let evidence = format!("sent {seconds:.1} seconds after the form opened");
        return Some(Finding::new(SignalId::TooFast, evidence));
    }

    if open_for > MAX_OPEN_TIME {
        let hours = open_for.as_secs() / 3600;
        let evidence = format!("the form was open for {hours} hours");
        return Some(Finding::new(SignalId::TokenExpired, evidence));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn issued_at(token: &str) -> Option<Timestamp> {
        let token = Token::verify(token, ["new", "old"].into_iter())?;
        Some(token.issued_at)
    }

    #[test]
    fn a_token_tells_when_it_was_issued_unless_it_is_altered_or_foreign() {
        let opened = Timestamp::from_millis(1_000_000);
        let token = new_token("old", opened).unwrap();

        assert_eq!(issued_at(&token), Some(opened));
        assert_eq!(issued_at(&token.replacen("1000000", "0990000", 1)), None);
        assert_eq!(issued_at(&new_token("other", opened).unwrap()), None);
    }

    #[test]
    fn a_form_may_be_open_from_three_seconds_to_a_day() {
        let signal_after = |seconds| {
            let finding = judge_open_time(Duration::from_secs(seconds))?;
            Some(finding.id)
        };

        assert_eq!(signal_after(2), Some(SignalId::TooFast));
        assert_eq!(signal_after(3), None);
        assert_eq!(signal_after(86_400), None);
        assert_eq!(signal_after(86_401), Some(SignalId::TokenExpired));
    }
}
