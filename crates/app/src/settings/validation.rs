//! Checks settings before they are saved.
//!
//! Each function takes its section apart without `..`, so a new setting does not compile until
//! someone has decided how to check it.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use url::{Host, Url};

use super::sections::{
    Alerts, ChallengeSettings, Dns, Forms, LanguageModel, Providers, Retention, Service, Settings,
    Webhook,
};
use super::webhook_secret;
use crate::support::validate::check_length;
use crate::support::{ChallengeProvider, Error, Result};

const MAX_LIST_ENTRIES: usize = 500;
const MAX_WEBHOOKS: usize = 10;
const MAX_URL_BYTES: usize = 2000;
const MAX_WEIGHT: f32 = 20.0;
const MIN_DEADLINE_MS: u32 = 10;
const MAX_DEADLINE_MS: u32 = 10_000;
const MAX_DIGEST_SECONDS: u32 = 86_400;
const MAX_MODEL_KEY_CHARS: usize = 4096;
const MAX_MODEL_NAME_CHARS: usize = 200;
const MAX_SITE_DESCRIPTION_CHARS: usize = 2000;

/// Checks every value, reduces each origin to its canonical form, and makes any missing webhook
/// secret.
pub(crate) fn validate_and_complete(settings: &mut Settings) -> Result<()> {
    check_sizes(settings)?;

    let Settings {
        origins,
        retention,
        forms: _,
        challenge,
        providers,
        countries,
        networks,
        alerts,
        webhooks,
    } = settings;

    for origin in origins.iter_mut() {
        let url = parse_url("origins", origin)?;
        *origin = url.origin().ascii_serialization();
    }
    check_retention(retention)?;
    if let Some(challenge) = challenge {
        check_challenge(challenge)?;
    }
    check_providers(providers, origins)?;
    check_places(countries, networks)?;
    if let Some(alerts) = alerts {
        check_alerts(alerts)?;
    }
    for webhook in webhooks {
        check_and_complete_webhook(webhook)?;
    }
    Ok(())
}

fn check_sizes(settings: &Settings) -> Result<()> {
    let Forms {
        token_kinds,
        honeypot_fields,
    } = &settings.forms;
    let lengths = [
        settings.origins.len(),
        token_kinds.len(),
        honeypot_fields.len(),
        settings.countries.len(),
        settings.networks.len(),
    ];
    if lengths.iter().any(|&length| length > MAX_LIST_ENTRIES) {
        let reason = format!("a list may have at most {MAX_LIST_ENTRIES} entries");
        return Err(Error::invalid("", reason));
    }

    if settings.webhooks.len() > MAX_WEBHOOKS {
        let reason = format!("there may be at most {MAX_WEBHOOKS}");
        return Err(Error::invalid("webhooks", reason));
    }
    Ok(())
}

fn check_retention(retention: &Retention) -> Result<()> {
    let Retention {
        address_days,
        spam_days,
        history_days,
    } = *retention;

    if [address_days, spam_days, history_days].contains(&Some(0)) {
        let reason = "keep things for at least one day";
        return Err(Error::invalid("retention", reason));
    }
    Ok(())
}

fn check_challenge(challenge: &ChallengeSettings) -> Result<()> {
    let ChallengeSettings {
        provider,
        site_key,
        secret,
        url,
    } = challenge;

    let needs_keys = *provider != ChallengeProvider::Altcha;
    if needs_keys && (site_key.is_empty() || secret.is_empty()) {
        return Err(Error::invalid("challenge", "needs site_key and secret"));
    }
    check_optional_url("challenge.url", url.as_deref())
}

/// Whether a service can be used without a key.
#[derive(Clone, Copy, PartialEq)]
enum Key {
    Needed,
    NotNeeded,
}

