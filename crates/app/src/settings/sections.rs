//! The settings' shape and defaults. The doc comments on fields are published in the API's
//! reference.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use url::Url;
use utoipa::ToSchema;

use crate::support::ChallengeProvider;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The site's own origins, such as `https://blog.example`. Only they may use the widget or be
    /// called back.
    pub origins: Vec<String>,
    pub retention: Retention,
    pub forms: Forms,
    pub challenge: Option<ChallengeSettings>,
    pub providers: Providers,
    /// Weights by two-letter country code. Needs a MaxMind-format file on the server.
    pub countries: BTreeMap<String, f32>,
    /// Weights by autonomous system, such as `AS64496`. Needs a MaxMind-format file on the server.
    pub networks: BTreeMap<String, f32>,
    pub alerts: Option<Alerts>,
    pub webhooks: Vec<Webhook>,
}

impl Settings {
    /// Whether a URL is on one of the site's own origins.
    pub fn has_origin_of(&self, url: &str) -> bool {
        let Ok(url) = Url::parse(url) else {
            return false;
        };
        self.origins.contains(&url.origin().ascii_serialization())
    }

    /// The webhooks that are to be sent events.
    pub(crate) fn enabled_webhooks(&self) -> impl Iterator<Item = &Webhook> {
        self.webhooks.iter().filter(|webhook| !webhook.disabled)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Retention {
    /// Drop visitors' IP addresses, user agents and fingerprints after this many days.
    pub address_days: Option<u32>,
    /// Erase blocked items and confirmed spam this many days after they last changed.
    pub spam_days: Option<u32>,
    /// Remove what remains of erased items, and the log of changes to the site, after this many
    /// days.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub history_days: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Forms {
    /// The kinds whose forms all carry the widget, so that a missing token is a signal.
    pub token_kinds: Vec<String>,
    /// Names in `fields` that are honeypots of the caller's own.
    pub honeypot_fields: Vec<String>,
}

impl Forms {
    pub(crate) fn expects_token(&self, kind: &str) -> bool {
        self.token_kinds.iter().any(|protected| protected == kind)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ChallengeSettings {
    pub provider: ChallengeProvider,
    /// Not needed for ALTCHA.
    pub site_key: String,
    /// Not needed for ALTCHA.
    pub secret: String,
    /// Replaces the provider's verification address.
    pub url: Option<String>,
}

/// Each is off until it is given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Providers {
    pub akismet: Option<Service>,
    pub cleantalk: Option<Service>,
    pub stopforumspam: Option<Service>,
    /// Asks the mail domain's age. `url` replaces IANA's bootstrap file.
    pub rdap: Option<Service>,
    /// Asks whether the mail domain takes mail.
    pub dns: Option<Dns>,
    /// Asks any OpenAI-compatible chat endpoint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language_model: Option<LanguageModel>,
    /// How long a verdict waits for each. By default a language model gets 8000, and others 1500.
    pub deadline_ms: Option<u32>,
}

impl Providers {
    pub const DEFAULT_DEADLINE_MS: u32 = 1500;
    /// A model needs seconds, so under the others' default it would nearly always be skipped.
    pub const DEFAULT_LANGUAGE_MODEL_DEADLINE_MS: u32 = 8000;

    pub(crate) fn deadline(&self) -> Duration {
        self.deadline_or(Self::DEFAULT_DEADLINE_MS)
    }

    pub(crate) fn language_model_deadline(&self) -> Duration {
        self.deadline_or(Self::DEFAULT_LANGUAGE_MODEL_DEADLINE_MS)
    }

    fn deadline_or(&self, default_ms: u32) -> Duration {
        let millis = self.deadline_ms.unwrap_or(default_ms);
        Duration::from_millis(millis.into())
    }
}

/// When a provider is asked. None is asked about what is blocked, allow-listed or approved already.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Ask {
    /// Only if the score leaves the verdict in doubt.
    #[default]
    InDoubt,
    /// Whatever the score.
    Always,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Service {
    /// Needed for Akismet and CleanTalk.
    pub key: String,
    /// Replaces the service's base address.
    pub url: Option<String>,
    /// When it is asked; `in_doubt` unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ask: Option<Ask>,
}

impl Service {
    /// The URL of one of the service's paths, under `default_base` unless the operator gave
    /// another.
    pub(crate) fn url_of(&self, default_base: &str, path: &str) -> String {
        let base = self.url.as_deref().unwrap_or(default_base);
        format!("{}{path}", base.trim_end_matches('/'))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Dns {
    /// An address and port; the system's resolver unless given.
    pub server: Option<String>,
    /// When it is asked; `in_doubt` unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ask: Option<Ask>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct LanguageModel {
    /// Needed. A base such as `http://127.0.0.1:11434/v1`, or the whole `/chat/completions` URL.
    pub url: String,
    /// Sent as a bearer token, if given. At most 4096 characters.
    pub key: String,
    /// Needed. The model's name at that endpoint, of at most 200 characters.
    pub model: String,
    /// Tells the model what the site is for and what belongs on it, in at most 2000 characters.
    pub site_description: String,
    /// When it is asked; `in_doubt` unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ask: Option<Ask>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Alerts {
    /// A Slack incoming webhook, or a Discord one with `/slack` appended.
    pub url: String,
    /// Which events to send; all unless given.
    pub events: Option<Vec<AlertEvent>>,
    /// The score from which a held item is `suspicious`; 0.8 unless given.
    pub min_score: Option<f64>,
    /// Alerts are gathered for this long, and a burst becomes one digest; 10 unless given.
    pub digest_seconds: Option<u32>,
    /// The console's address, for links to the item.
    pub console_url: Option<String>,
}

impl Alerts {
    pub const DEFAULT_MIN_SCORE: f64 = 0.8;
    pub const DEFAULT_DIGEST_SECONDS: u32 = 10;

    pub(crate) fn wants(&self, event: AlertEvent) -> bool {
        match &self.events {
            Some(events) => events.contains(&event),
            None => true,
        }
    }

    pub(crate) fn min_score(&self) -> f64 {
        self.min_score.unwrap_or(Self::DEFAULT_MIN_SCORE)
    }

    pub(crate) fn digest_seconds(&self) -> u32 {
        self.digest_seconds.unwrap_or(Self::DEFAULT_DIGEST_SECONDS)
    }
}

// A digest lists the events in this order, the most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum AlertEvent {
    Escalated,
    Report,
    /// Held with a score of 0.99 or more.
    HighRisk,
    /// Held with a score of `min_score` or more.
    Suspicious,
    Blocked,
    RateLimited,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Webhook {
    pub url: String,
    /// `whsec_` and base64; made for you if empty.
    pub secret: String,
    /// Set when the receiver answers 410.
    pub disabled: bool,
}

#[cfg(test)]
mod tests {
    use utoipa::PartialSchema;

    use super::*;

    fn description<T: PartialSchema>(field: &str) -> String {
        let schema = serde_json::to_value(T::schema()).unwrap();
        let description = &schema["properties"][field]["description"];
        description.as_str().unwrap().to_owned()
    }

    #[test]
    fn the_reference_states_the_defaults_that_apply() {
        let stated = [
            (
                description::<Alerts>("min_score"),
                Alerts::DEFAULT_MIN_SCORE.to_string(),
            ),
            (
                description::<Alerts>("digest_seconds"),
                Alerts::DEFAULT_DIGEST_SECONDS.to_string(),
            ),
        ];

        for (description, default) in stated {
            let ending = format!("; {default} unless given.");
            assert!(description.ends_with(&ending), "{description}");
        }

        let deadlines = description::<Providers>("deadline_ms");
        let ending = format!(
            "gets {}, and others {}.",
            Providers::DEFAULT_LANGUAGE_MODEL_DEADLINE_MS,
            Providers::DEFAULT_DEADLINE_MS
        );
        assert!(deadlines.ends_with(&ending), "{deadlines}");
    }

    #[test]
    fn a_language_model_gets_longer_unless_a_deadline_is_given() {
        let mut providers = Providers::default();
        assert_eq!(providers.deadline().as_millis(), 1500);
        assert_eq!(providers.language_model_deadline().as_millis(), 8000);

        providers.deadline_ms = Some(700);
        assert_eq!(providers.deadline().as_millis(), 700);
        assert_eq!(providers.language_model_deadline().as_millis(), 700);
    }
}
