//! Signing in and out.

use std::net::IpAddr;
use std::time::Duration;

use argon2::Argon2;
use argon2::password_hash::PasswordVerifier;
use argon2::password_hash::phc::PasswordHash;
use sluicegate_store::{Session, Timestamp, User, Window};

use super::users::LONGEST_PASSWORD;
use crate::screening::rate::network_of;
use crate::{Actor, App, Error, Result, secret};

pub const SESSION_SECONDS: u64 = 14 * 86_400;
const ATTEMPT_SPAN: Duration = Duration::from_secs(15 * 60);

pub fn new_token() -> Result<String> {
    secret::random_hex::<32>()
}

/// What a form must send back to prove that it came from a page served to this cookie's holder.
pub fn csrf_token(cookie: &str) -> String {
    secret::hash(&["csrf", cookie])
}

impl App {
    /// Returns the session's token.
    pub async fn sign_in(&self, name: &str, password: &str, from: IpAddr) -> Result<String> {
        let user = self.verify_password(name, password, from).await?;
        let (token, now) = (new_token()?, Timestamp::now());
        let expires_at = now + Duration::from_secs(SESSION_SECONDS);
        let transaction = self.store.begin().await?;
        transaction
            .add_session(
                &Session {
                    seq: 0,
                    hash: secret::hash(&[&token]),
                    user_seq: user.seq,
                    expires_at,
                },
                now,
            )
            .await?;
        transaction.commit().await?;
        Ok(token)
    }

    async fn verify_password(&self, name: &str, password: &str, from: IpAddr) -> Result<User> {
        // The limit on a name alone is loose, so that a stranger cannot easily lock its owner out.
        let network = network_of(from);
        let attempts = [
            Window::new(&["sign-in", name, &network], 5, ATTEMPT_SPAN),
            Window::new(&["sign-in from", &network], 30, ATTEMPT_SPAN),
            Window::new(&["sign-in as", name], 100, ATTEMPT_SPAN),
        ];
        self.admit(&attempts).await?;
        let wrong = Error::Unauthorized("the name or the password is wrong");
        let password: String = password.chars().take(LONGEST_PASSWORD + 1).collect();
        let Some(user) = self.store.user_named(name).await? else {
            // Takes as long as a real check, so that timing does not tell which names exist.
            self.hash_password(new_token()?).await?;
            return Err(wrong);
        };
        let hash = user.password_hash.clone();
        let matches = move || {
            PasswordHash::new(&hash).is_ok_and(|hash| {
                Argon2::default()
                    .verify_password(password.as_bytes(), &hash)
                    .is_ok()
            })
        };
        if !self.run_heavy(matches).await? {
            return Err(wrong);
        }
        self.counters.refund(&attempts).await;
        Ok(user)
    }

    pub async fn sign_out(&self, token: &str) -> Result<()> {
        let transaction = self.store.begin().await?;
        transaction.remove_session(&secret::hash(&[token])).await?;
        Ok(transaction.commit().await?)
    }

    pub async fn session_user(&self, token: &str) -> Result<Option<User>> {
        Ok(self
            .store
            .session_user(&secret::hash(&[token]), Timestamp::now())
            .await?)
    }

    /// The user as an actor on one of their sites.
    pub async fn user_actor(&self, user: &User, site: i64) -> Result<Actor> {
        if user.site.is_some_and(|own| own != site) {
            return Err(Error::NotFound("site"));
        }
        let name = format!("user:{}", user.name);
        Ok(Actor {
            site: self.site(site).await?,
            role: user.role,
            name,
            spans_sites: user.site.is_none(),
        })
    }

    /// Changes the signed-in user's own password, and signs them out everywhere.
    pub async fn change_password(
        &self,
        actor: &Actor,
        current: &str,
        new: String,
        from: IpAddr,
    ) -> Result<()> {
        let name = actor
            .name
            .strip_prefix("user:")
            .ok_or(Error::NotFound("user"))?;
        let user = match self.verify_password(name, current, from).await {
            Err(Error::Unauthorized(_)) => {
                return Err(Error::invalid("current password", "is wrong"));
            }
            verified => verified?,
        };
        self.store_password(actor, &user, new).await
    }
}
