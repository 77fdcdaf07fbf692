//! The people who sign in to the console.

use argon2::Argon2;
use argon2::password_hash::PasswordHasher;
use serde::Deserialize;
use sluicegate_store::{Role, SubjectType, Timestamp, User};
use utoipa::ToSchema;

use crate::error::{check_length, check_name, name_taken};
use crate::{Actor, App, Error, Result, secret};

const SHORTEST_PASSWORD: usize = 12;
pub(super) const LONGEST_PASSWORD: usize = 256;

#[derive(Clone, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewUser {
    pub name: String,
    /// `moderate` or `admin`.
    pub role: Role,
    pub password: String,
    #[serde(skip)]
    pub all_sites: bool,
}

pub fn generate_password() -> Result<String> {
    secret::random_hex::<12>()
}

impl App {
    pub async fn create_user(&self, actor: &Actor, new: NewUser) -> Result<User> {
        actor.require(Role::Admin)?;
        check_name("name", &new.name)?;
        if !matches!(new.role, Role::Moderate | Role::Admin) {
            return Err(Error::invalid("role", "a user's role is moderate or admin"));
        }
        if new.all_sites && !actor.spans_sites {
            return Err(Error::Forbidden(
                "only an admin of all sites may create a user of all sites".to_owned(),
            ));
        }
        let user = User {
            seq: 0,
            site: Some(actor.site.id).filter(|_| !new.all_sites),
            password_hash: self.hash_password(new.password).await?,
            name: new.name,
            role: new.role,
            created_at: Timestamp::now(),
        };
        let transaction = self.store.begin().await?;
        let user = transaction
            .add_user(&user)
            .await
            .map_err(name_taken("user", &user.name))?;
        transaction
            .audit(&actor.audit(SubjectType::User, &user.name, "create"))
            .await?;
        transaction.commit().await?;
        Ok(user)
    }

    /// The users that this actor may manage.
    pub async fn users(&self, actor: &Actor) -> Result<Vec<User>> {
        actor.require(Role::Admin)?;
        let mut users = self.store.users().await?;
        users.retain(|user| actor.spans_sites || user.site == Some(actor.site.id));
        Ok(users)
    }

    async fn managed_user(&self, actor: &Actor, name: &str) -> Result<User> {
        self.users(actor)
            .await?
            .into_iter()
            .find(|user| user.name == name)
            .ok_or(Error::NotFound("user"))
    }

    /// Also signs the user out everywhere.
    pub async fn reset_password(&self, actor: &Actor, name: &str, password: String) -> Result<()> {
        self.store_password(actor, &self.managed_user(actor, name).await?, password)
            .await
    }

    pub(super) async fn store_password(
        &self,
        actor: &Actor,
        user: &User,
        password: String,
    ) -> Result<()> {
        let hash = self.hash_password(password).await?;
        let transaction = self.store.begin().await?;
        transaction.set_password(user.seq, &hash).await?;
        transaction
            .audit(&actor.audit(SubjectType::User, &user.name, "set password"))
            .await?;
        Ok(transaction.commit().await?)
    }

    pub async fn remove_user(&self, actor: &Actor, name: &str) -> Result<()> {
        let user = self.managed_user(actor, name).await?;
        if actor.name.strip_prefix("user:") == Some(name) {
            return Err(Error::Conflict("you cannot remove yourself".to_owned()));
        }
        let transaction = self.store.begin().await?;
        transaction.remove_user(user.seq).await?;
        transaction
            .audit(&actor.audit(SubjectType::User, name, "remove"))
            .await?;
        Ok(transaction.commit().await?)
    }

    pub(super) async fn hash_password(&self, password: String) -> Result<String> {
        check_length("password", &password, LONGEST_PASSWORD)?;
        if password.chars().count() < SHORTEST_PASSWORD {
            return Err(Error::invalid(
                "password",
                format!("must have at least {SHORTEST_PASSWORD} characters"),
            ));
        }
        let hash = move || {
            Argon2::default()
                .hash_password(password.as_bytes())
                .map(|hash| hash.to_string())
        };
        self.run_heavy(hash).await?.map_err(Error::internal)
    }
}
