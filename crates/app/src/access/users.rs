//! Managing the people who sign in to the console.

use serde::Deserialize;
use sluicegate_store::{AuditAction, Role, SubjectType, User, UserId};
use utoipa::ToSchema;

use super::passwords;
use crate::app::App;
use crate::site::{Actor, Identity};
use crate::support::validate::check_name;
use crate::support::{Error, Result};

// It is not `Debug`, because it holds a password.
#[derive(Clone, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewUser {
    pub name: String,
    /// `moderate` or `admin`.
    pub role: Role,
    pub password: String,
    /// Whether they work on every site. A key belongs to one site, so the API cannot ask for this.
    #[serde(skip)]
    pub all_sites: bool,
}

/// Creates a user of the actor's site, or of all sites.
pub async fn create_user(app: &App, actor: &Actor, new: NewUser) -> Result<User> {
    actor.require(Role::Admin)?;
    check_name(&new.name)?;
    if !matches!(new.role, Role::Moderate | Role::Admin) {
        return Err(Error::invalid("role", "a user's role is moderate or admin"));
    }
    if new.all_sites && !actor.spans_sites {
        let reason = "only an admin of all sites may create a user of all sites";
        return Err(Error::Forbidden(reason.to_owned()));
    }

    let password_hash = passwords::hash(app, new.password).await?;
    let site = if new.all_sites {
        None
    } else {
        Some(actor.site.id)
    };
    let now = app.clock.now();
    let user = User {
        seq: UserId::NONE,
        name: new.name,
        role: new.role,
        site,
        password_hash,
        created_at: now,
    };
    let entry = actor.audit(SubjectType::User, &user.name, AuditAction::Create, now);

    let transaction = app.store.begin().await?;
    // Two people who work on one site must not share a name in its audit log.
    let namesakes = transaction.users_named(&user.name).await?;
    let added = if namesakes
        .iter()
        .any(|other| site.is_none_or(|site| other.may_work_on(site)))
    {
        Err(sluicegate_store::Error::Duplicate)
    } else {
        transaction.add_user(&user).await
    };
    let user = added.map_err(|error| Error::name_taken(error, "user", &user.name))?;
    transaction.audit(&entry).await?;
    transaction.commit().await?;
    Ok(user)
}

/// The users that the actor may manage. Those who share a name are called `SITE/NAME`.
pub async fn users(app: &App, actor: &Actor) -> Result<Vec<User>> {
    actor.require(Role::Admin)?;

    let mut users = app.store.users().await?;
    if !actor.spans_sites {
        users.retain(|user| user.site == Some(actor.site.id));
    }

    let sites = app.store.sites().await?;
    for namesakes in users.chunk_by_mut(|a, b| a.name == b.name) {
        if namesakes.len() == 1 {
            continue;
        }
        for user in namesakes {
            if let Some(site) = sites.iter().find(|site| Some(site.seq) == user.site) {
                user.name = format!("{}/{}", site.name, user.name);
            }
        }
    }
    Ok(users)
}

/// Gives another user a new password, and signs them out everywhere.
pub async fn reset_password(app: &App, actor: &Actor, name: &str, password: String) -> Result<()> {
    let user = managed_user(app, actor, name).await?;
    passwords::replace(app, actor, &user, password).await
}

/// Removes another user, and ends their sessions.
pub async fn remove_user(app: &App, actor: &Actor, name: &str) -> Result<()> {
    let user = managed_user(app, actor, name).await?;
    if actor.identity == Identity::User(user.name) {
        return Err(Error::Conflict("you cannot remove yourself".to_owned()));
    }

    let now = app.clock.now();
    let entry = actor.audit(SubjectType::User, name, AuditAction::Remove, now);
    let transaction = app.store.begin().await?;
    transaction.remove_user(user.seq).await?;
    transaction.audit(&entry).await?;
    Ok(transaction.commit().await?)
}

/// A user whom the actor may manage. Any other seems not to exist.
async fn managed_user(app: &App, actor: &Actor, name: &str) -> Result<User> {
    let managed = users(app, actor).await?;
    let user = managed.into_iter().find(|user| user.name == name);
    user.ok_or(Error::NotFound("user"))
}
