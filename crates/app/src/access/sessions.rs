//! Signing in and out.

use std::net::IpAddr;
use std::time::Duration;

use sluicegate_store::{Seq, Session, SiteId, User};

use super::attempts::{self, Origin};
use super::passwords;
use crate::app::App;
use crate::site::{Actor, Channel, Identity};
use crate::support::{Error, Result, limiter, secret};

/// How long a sign-in lasts.
pub const SESSION_SECONDS: u64 = 14 * 86_400;

/// A name that more sites than this use must be given as `SITE/NAME` by the later ones.
const MAX_NAMESAKES_TRIED: usize = 8;

/// What a browser is given when it signs in.
pub struct SignedIn {
    pub session_token: String,
    /// See [`Origin::device_token`].
    pub device_token: String,
}

/// A random value for a cookie.
pub fn new_token() -> Result<String> {
    secret::random_hex::<32>()
}

/// What a form must send back to prove that it came from a page served to this cookie's holder.
pub fn csrf_token(cookie: &str) -> String {
    secret::hash(&["csrf", cookie])
}

/// Starts a session.
pub async fn sign_in(app: &App, name: &str, password: &str, from: Origin<'_>) -> Result<SignedIn> {
    let users = users_called(app, name).await?;
    let Some(user) = verify(app, name, users, password, from).await? else {
        return Err(Error::Unauthorized("the name or the password is wrong"));
    };

    let token = new_token()?;
    let now = app.clock.now();
    let session = Session {
        seq: Seq::NONE,
        hash: secret::hash(&[&token]),
        user_seq: user.seq,
        expires_at: now + Duration::from_secs(SESSION_SECONDS),
    };

    let transaction = app.store.begin().await?;
    transaction.add_session(&session, now).await?;
    transaction.commit().await?;
    Ok(SignedIn {
        session_token: token,
        device_token: attempts::device_token(&user),
    })
}

/// The users whom a name may mean. Sites choose names without knowing each other's.
async fn users_called(app: &App, name: &str) -> Result<Vec<User>> {
    let mut users = app.store.users_named(name).await?;
    users.truncate(MAX_NAMESAKES_TRIED);

    if let Some((site_name, user_name)) = name.split_once('/')
        && let Some(site) = app.store.site_named(site_name).await?
    {
        let namesakes = app.store.users_named(user_name).await?;
        users.extend(
            namesakes
                .into_iter()
                .filter(|user| user.site == Some(site.seq)),
        );
    }
    Ok(users)
}

/// The first of the users whose password this is. Wrong guesses are rate-limited.
async fn verify(
    app: &App,
    name: &str,
    users: Vec<User>,
    password: &str,
    from: Origin<'_>,
) -> Result<Option<User>> {
    // Naming the site must not give a guesser a second allowance.
    let name = name.rsplit('/').next().unwrap_or(name);
    let windows = attempts::windows(app, name, &users, from).await;
    limiter::admit(&app.counters, &windows).await?;

    if users.is_empty() {
        // This takes as long as a real check, so that timing does not tell which names exist.
        passwords::hash(app, new_token()?).await?;
    }
    for user in users {
        if passwords::matches(app, &user, password).await? {
            app.counters.refund(&windows).await;
            attempts::note_success(app, name, from).await;
            return Ok(Some(user));
        }
    }
    Ok(None)
}

/// Ends the session with this token, if there is one.
pub async fn sign_out(app: &App, token: &str) -> Result<()> {
    let transaction = app.store.begin().await?;
    transaction.remove_session(&secret::hash(&[token])).await?;
    Ok(transaction.commit().await?)
}

/// The user who is signed in with this token, if anyone is.
pub async fn session_user(app: &App, token: &str) -> Result<Option<User>> {
    let hash = secret::hash(&[token]);
    Ok(app.store.session_user(&hash, app.clock.now()).await?)
}

/// A signed-in user as an actor on one of their sites. Any other site seems not to exist.
pub async fn user_actor(app: &App, user: &User, site: SiteId) -> Result<Actor> {
    if !user.may_work_on(site) {
        return Err(Error::NotFound("site"));
    }

    Ok(Actor {
        site: app.sites.get(site).await?,
        identity: Identity::User(user.name.clone()),
        role: user.role,
        channel: Channel::NATIVE,
        spans_sites: user.site.is_none(),
    })
}

/// Changes the signed-in user's own password, and signs them out everywhere.
pub async fn change_password(
    app: &App,
    actor: &Actor,
    current: &str,
    new: String,
    from: IpAddr,
) -> Result<()> {
    let Identity::User(name) = &actor.identity else {
        return Err(Error::NotFound("user"));
    };
    let mut users = app.store.users_named(name).await?;
    users.retain(|user| user.may_work_on(actor.site.id));

    let from = Origin {
        ip: from,
        device_token: None,
    };
    let Some(user) = verify(app, name, users, current, from).await? else {
        return Err(Error::invalid("current password", "is wrong"));
    };

    passwords::replace(app, actor, &user, new).await
}
