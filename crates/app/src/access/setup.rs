//! The first start.

use sluicegate_store::Role;

use super::keys::{NewKey, create_key};
use super::passwords::generate_password;
use super::sites::first_site_operator;
use super::users::{NewUser, create_user};
use crate::app::App;
use crate::site::Identity;
use crate::support::{Error, Result};

/// The secrets that a first start shows once.
pub struct FirstStart {
    pub user: String,
    pub password: String,
    pub key: String,
}

/// Creates a site, an admin and a key, unless there already is a user.
pub async fn set_up(app: &App) -> Result<Option<FirstStart>> {
    if !app.store.users().await?.is_empty() {
        return Ok(None);
    }
    let actor = first_site_operator(app).await?.acting_as(Identity::Setup);

    let password = generate_password()?;
    let admin = NewUser {
        name: "admin".to_owned(),
        role: Role::Admin,
        password: password.clone(),
        all_sites: true,
    };
    let user = match create_user(app, &actor, admin).await {
        // Another node was first, and shows the secrets.
        Err(Error::Conflict(_)) => return Ok(None),
        created => created?,
    };

    let first_key = NewKey {
        name: Some("first".to_owned()),
        role: Role::Admin,
        short: false,
    };
    let issued = create_key(app, &actor, first_key).await?;

    Ok(Some(FirstStart {
        user: user.name,
        password,
        key: issued.key,
    }))
}
