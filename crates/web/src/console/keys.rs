//! A site's API keys. A new key is shown in the reply to its form, and never again.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::Error;
use sluicegate_app::access::{self, NewKey};
use sluicegate_store::{ApiKey, Role};

use super::failure::Page;
use super::filters;
use super::posted::Posted;
use super::shell::Shell;
use super::signed_in::SignedIn;

#[derive(Template)]
#[template(path = "keys.html")]
struct KeysPage<'a> {
    shell: &'a Shell,
    keys: Vec<ApiKey>,
    /// The key that was just created.
    issued: Option<String>,
}

#[derive(Deserialize)]
struct KeyForm {
    name: Option<String>,
    role: Role,
    #[serde(default)]
    short: bool,
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    render(&signed_in, None).await
}

pub(super) async fn create(Posted(signed_in, form): Posted) -> Page {
    let KeyForm { name, role, short } = form.parse()?;

    let new_key = NewKey { name, role, short };
    let issued = access::create_key(&signed_in.app, &signed_in.actor, new_key).await?;

    render(&signed_in, Some(issued.key)).await
}

pub(super) async fn revoke(Posted(signed_in, form): Posted) -> Page {
    signed_in.actor.require(Role::Admin)?;

    let id = form.number("id").ok_or(Error::NotFound("key"))?;
    access::revoke_key(&signed_in.app, &signed_in.actor, id).await?;

    signed_in.redirect("/keys", "The key is revoked.")
}

async fn render(signed_in: &SignedIn, issued: Option<String>) -> Page {
    let keys = access::keys(&signed_in.app, &signed_in.actor).await?;

    signed_in.render(&KeysPage {
        shell: &signed_in.shell,
        keys,
        issued,
    })
}
