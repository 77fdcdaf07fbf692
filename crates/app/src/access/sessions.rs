//! Signing in and out.

use std::net::IpAddr;
use std::time::Duration;

use sluicegate_store::{Seq, Session, SiteId, User, Window};

use super::passwords;
use crate::app::App;
use crate::site::{Actor, Channel, Identity};
use crate::support::net::network_of;
use crate::support::{Error, Result, limiter, secret};

/// How long a sign-in lasts.
pub const SESSION_SECONDS: u64 = 14 * 86_400;

const ATTEMPT_SPAN: Duration = Duration::from_secs(15 * 60);
const MAX_ATTEMPTS_BY_NAME_AND_NETWORK: u32 = 5;
const MAX_ATTEMPTS_BY_NETWORK: u32 = 30;
/// This one is loose, so that a stranger cannot easily lock the name's owner out.
const MAX_ATTEMPTS_BY_NAME: u32 = 100;

/// A random value for a cookie.
pub fn new_token() -> Result<String> {
    secret::random_hex::<32>()
}

/// What a form must send back to prove that it came from a page served to this cookie's holder.
pub fn csrf_token(cookie: &str) -> String {
    secret::hash(&["csrf", cookie])
}

/// Starts a session, and returns its token.
pub async fn sign_in(app: &App, name: &str, password: &str, from: IpAddr) -> Result<String> {
    let Some(user) = verify(app, name, password, from).await? else {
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
    Ok(token)
}

/// The user, if the name and the password are right. Wrong guesses are rate-limited.
async fn verify(app: &App, name: &str, password: &str, from: IpAddr) -> Result<Option<User>> {
    let attempts = attempt_windows(name, from);
    limiter::admit(&app.counters, &attempts).await?;

    let Some(user) = app.store.user_named(name).await? else {
        // This takes as long as a real check, so that timing does not tell which names exist.
        passwords::hash(app, new_token()?).await?;
        return Ok(None);
    };
    if !passwords::matches(app, &user, password).await? {
        return Ok(None);
    }

    app.counters.refund(&attempts).await;
    Ok(Some(user))
}

fn attempt_windows(name: &str, from: IpAddr) -> [Window; 3] {
    let network = network_of(from);
    let window = |key: &[&str], limit| Window::new(key, limit, ATTEMPT_SPAN);
    [
        window(
            &["sign-in", name, &network],
            MAX_ATTEMPTS_BY_NAME_AND_NETWORK,
        ),
        window(&["sign-in from", &network], MAX_ATTEMPTS_BY_NETWORK),
        window(&["sign-in as", name], MAX_ATTEMPTS_BY_NAME),
    ]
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
    let Some(user) = verify(app, name, current, from).await? else {
        return Err(Error::invalid("current password", "is wrong"));
    };

    passwords::replace(app, actor, &user, new).await
}
