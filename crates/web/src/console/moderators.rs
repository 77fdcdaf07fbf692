//! The console's users. A new password is shown in the reply to its form, and never again.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::access::{self, NewUser, generate_password};
use sluicegate_store::{Role, User};

use super::failure::Page;
use super::filters;
use super::posted::{Posted, PostedForm};
use super::shell::Shell;
use super::signed_in::SignedIn;

#[derive(Template)]
#[template(path = "moderators.html")]
struct ModeratorsPage<'a> {
    shell: &'a Shell,
    users: Vec<User>,
    /// Whether the signed-in user may add a user to every site.
    spans_sites: bool,
    issued: Option<IssuedPassword>,
}

struct IssuedPassword {
    name: String,
    password: String,
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    render(&signed_in, None).await
}

#[derive(Deserialize)]
struct UserForm {
    #[serde(default)]
    name: String,
    role: Role,
    #[serde(default)]
    all_sites: bool,
}

pub(super) async fn create(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;
    let form: UserForm = form.parse()?;

    let password = generate_password()?;
    let new_user = NewUser {
        name: form.name,
        role: form.role,
        password: password.clone(),
        all_sites: form.all_sites,
    };
    let user = access::create_user(app, actor, new_user).await?;

    let issued = IssuedPassword {
        name: user.name,
        password,
    };
    render(&signed_in, Some(issued)).await
}

/// The button that was pressed beside a user.
enum Step {
    ResetPassword,
    Remove,
}

impl Step {
    fn of(form: &PostedForm) -> Self {
        match form.get("step").as_str() {
            "remove" => Self::Remove,
            _ => Self::ResetPassword,
        }
    }
}

pub(super) async fn change(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;
    let name = form.get("name");

    match Step::of(&form) {
        Step::ResetPassword => {
            let password = generate_password()?;
            access::reset_password(app, actor, &name, password.clone()).await?;
            render(&signed_in, Some(IssuedPassword { name, password })).await
        }
        Step::Remove => {
            access::remove_user(app, actor, &name).await?;
            signed_in.redirect("/moderators", "The user is removed.")
        }
    }
}

async fn render(signed_in: &SignedIn, issued: Option<IssuedPassword>) -> Page {
    let SignedIn { app, actor, .. } = signed_in;

    // An admin of every site is given every site's users, but this page is about one site.
    let mut users = access::users(app, actor).await?;
    users.retain(|user| user.site.is_none_or(|site| site == actor.site.id));

    signed_in.render(&ModeratorsPage {
        shell: &signed_in.shell,
        users,
        spans_sites: actor.spans_sites,
        issued,
    })
}