fn check_providers(providers: &Providers, origins: &[String]) -> Result<()> {
    let Providers {
        akismet,
        cleantalk,
        stopforumspam,
        rdap,
        dns,
        language_model,
        deadline_ms,
    } = providers;

    check_service("akismet", akismet.as_ref(), Key::Needed)?;
    check_service("cleantalk", cleantalk.as_ref(), Key::Needed)?;
    check_service("stopforumspam", stopforumspam.as_ref(), Key::NotNeeded)?;
    check_service("rdap", rdap.as_ref(), Key::NotNeeded)?;
    if let Some(language_model) = language_model {
        check_language_model(language_model)?;
    }

    if akismet.is_some() && origins.is_empty() {
        let reason = "Akismet wants to know the site's address; give at least one";
        return Err(Error::invalid("origins", reason));
    }

    if let Some(Dns {
        server: Some(server),
        ask: _,
    }) = dns
        && server.parse::<SocketAddr>().is_err()
    {
        let reason = "must be an address and port, such as 192.0.2.53:53";
        return Err(Error::invalid("providers.dns.server", reason));
    }

    if deadline_ms.is_some_and(|millis| !(MIN_DEADLINE_MS..=MAX_DEADLINE_MS).contains(&millis)) {
        let reason = format!("must be from {MIN_DEADLINE_MS} to {MAX_DEADLINE_MS}");
        return Err(Error::invalid("providers.deadline_ms", reason));
    }
    Ok(())
}

fn check_service(name: &str, service: Option<&Service>, needs: Key) -> Result<()> {
    let Some(Service { key, url, ask: _ }) = service else {
        return Ok(());
    };

    if needs == Key::Needed && key.is_empty() {
        return Err(Error::invalid(format!("providers.{name}.key"), "is needed"));
    }
    check_optional_url(&format!("providers.{name}.url"), url.as_deref())
}

fn check_language_model(settings: &LanguageModel) -> Result<()> {
    let LanguageModel {
        url,
        key,
        model,
        site_description,
        ask: _,
    } = settings;
    let field = |name: &str| format!("providers.language_model.{name}");

    parse_url(&field("url"), url)?;

    // The key travels in a header, which cannot hold just any character.
    check_length(&field("key"), key, MAX_MODEL_KEY_CHARS)?;
    if !key.bytes().all(|byte| byte.is_ascii_graphic()) {
        let reason = "must be visible ASCII characters, without spaces";
        return Err(Error::invalid(field("key"), reason));
    }

    check_length(&field("model"), model, MAX_MODEL_NAME_CHARS)?;
    if model.trim().is_empty() {
        return Err(Error::invalid(field("model"), "is needed"));
    }

    check_length(
        &field("site_description"),
        site_description,
        MAX_SITE_DESCRIPTION_CHARS,
    )
}

fn check_places(countries: &BTreeMap<String, f32>, networks: &BTreeMap<String, f32>) -> Result<()> {
    if !countries.keys().all(|code| is_country_code(code)) {
        let reason = "use two capital letters, such as NL";
        return Err(Error::invalid("countries", reason));
    }

    if !networks.keys().all(|name| is_network_name(name)) {
        let reason = "use AS and a number, such as AS64496";
        return Err(Error::invalid("networks", reason));
    }

    let mut weights = countries.values().chain(networks.values());
    if !weights.all(|weight| weight.abs() <= MAX_WEIGHT) {
        let reason = format!("weights run from -{MAX_WEIGHT} to {MAX_WEIGHT}");
        return Err(Error::invalid("countries", reason));
    }
    Ok(())
}

fn is_country_code(code: &str) -> bool {
    code.len() == 2 && code.bytes().all(|byte| byte.is_ascii_uppercase())
}

fn is_network_name(name: &str) -> bool {
    name.strip_prefix("AS")
        .is_some_and(|number| number.parse::<u32>().is_ok())
}

fn check_alerts(alerts: &Alerts) -> Result<()> {
    let Alerts {
        url,
        events: _,
        min_score,
        digest_seconds,
        console_url,
    } = alerts;

    parse_url("alerts.url", url)?;
    check_optional_url("alerts.console_url", console_url.as_deref())?;

    if min_score.is_some_and(|score| !(0.0..=1.0).contains(&score)) {
        return Err(Error::invalid("alerts.min_score", "must be from 0 to 1"));
    }

    if digest_seconds.is_some_and(|seconds| !(1..=MAX_DIGEST_SECONDS).contains(&seconds)) {
        let reason = format!("must be from 1 to {MAX_DIGEST_SECONDS}");
        return Err(Error::invalid("alerts.digest_seconds", reason));
    }
    Ok(())
}

fn check_and_complete_webhook(webhook: &mut Webhook) -> Result<()> {
    let Webhook {
        url,
        secret,
        disabled: _,
    } = webhook;

    parse_url("webhooks.url", url)?;

    if secret.is_empty() {
        *secret = webhook_secret::generate()?;
    }
    if webhook_secret::key(secret).is_none() {
        let reason = "must be whsec_ and 24 to 64 bytes in base64";
        return Err(Error::invalid("webhooks.secret", reason));
    }
    Ok(())
}

