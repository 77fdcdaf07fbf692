//! API keys.

use std::collections::HashSet;

use serde::Deserialize;
use sluicegate_store::{ApiKey, AuditAction, KeyId, Role, SubjectType};
use utoipa::ToSchema;

use crate::app::App;
use crate::settings::StoredSettings;
use crate::site::{Actor, Channel, Identity};
use crate::support::text::non_empty;
use crate::support::validate::check_name;
use crate::support::{Error, Result, secret};

/// How many of a key's last characters are kept to tell it by.
const HINT_CHARS: usize = 4;
/// A short key has few characters to give away.
const SHORT_KEY_HINT_CHARS: usize = 2;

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

/// A key that has just been made.
pub struct IssuedKey {
    /// The key itself, which is not stored and cannot be shown again.
    pub key: String,
    pub record: ApiKey,
}

/// Makes a key for the actor's site.
pub async fn create_key(app: &App, actor: &Actor, new: NewKey) -> Result<IssuedKey> {
    actor.require(Role::Admin)?;

    let key = generate_key(&new)?;
    let hint_chars = if new.short {
        SHORT_KEY_HINT_CHARS
    } else {
        HINT_CHARS
    };
    let hint = key[key.len() - hint_chars..].to_owned();
    let name = match new.name.and_then(non_empty) {
        Some(name) => name,
        None => format!("{}-{hint}", new.role),
    };
    check_name(&name)?;

    let now = app.clock.now();
    let record = ApiKey {
        seq: KeyId::NONE,
        site: actor.site.id,
        name,
        role: new.role,
        hash: secret::hash(&[&key]),
        hint,
        created_at: now,
    };
    let entry = actor.audit(SubjectType::Key, &record.name, AuditAction::Create, now);

    let transaction = app.store.begin().await?;
    let record = transaction.add_key(&record).await?;
    transaction.audit(&entry).await?;
    transaction.commit().await?;
    Ok(IssuedKey { key, record })
}

fn generate_key(new: &NewKey) -> Result<String> {
    match new.role {
        Role::Akismet if new.short => secret::random_hex::<6>(),
        // It has no prefix, because some of Akismet's clients put the key in a host name.
        Role::Akismet => secret::random_hex::<20>(),
        _ if new.short => {
            let reason = "only keys of the akismet role may be short";
            Err(Error::invalid("short", reason))
        }
        _ => Ok(format!("sg_{}", secret::random_hex::<24>()?)),
    }
}

/// The keys of the actor's site.
pub async fn keys(app: &App, actor: &Actor) -> Result<Vec<ApiKey>> {
    actor.require(Role::Admin)?;
    Ok(app.store.keys(actor.site.id).await?)
}

/// Makes a key stop working: on this node at once, and on others within a second.
pub async fn revoke_key(app: &App, actor: &Actor, id: KeyId) -> Result<()> {
    let all = keys(app, actor).await?;
    let key = all.into_iter().find(|key| key.seq == id);
    let key = key.ok_or(Error::NotFound("key"))?;

    let now = app.clock.now();
    let entry = actor.audit(SubjectType::Key, &key.name, AuditAction::Revoke, now);
    let transaction = app.store.begin().await?;
    transaction.remove_key(actor.site.id, id).await?;
    transaction.audit(&entry).await?;
    transaction.commit().await?;
    app.keys.invalidate(&key.hash);

    if actor.site.config().stored.callback_keys.contains_key(&id) {
        let forget = |stored: &mut StoredSettings| {
            stored.callback_keys.remove(&id);
        };
        app.sites
            .change_settings(actor, AuditAction::Forget, "callback key", forget)
            .await?;
    }
    Ok(())
}

/// Forgets the keys that were revoked elsewhere, so that none comes back during an outage.
pub(crate) async fn forget_revoked_keys(app: &App) -> Result<()> {
    let valid: HashSet<KeyId> = app.store.key_ids().await?.into_iter().collect();
    app.keys
        .forget_where(|key| key.as_ref().is_some_and(|key| !valid.contains(&key.seq)));
    Ok(())
}

/// The actor that a key stands for.
pub async fn authenticate(app: &App, key: &str) -> Result<Actor> {
    let Some(record) = find_key(app, key).await? else {
        return Err(Error::Unauthorized("the key is not valid"));
    };

    Ok(Actor {
        site: app.sites.get(record.site).await?,
        identity: Identity::Key(record.name),
        role: record.role,
        channel: Channel::NATIVE,
        spans_sites: false,
    })
}

pub(crate) async fn find_key(app: &App, key: &str) -> Result<Option<ApiKey>> {
    let hash = secret::hash(&[key]);
    let read = app.store.key_with_hash(&hash);
    Ok(app.keys.get(hash.clone(), read).await?)
}
