//! The honeypot, and the signed token that tells how long a form was open.

use std::net::IpAddr;
use std::time::Duration;

use sluicegate_engine::{Analysis, Finding, SignalId, Submission};
use sluicegate_store::{Timestamp, Window};

use super::rate::network_of;
use crate::{App, Result, Site, SiteConfig, secret};

const QUICKEST: Duration = Duration::from_secs(3);
const LONGEST: Duration = Duration::from_secs(24 * 3600);
const TOKENS_A_MINUTE: u32 = 120;

impl App {
    /// `MILLISECONDS.NONCE.SIGNATURE`.
    pub async fn form_token(&self, site: &Site, visitor: IpAddr) -> Result<String> {
        let config = site.config();
        let key = ["token", &config.record.public_key, &network_of(visitor)];
        self.admit(&[Window::new(&key, TOKENS_A_MINUTE, Duration::from_secs(60))])
            .await?;
        token_at(&config.stored.form_secret, Timestamp::now())
    }
}

fn token_at(form_secret: &str, at: Timestamp) -> Result<String> {
    let claim = format!("{}.{}", at.millis(), secret::random_hex::<12>()?);
    Ok(format!(
        "{claim}.{}",
        hex::encode(secret::sign(form_secret.as_bytes(), &claim))
    ))
}

/// Moves the caller's own honeypots out of the fields.
pub(super) fn collect_honeypots(config: &SiteConfig, submission: &mut Submission) {
    for name in &config.settings().forms.honeypot_fields {
        submission
            .form
            .honeypot
            .extend(submission.fields.remove(name));
    }
}

pub(super) fn expects_token(config: &SiteConfig, submission: &Submission) -> bool {
    config
        .settings()
        .forms
        .token_kinds
        .iter()
        .any(|kind| kind == submission.kind())
}

/// Adds the form's signals. Returns the window in which a genuine token is to be spent.
pub(super) fn judge(
    config: &SiteConfig,
    analysis: &mut Analysis,
    may_carry_widget: bool,
) -> Option<Window> {
    let submission = analysis.submission();
    if !submission.form.honeypot.trim().is_empty() {
        analysis.add(Finding::new(
            SignalId::Honeypot,
            "a hidden field was filled in",
        ));
    }
    if submission.form.token.is_empty() {
        if may_carry_widget && expects_token(config, submission) {
            analysis.add(Finding::new(
                SignalId::TokenMissing,
                "no form token came with it",
            ));
        }
        return None;
    }
    let (finding, window) = read_token(
        &submission.form.token,
        config.stored.form_secrets(),
        Timestamp::now(),
    );
    finding
        .into_iter()
        .for_each(|finding| analysis.add(finding));
    window
}

fn read_token<'a>(
    token: &str,
    mut secrets: impl Iterator<Item = &'a str>,
    now: Timestamp,
) -> (Option<Finding>, Option<Window>) {
    let genuine = token
        .rsplit_once('.')
        .filter(|_| token.len() < 200)
        .and_then(|(claim, signature)| {
            let signature = hex::decode(signature).ok()?;
            let issued = Timestamp::from_millis(claim.split('.').next()?.parse().ok()?);
            secrets
                .any(|key| secret::is_signed(key.as_bytes(), claim, &signature))
                .then_some((claim, issued))
        });
    let Some((claim, issued)) = genuine else {
        return (
            Some(Finding::new(
                SignalId::TokenInvalid,
                "the form token is not this site's",
            )),
            None,
        );
    };
    let open_for = now.since(issued);
    let finding = if open_for < QUICKEST {
        Some(Finding::new(
            SignalId::TooFast,
            format!(
                "sent {:.1} seconds after the form opened",
                open_for.as_secs_f32()
            ),
        ))
    } else {
        (open_for > LONGEST).then(|| {
            Finding::new(
                SignalId::TokenExpired,
                format!("the form was open for {} hours", open_for.as_secs() / 3600),
            )
        })
    };
    (
        finding,
        Some(Window::new(&["form token", claim], 1, LONGEST)),
    )
}

pub(super) fn reused() -> Finding {
    Finding::new(SignalId::TokenReused, "the form token was used before")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_tells_how_long_the_form_was_open() {
        let opened = Timestamp::from_millis(1_000_000);
        let token = token_at("old", opened).unwrap();
        let signal = |token: &str, seconds| {
            read_token(
                token,
                ["new", "old"].into_iter(),
                opened + Duration::from_secs(seconds),
            )
            .0
            .map(|finding| finding.id)
        };
        assert_eq!(signal(&token, 2), Some(SignalId::TooFast));
        assert_eq!(signal(&token, 3), None);
        assert_eq!(signal(&token, 86_400), None);
        assert_eq!(signal(&token, 86_401), Some(SignalId::TokenExpired));
        assert_eq!(
            signal(&token.replacen("1000000", "0990000", 1), 2),
            Some(SignalId::TokenInvalid)
        );
        assert_eq!(
            signal(&token_at("other", opened).unwrap(), 60),
            Some(SignalId::TokenInvalid)
        );
    }
}
