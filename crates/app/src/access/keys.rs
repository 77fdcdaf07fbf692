//! API keys.

use serde::{Deserialize, Serialize};
use sluicegate_store::{ApiKey, Role, SubjectType, Timestamp};
use utoipa::ToSchema;

use crate::error::check_name;
use crate::{Actor, App, Error, Result, secret};

#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewKey {
    /// What the audit log calls it.
    #[serde(default)]
    pub name: Option<String>,
    pub role: Role,
    /// 12 hexadecimal digits, as WordPress wants; for the `akismet` role only.
    #[serde(default)]
    pub short: bool,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct IssuedKey {
    /// Shown this once.
    pub key: String,
    #[serde(flatten)]
    pub record: ApiKey,
}

impl App {
    pub async fn create_key(&self, actor: &Actor, new: NewKey) -> Result<IssuedKey> {
        actor.require(Role::Admin)?;
        let key = match (new.role, new.short) {
            (Role::Akismet, true) => secret::random_hex::<6>()?,
            // Some Akismet clients put the key in the host name.
            (Role::Akismet, false) => secret::random_hex::<20>()?,
            (_, false) => format!("sg_{}", secret::random_hex::<24>()?),
            (_, true) => {
                return Err(Error::invalid(
                    "short",
                    "only keys of the akismet role may be short",
                ));
            }
        };
        let hint = key[key.len() - if new.short { 2 } else { 4 }..].to_owned();
        let name = new
            .name
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| format!("{}-{hint}", new.role));
        check_name("name", &name)?;
        let (site, hash) = (actor.site.id, secret::hash(&[&key]));
        let record = ApiKey {
            seq: 0,
            site,
            name,
            role: new.role,
            hash,
            hint,
            created_at: Timestamp::now(),
        };
        let transaction = self.store.begin().await?;
        let record = transaction.add_key(&record).await?;
        transaction
            .audit(&actor.audit(SubjectType::Key, &record.name, "create"))
            .await?;
        transaction.commit().await?;
        Ok(IssuedKey { key, record })
    }

    pub async fn keys(&self, actor: &Actor) -> Result<Vec<ApiKey>> {
        actor.require(Role::Admin)?;
        Ok(self.store.keys(actor.site.id).await?)
    }

    pub async fn revoke_key(&self, actor: &Actor, id: i64) -> Result<()> {
        let key = self
            .keys(actor)
            .await?
            .into_iter()
            .find(|key| key.seq == id)
            .ok_or(Error::NotFound("key"))?;
        let transaction = self.store.begin().await?;
        transaction.remove_key(actor.site.id, id).await?;
        transaction
            .audit(&actor.audit(SubjectType::Key, &key.name, "revoke"))
            .await?;
        transaction.commit().await?;
        self.keys.invalidate(&key.hash);
        if actor.site.config().stored.callback_keys.contains_key(&id) {
            self.change_settings(actor, "forget", "callback key", |stored| {
                drop(stored.callback_keys.remove(&id))
            })
            .await?;
        }
        Ok(())
    }

    pub async fn authenticate(&self, key: &str) -> Result<Actor> {
        self.key_actor(
            &self
                .find_key(key)
                .await?
                .ok_or(Error::Unauthorized("the key is not valid"))?,
        )
        .await
    }

    pub(crate) async fn find_key(&self, key: &str) -> Result<Option<ApiKey>> {
        let hash = secret::hash(&[key]);
        Ok(self
            .keys
            .get(hash.clone(), self.store.key_with_hash(&hash))
            .await?)
    }

    pub(crate) async fn key_actor(&self, key: &ApiKey) -> Result<Actor> {
        Ok(Actor {
            site: self.site(key.site).await?,
            role: key.role,
            name: format!("key:{}", key.name),
            spans_sites: false,
        })
    }
}
