//! The console's users and their sessions. Only hashes of passwords and tokens are stored.

use super::role::Role;
use crate::database::Database;
use crate::error::{During, Result};
use crate::ids::{Seq, SiteId, UserId};
use crate::sql::{record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

record! {
    "users",
    /// Someone who signs in to the console.
    pub struct User {
        pub seq: UserId,
        pub name: String,
        pub role: Role,
        /// `None` for a user of every site.
        pub site: Option<SiteId>,
        pub password_hash: String,
        pub created_at: Timestamp,
    }
}

impl User {
    pub fn may_work_on(&self, site: SiteId) -> bool {
        self.site.is_none_or(|own| own == site)
    }
}

record! {
    "sessions",
    /// One sign-in.
    pub struct Session {
        pub seq: Seq,
        /// The hash of the token in the user's cookie.
        pub hash: String,
        pub user_seq: UserId,
        pub expires_at: Timestamp,
    }
}

impl Database {
    /// The users of all sites, by name.
    pub async fn users(&self) -> Result<Vec<User>> {
        let query = sql!("SELECT * FROM users ORDER BY name");
        self.all(query).await.during("listing users")
    }

    /// Each site can have a user of this name. The oldest is first.
    pub async fn users_named(&self, name: &str) -> Result<Vec<User>> {
        let query = sql!("SELECT * FROM users WHERE name = :name ORDER BY seq", name);
        self.all(query).await.during("looking up a user")
    }

    /// The user whose session has this hash, unless the session has lapsed.
    pub async fn session_user(&self, hash: &str, now: Timestamp) -> Result<Option<User>> {
        let query = sql!(
            "SELECT * FROM users
             WHERE seq = (SELECT user_seq FROM sessions WHERE hash = :hash AND expires_at > :now)",
            hash,
            now,
        );
        self.one(query).await.during("looking up a session")
    }
}

impl Transaction {
    /// Returns the user with their id.
    pub async fn add_user(&self, user: &User) -> Result<User> {
        self.insert(user).await.during("adding a user")
    }

    /// Also ends the user's sessions.
    pub async fn set_password(&self, user: UserId, hash: &str) -> Result<()> {
        let update = sql!(
            "UPDATE users SET password_hash = :hash WHERE seq = :user",
            hash,
            user,
        );
        self.execute(update).await.during("setting a password")?;

        let delete = sql!("DELETE FROM sessions WHERE user_seq = :user", user);
        self.execute(delete)
            .await
            .during("ending a user's sessions")
    }

    /// The user's sessions go with them.
    pub async fn remove_user(&self, user: UserId) -> Result<()> {
        let delete = sql!("DELETE FROM users WHERE seq = :user", user);
        self.execute(delete).await.during("removing a user")
    }

    /// Also clears out the sessions that have lapsed.
    pub async fn add_session(&self, session: &Session, now: Timestamp) -> Result<()> {
        let delete = sql!("DELETE FROM sessions WHERE expires_at <= :now", now);
        self.execute(delete)
            .await
            .during("removing lapsed sessions")?;

        self.insert_all(&[session]).await.during("adding a session")
    }

    pub async fn remove_session(&self, hash: &str) -> Result<()> {
        let delete = sql!("DELETE FROM sessions WHERE hash = :hash", hash);
        self.execute(delete).await.during("ending a session")
    }
}
