//! Keys, moderators and sites. A new secret is shown in the reply to its form, and never again.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::access::{NewKey, NewUser, generate_password};
use sluicegate_store::{ApiKey, Role, SiteRecord, User};

use super::filters;
use super::visit::{Page, Posted, Shell, Visit};

#[derive(Deserialize)]
struct Form {
    name: Option<String>,
    role: Role,
    #[serde(default)]
    short: bool,
    #[serde(default)]
    all_sites: bool,
}

#[derive(Template)]
#[template(path = "keys.html")]
struct Keys<'a> {
    shell: &'a Shell,
    keys: Vec<ApiKey>,
    issued: Option<String>,
}

async fn show_keys(visit: &Visit, issued: Option<String>) -> Page {
    visit.render(&Keys {
        shell: &visit.shell,
        keys: visit.app.keys(&visit.actor).await?,
        issued,
    })
}

pub(super) async fn keys(visit: Visit) -> Page {
    show_keys(&visit, None).await
}

pub(super) async fn create_key(Posted(visit, fields): Posted) -> Page {
    let Form {
        name, role, short, ..
    } = fields.parse()?;
    let issued = visit
        .app
        .create_key(&visit.actor, NewKey { name, role, short })
        .await?;
    show_keys(&visit, Some(issued.key)).await
}

pub(super) async fn revoke_key(Posted(visit, fields): Posted) -> Page {
    visit
        .app
        .revoke_key(&visit.actor, fields.get("id").parse().unwrap_or_default())
        .await?;
    visit.done("/keys", "The key is revoked.")
}

#[derive(Template)]
#[template(path = "moderators.html")]
struct Moderators<'a> {
    shell: &'a Shell,
    users: Vec<User>,
    spans_sites: bool,
    /// A name and its new password.
    issued: Option<(String, String)>,
}

async fn show_moderators(visit: &Visit, issued: Option<(String, String)>) -> Page {
    let mut users = visit.app.users(&visit.actor).await?;
    users.retain(|user| user.site.is_none_or(|site| site == visit.actor.site.id));
    visit.render(&Moderators {
        shell: &visit.shell,
        users,
        spans_sites: visit.actor.spans_sites,
        issued,
    })
}

pub(super) async fn moderators(visit: Visit) -> Page {
    show_moderators(&visit, None).await
}

pub(super) async fn create_moderator(Posted(visit, fields): Posted) -> Page {
    let (
        Form {
            name,
            role,
            all_sites,
            ..
        },
        password,
    ) = (fields.parse()?, generate_password()?);
    let new = NewUser {
        name: name.unwrap_or_default(),
        role,
        password: password.clone(),
        all_sites,
    };
    let user = visit.app.create_user(&visit.actor, new).await?;
    show_moderators(&visit, Some((user.name, password))).await
}

pub(super) async fn change_moderator(Posted(visit, fields): Posted) -> Page {
    let name = fields.get("name");
    if fields.get("step") == "remove" {
        visit.app.remove_user(&visit.actor, &name).await?;
        return visit.done("/moderators", "The user is removed.");
    }
    let password = generate_password()?;
    visit
        .app
        .reset_password(&visit.actor, &name, password.clone())
        .await?;
    show_moderators(&visit, Some((name, password))).await
}

#[derive(Template)]
#[template(path = "sites.html")]
struct Sites<'a> {
    shell: &'a Shell,
    sites: Vec<SiteRecord>,
    current: i64,
    may_create: bool,
}

pub(super) async fn sites(visit: Visit) -> Page {
    let (sites, may_create) = (
        visit.app.sites_of(&visit.user).await?,
        visit.shell.is_admin && visit.actor.spans_sites,
    );
    visit.render(&Sites {
        shell: &visit.shell,
        sites,
        current: visit.actor.site.id,
        may_create,
    })
}

pub(super) async fn create_site(Posted(visit, fields): Posted) -> Page {
    visit
        .app
        .create_site(&visit.actor, fields.get("name").trim())
        .await?;
    visit.done("/sites", "The site is created. Open it to give it a key.")
}
