//! A site's settings: everything that connects it to the outside. They may hold secrets, so unlike the policy they
//! are kept out of the audit log.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};
use sluicegate_store::{Json, Role, SiteRecord, SubjectType, Timestamp};
use url::{Host, Url};
use utoipa::ToSchema;

use crate::outbox::{AlertEvent, webhook};
use crate::{Actor, App, Error, Result, secret};

const MOST_ENTRIES: usize = 500;
const MOST_WEBHOOKS: usize = 10;
/// A retired form secret outlives every form that it signed.
const RETIRED_SECRET_DAYS: i64 = 7;

macro_rules! sections {
    ($($(#[$meta:meta])* pub struct $name:ident $body:tt)*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name $body
    )*};
}

sections! {
    pub struct Settings {
        /// The site's own origins, such as `https://blog.example`. Only they may use the widget or be called back.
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

    pub struct Retention {
        /// Drop visitors' IP addresses, user agents and fingerprints after this many days.
        pub address_days: Option<u32>,
        /// Erase blocked items and confirmed spam after this many days.
        pub spam_days: Option<u32>,
    }

    pub struct Forms {
        /// The kinds whose forms all carry the widget, so that a missing token is a signal.
        pub token_kinds: Vec<String>,
        /// Names in `fields` that are honeypots of the caller's own.
        pub honeypot_fields: Vec<String>,
    }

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
    pub struct Providers {
        pub akismet: Option<Service>,
        pub cleantalk: Option<Service>,
        pub stopforumspam: Option<Service>,
        /// Asks the mail domain's age. `url` replaces IANA's bootstrap file.
        pub rdap: Option<Service>,
        /// Asks whether the mail domain takes mail.
        pub dns: Option<Dns>,
        /// How long a verdict waits for them all; 1500 unless given.
        pub deadline_ms: Option<u32>,
    }

    pub struct Service {
        /// Needed for Akismet and CleanTalk.
        pub key: String,
        /// Replaces the service's base address.
        pub url: Option<String>,
    }

    pub struct Dns {
        /// An address and port; the system's resolver unless given.
        pub server: Option<String>,
    }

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

    pub struct Webhook {
        pub url: String,
        /// `whsec_` and base64; made for you if empty.
        pub secret: String,
        /// Set when the receiver answers 410.
        pub disabled: bool,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ChallengeProvider {
    #[default]
    Altcha,
    Turnstile,
    Hcaptcha,
    Recaptcha,
}

/// The settings, with the secrets that Sluicegate keeps for itself.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct StoredSettings {
    pub settings: Settings,
    pub form_secret: String,
    /// Each with when it was retired.
    pub retired_form_secrets: Vec<(String, Timestamp)>,
    /// WordPress believes a callback only if it quotes the key, so keys that asked for one are kept, by their id.
    pub callback_keys: BTreeMap<i64, String>,
}

impl StoredSettings {
    pub fn new() -> Result<Self> {
        Ok(Self {
            form_secret: secret::random_hex::<32>()?,
            ..Self::default()
        })
    }

    pub fn of(record: &SiteRecord) -> Result<Self> {
        Self::deserialize(&record.settings.0).map_err(Error::internal)
    }

    pub fn to_json(&self) -> Result<Json<serde_json::Value>> {
        serde_json::to_value(self)
            .map(Json)
            .map_err(Error::internal)
    }

    pub fn form_secrets(&self) -> impl Iterator<Item = &str> {
        let retired = self
            .retired_form_secrets
            .iter()
            .filter(|(_, at)| at.add_days(RETIRED_SECRET_DAYS) > Timestamp::now());
        std::iter::once(self.form_secret.as_str()).chain(retired.map(|(secret, _)| secret.as_str()))
    }
}

impl Settings {
    pub fn has_origin_of(&self, address: &str) -> bool {
        Url::parse(address)
            .is_ok_and(|url| self.origins.contains(&url.origin().ascii_serialization()))
    }

    /// Checks every value, and fills in what is derived.
    fn settle(&mut self) -> Result<()> {
        let require = |holds: bool, field: &str, reason: &str| {
            if holds {
                Ok(())
            } else {
                Err(Error::invalid(field, reason))
            }
        };
        let Forms {
            token_kinds,
            honeypot_fields,
        } = &self.forms;
        let longest = [
            self.origins.len(),
            token_kinds.len(),
            honeypot_fields.len(),
            self.countries.len(),
            self.networks.len(),
        ];
        require(
            longest.iter().all(|&n| n <= MOST_ENTRIES),
            "",
            &format!("a list may have at most {MOST_ENTRIES} entries"),
        )?;
        require(
            self.webhooks.len() <= MOST_WEBHOOKS,
            "webhooks",
            &format!("there may be at most {MOST_WEBHOOKS}"),
        )?;
        for origin in &mut self.origins {
            *origin = web_address("origins", origin)?
                .origin()
                .ascii_serialization();
        }
        let days = [self.retention.address_days, self.retention.spam_days];
        require(
            !days.contains(&Some(0)),
            "retention",
            "keep things for at least one day",
        )?;
        if let Some(challenge) = &self.challenge {
            let has_keys = !challenge.site_key.is_empty() && !challenge.secret.is_empty();
            require(
                has_keys || challenge.provider == ChallengeProvider::Altcha,
                "challenge",
                "needs site_key and secret",
            )?;
            challenge
                .url
                .iter()
                .try_for_each(|url| web_address("challenge.url", url).map(drop))?;
        }
        self.settle_providers()?;
        let is_country =
            |code: &String| code.len() == 2 && code.bytes().all(|b| b.is_ascii_uppercase());
        require(
            self.countries.keys().all(is_country),
            "countries",
            "use two capital letters, such as NL",
        )?;
        let is_network = |name: &String| {
            name.strip_prefix("AS")
                .is_some_and(|number| number.parse::<u32>().is_ok())
        };
        require(
            self.networks.keys().all(is_network),
            "networks",
            "use AS and a number, such as AS64496",
        )?;
        let mut weights = self.countries.values().chain(self.networks.values());
        require(
            weights.all(|weight| weight.abs() <= 20.0),
            "countries",
            "weights run from -20 to 20",
        )?;
        if let Some(alerts) = &self.alerts {
            web_address("alerts.url", &alerts.url)?;
            alerts
                .console_url
                .iter()
                .try_for_each(|url| web_address("alerts.console_url", url).map(drop))?;
            require(
                alerts
                    .min_score
                    .is_none_or(|score| (0.0..=1.0).contains(&score)),
                "alerts.min_score",
                "must be from 0 to 1",
            )?;
            let digest = alerts
                .digest_seconds
                .is_none_or(|seconds| (1..=86_400).contains(&seconds));
            require(digest, "alerts.digest_seconds", "must be from 1 to 86400")?;
        }
        for hook in &mut self.webhooks {
            web_address("webhooks.url", &hook.url)?;
            if hook.secret.is_empty() {
                hook.secret = webhook::new_secret()?;
            }
            require(
                webhook::key(&hook.secret).is_some(),
                "webhooks.secret",
                "must be whsec_ and 24 to 64 bytes in base64",
            )?;
        }
        Ok(())
    }

    fn settle_providers(&self) -> Result<()> {
        let Providers {
            akismet,
            cleantalk,
            stopforumspam,
            rdap,
            dns,
            deadline_ms,
        } = &self.providers;
        let services = [
            ("akismet", akismet),
            ("cleantalk", cleantalk),
            ("stopforumspam", stopforumspam),
            ("rdap", rdap),
        ];
        for (name, service) in services
            .into_iter()
            .filter_map(|(name, service)| Some((name, service.as_ref()?)))
        {
            if service.key.is_empty() && matches!(name, "akismet" | "cleantalk") {
                return Err(Error::invalid(format!("providers.{name}.key"), "is needed"));
            }
            service
                .url
                .iter()
                .try_for_each(|url| web_address(&format!("providers.{name}.url"), url).map(drop))?;
        }
        if akismet.is_some() && self.origins.is_empty() {
            return Err(Error::invalid(
                "origins",
                "Akismet wants to know the site's address; give at least one",
            ));
        }
        if dns
            .iter()
            .flat_map(|dns| &dns.server)
            .any(|server| server.parse::<SocketAddr>().is_err())
        {
            return Err(Error::invalid(
                "providers.dns.server",
                "must be an address and port, such as 192.0.2.53:53",
            ));
        }
        if deadline_ms.is_some_and(|millis| !(10..=10_000).contains(&millis)) {
            return Err(Error::invalid(
                "providers.deadline_ms",
                "must be from 10 to 10000",
            ));
        }
        Ok(())
    }
}

/// Private addresses are allowed, since receivers are often next door; cloud metadata services are not.
fn web_address(field: &str, address: &str) -> Result<Url> {
    let url = Url::parse(address)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https") && address.len() <= 2000);
    let url = url.ok_or_else(|| Error::invalid(field, "must be an http:// or https:// address"))?;
    let link_local = match url.host() {
        Some(Host::Ipv4(ip)) => ip.is_link_local(),
        Some(Host::Ipv6(ip)) => {
            ip.is_unicast_link_local() || ip.to_ipv4_mapped().is_some_and(|ip| ip.is_link_local())
        }
        _ => false,
    };
    if link_local {
        Err(Error::invalid(field, "must not be a link-local address"))
    } else {
        Ok(url)
    }
}

impl App {
    pub fn settings(&self, actor: &Actor) -> Result<Settings> {
        actor.require(Role::Admin)?;
        Ok(actor.site.config().settings().clone())
    }

    pub async fn save_settings(&self, actor: &Actor, mut settings: Settings) -> Result<Settings> {
        actor.require(Role::Admin)?;
        settings.settle()?;
        let sections = |settings: &Settings| serde_json::to_value(settings).unwrap_or_default();
        let (before, after) = (
            sections(actor.site.config().settings()),
            sections(&settings),
        );
        let changed = after
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(name, value)| before.get(name) != Some(value));
        let changed = changed
            .map(|(name, _)| name.as_str())
            .collect::<Vec<_>>()
            .join(", ");
        self.change_settings(actor, "change", &changed, |stored| {
            stored.settings = settings.clone()
        })
        .await?;
        Ok(settings)
    }

    /// Signs new form tokens with a new secret. Forms that are open go on working.
    pub async fn rotate_form_secret(&self, actor: &Actor) -> Result<()> {
        actor.require(Role::Admin)?;
        let (fresh, now) = (secret::random_hex::<32>()?, Timestamp::now());
        let rotate = |stored: &mut StoredSettings| {
            stored
                .retired_form_secrets
                .retain(|(_, at)| at.add_days(RETIRED_SECRET_DAYS) > now);
            stored
                .retired_form_secrets
                .push((std::mem::replace(&mut stored.form_secret, fresh), now));
        };
        self.change_settings(actor, "rotate", "form secret", rotate)
            .await
    }

    pub(crate) async fn change_settings(
        &self,
        actor: &Actor,
        action: &str,
        subject: &str,
        change: impl FnOnce(&mut StoredSettings),
    ) -> Result<()> {
        let transaction = self.store.begin().await?;
        let mut record = transaction.lock_site(actor.site.id).await?;
        let mut stored = StoredSettings::of(&record)?;
        change(&mut stored);
        record.settings = stored.to_json()?;
        transaction.update_site(&mut record).await?;
        transaction
            .audit(&actor.audit(SubjectType::Settings, subject, action))
            .await?;
        transaction.commit().await?;
        self.reload_config(&actor.site).await
    }
}
