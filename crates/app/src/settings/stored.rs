//! The settings as they are stored, beside the secrets that Sluicegate keeps for itself.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sluicegate_store::{KeyId, SiteRecord, Timestamp};

use super::sections::{Settings, Webhook};
use crate::support::{During, Result, secret};

/// A retired form secret is honoured this long, which outlasts every form that it signed.
const RETIRED_SECRET_DAYS: i64 = 7;
const MAX_MOVED_WEBHOOKS: usize = 30;

/// A site's `settings` column. Only [`Self::settings`] is ever shown.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct StoredSettings {
    pub settings: Settings,
    /// Rises with each change to [`Self::settings`].
    pub version: i64,
    /// Each earlier address of a webhook, with its present one. Queued events follow it there.
    pub moved_webhooks: Vec<(String, String)>,
    /// Signs new form tokens and challenges.
    pub form_secret: String,
    /// Earlier secrets, each with when it was retired.
    pub retired_form_secrets: Vec<(String, Timestamp)>,
    /// WordPress believes a callback only if it quotes the key, so keys that asked for one are
    /// kept here in full.
    pub callback_keys: BTreeMap<KeyId, String>,
}

impl StoredSettings {
    pub fn for_new_site() -> Result<Self> {
        Ok(Self {
            form_secret: Self::new_form_secret()?,
            ..Self::default()
        })
    }

    pub fn of(site: &SiteRecord) -> Result<Self> {
        Self::deserialize(&*site.settings).during("reading a site's settings")
    }

    /// Follows up on a change to the settings, if there was any.
    pub fn note_change_from(&mut self, before: &Settings) {
        if self.settings == *before {
            return;
        }
        self.version += 1;

        let gone = webhooks_only_in(before, &self.settings);
        let new = webhooks_only_in(&self.settings, before);
        for old in &gone {
            // One is told from another by its secret, unless only one has changed.
            let is_only_change = gone.len() == 1 && new.len() == 1;
            let Some(moved) = new
                .iter()
                .find(|new| is_only_change || new.secret == old.secret)
            else {
                continue;
            };

            for (_, present) in &mut self.moved_webhooks {
                if *present == old.url {
                    present.clone_from(&moved.url);
                }
            }
            self.moved_webhooks
                .push((old.url.clone(), moved.url.clone()));
        }

        let excess = self.moved_webhooks.len().saturating_sub(MAX_MOVED_WEBHOOKS);
        self.moved_webhooks.drain(..excess);
    }

    /// The webhook that an event which was queued for this address is to be sent to.
    pub fn webhook_for(&self, url: &str) -> Option<&Webhook> {
        let at = |url: &str| {
            self.settings
                .webhooks
                .iter()
                .find(|webhook| webhook.url == url)
        };
        let moved = self.moved_webhooks.iter().rfind(|(old, _)| old == url);

        let webhook = at(url).or_else(|| at(&moved?.1))?;
        (!webhook.disabled).then_some(webhook)
    }

    pub fn new_form_secret() -> Result<String> {
        secret::random_hex::<32>()
    }

    /// The secrets whose signatures are still good, the current one first.
    pub fn form_secrets(&self, now: Timestamp) -> impl Iterator<Item = &str> {
        let retired = self
            .retired_form_secrets
            .iter()
            .filter(move |(_, retired_at)| is_honoured(*retired_at, now))
            .map(|(secret, _)| secret.as_str());

        std::iter::once(self.form_secret.as_str()).chain(retired)
    }

    /// Retires the current form secret, and forgets those that are no longer honoured.
    pub fn rotate_form_secret(&mut self, new_secret: String, now: Timestamp) {
        self.retired_form_secrets
            .retain(|(_, retired_at)| is_honoured(*retired_at, now));

        let retired = std::mem::replace(&mut self.form_secret, new_secret);
        self.retired_form_secrets.push((retired, now));
    }
}

fn webhooks_only_in<'a>(settings: &'a Settings, other: &Settings) -> Vec<&'a Webhook> {
    let is_in_other = |url: &str| other.webhooks.iter().any(|webhook| webhook.url == url);
    settings
        .webhooks
        .iter()
        .filter(|webhook| !is_in_other(&webhook.url))
        .collect()
}

fn is_honoured(retired_at: Timestamp, now: Timestamp) -> bool {
    retired_at.add_days(RETIRED_SECRET_DAYS) > now
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_retired_secret_is_honoured_for_a_week() {
        let rotated_at = Timestamp::from_day(100);
        let mut stored = StoredSettings {
            form_secret: "old".to_owned(),
            ..StoredSettings::default()
        };

        stored.rotate_form_secret("new".to_owned(), rotated_at);

        let secrets_after = |days| Vec::from_iter(stored.form_secrets(rotated_at.add_days(days)));
        assert_eq!(secrets_after(6), ["new", "old"]);
        assert_eq!(secrets_after(7), ["new"]);
    }

    #[test]
    fn callback_keys_are_stored_under_their_ids() {
        let column = json!({"callback_keys": {"3": "a1b2c3d4e5f6"}});

        let stored = StoredSettings::deserialize(&column).unwrap();

        assert_eq!(stored.callback_keys[&KeyId::new(3)], "a1b2c3d4e5f6");
        assert_eq!(json!(stored)["callback_keys"], column["callback_keys"]);
    }
}
