//! Keys, console users and their sessions. Only hashes of secrets are stored.

use serde::Serialize;

use crate::sql::{named_enum, record, sql};
use crate::{Database, Result, Timestamp, Transaction};

named_enum! {
    /// What a key or a user may do.
    Role {
        /// Screen, edit, report and read one item's status.
        Submit = "submit",
        /// Also read the queues and decide.
        Moderate = "moderate",
        /// Also erase, and change the policy, settings, keys and users.
        Admin = "admin",
        /// The Akismet routes, and nothing else.
        Akismet = "akismet",
    }
}

impl Role {
    pub fn includes(self, other: Self) -> bool {
        self == other
            || matches!(
                (self, other),
                (Self::Admin, Self::Moderate | Self::Submit) | (Self::Moderate, Self::Submit)
            )
    }
}

record! {
    "api_keys",
    #[derive(Serialize, utoipa::ToSchema)]
    pub struct ApiKey {
        #[serde(rename = "id")]
        pub seq: i64,
        #[serde(skip)]
        pub site: i64,
        pub name: String,
        pub role: Role,
        #[serde(skip)]
        pub hash: String,
        /// The key's last characters, to tell it by.
        pub hint: String,
        pub created_at: Timestamp,
    }
}

record! {
    "users",
    #[derive(Serialize, utoipa::ToSchema)]
    pub struct User {
        #[serde(skip)]
        pub seq: i64,
        pub name: String,
        pub role: Role,
        /// `None` for every site.
        #[serde(skip)]
        pub site: Option<i64>,
        #[serde(skip)]
        pub password_hash: String,
        pub created_at: Timestamp,
    }
}

record! {
    "sessions",
    pub struct Session {
        pub seq: i64,
        pub hash: String,
        pub user_seq: i64,
        pub expires_at: Timestamp,
    }
}

impl Database {
    pub async fn key_with_hash(&self, hash: &str) -> Result<Option<ApiKey>> {
        self.one(sql!("hash = ?", hash)).await
    }

    pub async fn keys(&self, site: i64) -> Result<Vec<ApiKey>> {
        self.all(sql!("site = ? ORDER BY seq", site)).await
    }

    pub async fn users(&self) -> Result<Vec<User>> {
        self.all(sql!("TRUE ORDER BY name")).await
    }

    pub async fn user_named(&self, name: &str) -> Result<Option<User>> {
        self.one(sql!("name = ?", name)).await
    }

    pub async fn session_user(&self, hash: &str, now: Timestamp) -> Result<Option<User>> {
        self.one(sql!(
            "seq = (SELECT user_seq FROM sessions WHERE hash = ? AND expires_at > ?)",
            hash,
            now
        ))
        .await
    }
}

impl Transaction {
    pub async fn add_key(&self, key: &ApiKey) -> Result<ApiKey> {
        self.insert(key).await
    }

    pub async fn remove_key(&self, site: i64, seq: i64) -> Result<bool> {
        Ok(self
            .execute(sql!(
                "DELETE FROM api_keys WHERE site = ? AND seq = ?",
                site,
                seq
            ))
            .await?
            > 0)
    }

    pub async fn add_user(&self, user: &User) -> Result<User> {
        self.insert(user).await
    }

    /// Also ends the user's sessions.
    pub async fn set_password(&self, user: i64, hash: &str) -> Result<()> {
        self.execute(sql!(
            "UPDATE users SET password_hash = ? WHERE seq = ?",
            hash,
            user
        ))
        .await?;
        self.execute(sql!("DELETE FROM sessions WHERE user_seq = ?", user))
            .await
            .map(drop)
    }

    pub async fn remove_user(&self, user: i64) -> Result<()> {
        self.execute(sql!("DELETE FROM users WHERE seq = ?", user))
            .await
            .map(drop)
    }

    /// Also clears out the sessions that have lapsed.
    pub async fn add_session(&self, session: &Session, now: Timestamp) -> Result<()> {
        self.execute(sql!("DELETE FROM sessions WHERE expires_at <= ?", now))
            .await?;
        self.insert(session).await.map(drop)
    }

    pub async fn remove_session(&self, hash: &str) -> Result<()> {
        self.execute(sql!("DELETE FROM sessions WHERE hash = ?", hash))
            .await
            .map(drop)
    }
}
