//! The use cases behind Akismet's protocol. They take keys of the `akismet` role, and no others.

use std::net::IpAddr;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sluicegate_engine::{Label, Submission};
use sluicegate_store::{Filter, Item, Paging, Role, Status, Window};

use crate::moderation::Action;
use crate::screening::rate::network_of;
use crate::screening::{Incoming, record};
use crate::stats::Stats;
use crate::{Actor, App, Error, Result, secret};

pub(crate) const ACTOR_PREFIX: &str = "akismet:";
/// A 12-digit key has 48 bits, which is plenty at this rate.
const GUESSES: u32 = 30;
const GUESS_SPAN: Duration = Duration::from_secs(600);

/// A client that has shown a valid key.
pub struct Client {
    /// Stands in for the client inside this module only.
    actor: Actor,
    key_id: i64,
    key: String,
}

#[derive(Debug)]
pub(crate) struct Origin {
    pub match_key: String,
    pub callback: Option<serde_json::Value>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Callback {
    pub url: String,
    /// The id of the key that it must quote.
    pub key: i64,
}

/// Survives what happens to a comment between its check and the feedback: WordPress strips tags and slashes,
/// adds attributes and rewrites entities.
fn match_key(submission: &Submission) -> String {
    let plain = |text: &str| {
        let mut in_tag = false;
        let outside_tags = text.chars().filter(|&c| {
            let was_in_tag = in_tag;
            in_tag = (in_tag || c == '<') && c != '>';
            !was_in_tag && !in_tag && c != '\\'
        });
        sluicegate_engine::fold(&outside_tags.collect::<String>()).replace(' ', "")
    };
    secret::hash(&[
        &plain(&submission.content),
        &plain(&submission.author.name),
        &submission.author.email.to_lowercase(),
    ])
}

impl Client {
    pub fn has_kind(&self, name: &str) -> bool {
        self.actor.site.config().engine.kinds().contains_key(name)
    }

    pub fn site_name(&self) -> String {
        self.actor.site.config().record.name.clone()
    }
}

impl App {
    /// Tries each key that the request could be carrying. `None` if none is valid.
    pub async fn akismet_client(
        &self,
        candidates: &[String],
        from: IpAddr,
    ) -> Result<Option<Client>> {
        let guesses = [Window::new(
            &["akismet key", &network_of(from)],
            GUESSES,
            GUESS_SPAN,
        )];
        if let Some(retry_after) = self.counters.peek(&guesses).await.retry_after {
            return Err(Error::RateLimited { retry_after });
        }
        for key in candidates {
            if let Some(record) = self
                .find_key(key)
                .await?
                .filter(|record| record.role == Role::Akismet)
            {
                let name = format!("{ACTOR_PREFIX}{}", record.name);
                let actor = Actor {
                    role: Role::Moderate,
                    name,
                    ..self.key_actor(&record).await?
                };
                return Ok(Some(Client {
                    actor,
                    key_id: record.seq,
                    key: key.clone(),
                }));
            }
        }
        self.counters.take(&guesses).await;
        Ok(None)
    }

    /// Screens and stores a comment. A recheck of one that is already here gets that item, as it stands now.
    pub async fn akismet_check(
        &self,
        client: &Client,
        submission: Submission,
        callback: &str,
        recheck: bool,
    ) -> Result<Item> {
        let match_key = match_key(&submission);
        if recheck && let Some(item) = self.find_checked(client, "", &submission).await? {
            return Ok(item);
        }
        let callback = self.accept_callback(client, callback).await?;
        let incoming = Incoming {
            submission,
            akismet: Some(Origin {
                match_key,
                callback,
            }),
            ..Incoming::default()
        };
        Ok(self.submit(&client.actor, incoming).await?.item)
    }

    /// A verdict on a test call, which is not stored.
    pub async fn akismet_test(
        &self,
        client: &Client,
        submission: Submission,
    ) -> Result<sluicegate_engine::Verdict> {
        let akismet = Some(Origin {
            match_key: String::new(),
            callback: None,
        });
        self.check(
            &client.actor,
            Incoming {
                submission,
                akismet,
                ..Incoming::default()
            },
        )
        .await
    }

    /// The address comes from the caller, so only the site's registered origins are believed.
    async fn accept_callback(
        &self,
        client: &Client,
        url: &str,
    ) -> Result<Option<serde_json::Value>> {
        let config = client.actor.site.config();
        if url.len() > 2000 || !config.settings().has_origin_of(url) {
            return Ok(None);
        }
        if !config.stored.callback_keys.contains_key(&client.key_id) {
            let keep = |stored: &mut crate::settings::StoredSettings| {
                drop(
                    stored
                        .callback_keys
                        .insert(client.key_id, client.key.clone()),
                )
            };
            self.change_settings(&client.actor, "keep", "callback key", keep)
                .await?;
        }
        Ok(serde_json::to_value(Callback {
            url: url.to_owned(),
            key: client.key_id,
        })
        .ok())
    }

    async fn find_checked(
        &self,
        client: &Client,
        guid: &str,
        submission: &Submission,
    ) -> Result<Option<Item>> {
        let site = client.actor.site.id;
        if let Some(item) = self
            .store
            .item(site, guid)
            .await?
            .filter(|item| item.match_key.is_some())
        {
            return Ok(Some(item));
        }
        let filter = Filter {
            match_key: Some(match_key(submission)),
            ..Filter::default()
        };
        let mut found = self
            .store
            .items(site, &filter, Paging::newest(50))
            .await?
            .items;
        // Among copies, the latest from the same address.
        found.sort_by_key(|item| item.body.ip() != submission.ip());
        Ok(found.into_iter().next())
    }

    /// Labels the earlier submission, or stores the comment if it was never checked here.
    pub async fn akismet_feedback(
        &self,
        client: &Client,
        guid: &str,
        mut submission: Submission,
        label: Label,
    ) -> Result<()> {
        let actor = &client.actor;
        submission.replace_nul();
        let item = match self.find_checked(client, guid, &submission).await? {
            Some(item) => item,
            None => {
                let config = actor.site.config();
                let mut item =
                    record::new_item(actor.site.id, self.id, &config.engine.analyse(&submission)?);
                (item.match_key, item.status) = (
                    Some(match_key(&submission)),
                    crate::import::status_of(label),
                );
                self.store_history(actor, vec![(item, Some(label))]).await?;
                return self.learn(&actor.site).await;
            }
        };
        let action = if label.is_spam() {
            Action::Spam
        } else {
            Action::Approve
        };
        // Said already, from this side or ours; or not this client's to overturn.
        let known = item.label == Some(label.into());
        if !known && item.status != Status::Escalated && action.may_follow(item.status) {
            self.decide(actor, &item.id, &action.into()).await?;
        }
        Ok(())
    }

    pub async fn akismet_stats(&self, client: &Client, days: u32) -> Result<Stats> {
        self.stats(&client.actor, days).await
    }
}