fn check_optional_url(field: &str, url: Option<&str>) -> Result<()> {
    if let Some(url) = url {
        parse_url(field, url)?;
    }
    Ok(())
}

/// Private addresses are allowed, since a receiver is often on the same network. Link-local ones
/// are not, since that is where clouds serve their credentials.
fn parse_url(field: &str, text: &str) -> Result<Url> {
    let is_web_url = |url: &Url| matches!(url.scheme(), "http" | "https");
    let url = match Url::parse(text) {
        Ok(url) if is_web_url(&url) && text.len() <= MAX_URL_BYTES => url,
        _ => {
            let reason = "must be an http:// or https:// address";
            return Err(Error::invalid(field, reason));
        }
    };

    if is_link_local(&url) {
        return Err(Error::invalid(field, "must not be a link-local address"));
    }
    Ok(url)
}

fn is_link_local(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(ip)) => ip.is_link_local(),
        Some(Host::Ipv6(ip)) => {
            let mapped = ip.to_ipv4_mapped();
            ip.is_unicast_link_local() || mapped.is_some_and(|ip| ip.is_link_local())
        }
        Some(Host::Domain(_)) | None => false,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn validated(document: Value) -> Result<Settings> {
        let mut settings = serde_json::from_value(document).unwrap();
        validate_and_complete(&mut settings)?;
        Ok(settings)
    }

    #[test]
    fn origins_become_canonical_and_a_webhook_gets_a_secret() {
        let document = json!({
            "origins": ["HTTPS://Blog.example:443/post?id=1"],
            "webhooks": [{"url": "http://127.0.0.1/hook"}],
        });

        let settings = validated(document).unwrap();

        assert_eq!(settings.origins, ["https://blog.example"]);
        let key = webhook_secret::key(&settings.webhooks[0].secret).unwrap();
        assert_eq!(key.len(), 32);
    }

    #[test]
    fn a_language_model_needs_a_url_and_a_name_and_has_limits() {
        let least = json!({"url": "http://127.0.0.1/v1", "model": "small"});
        let with = |name: &str, value: &str| {
            let mut settings = least.clone();
            settings[name] = json!(value);
            validated(json!({"providers": {"language_model": settings}}))
        };
        assert!(with("key", "").is_ok());

        for (name, max) in [("key", 4096), ("model", 200), ("site_description", 2000)] {
            assert!(with(name, &"a".repeat(max)).is_ok(), "{name}");
            assert!(with(name, &"a".repeat(max + 1)).is_err(), "{name}");
        }

        for (name, value) in [
            ("url", ""),
            ("url", "host:80"),
            ("model", " "),
            ("key", "a\nb"),
        ] {
            let message = with(name, value).unwrap_err().to_string();
            let start = format!("providers.language_model.{name}: ");
            assert!(message.starts_with(&start), "{message}");
        }
    }

    #[test]
    fn a_refusal_names_the_field_at_fault() {
        let url = "http://127.0.0.1/";
        let refused = [
            ("origins", json!({"origins": ["ftp://blog.example"]})),
            ("origins", json!({"origins": ["http://[fe80::1]/"]})),
            ("origins", json!({"providers": {"akismet": {"key": "k"}}})),
            ("retention", json!({"retention": {"spam_days": 0}})),
            ("challenge", json!({"challenge": {"provider": "turnstile"}})),
            ("countries", json!({"countries": {"nl": 1}})),
            ("countries", json!({"countries": {"NL": 21}})),
            ("networks", json!({"networks": {"64496": 1}})),
            (
                "providers.cleantalk.key",
                json!({"providers": {"cleantalk": {}}}),
            ),
            (
                "providers.dns.server",
                json!({"providers": {"dns": {"server": "127.0.0.1"}}}),
            ),
            (
                "providers.deadline_ms",
                json!({"providers": {"deadline_ms": 9}}),
            ),
            (
                "alerts.digest_seconds",
                json!({"alerts": {"url": url, "digest_seconds": 0}}),
            ),
            (
                "webhooks.secret",
                json!({"webhooks": [{"url": url, "secret": "whsec_c2hvcnQ="}]}),
            ),
        ];

        for (expected, document) in refused {
            let result = validated(document.clone());
            assert!(
                matches!(&result, Err(Error::Invalid { field, .. }) if field == expected),
                "{document} gave {result:?}"
            );
        }
    }
}
