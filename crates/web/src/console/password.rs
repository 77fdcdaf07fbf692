//! Changing one's own password.

use askama::Template;
use sluicegate_app::access;

use super::failure::Page;
use super::posted::Posted;
use super::shell::Shell;
use super::sign_in::signed_out;
use super::signed_in::SignedIn;
use crate::visitor::Visitor;

#[derive(Template)]
#[template(path = "password.html")]
struct PasswordPage<'a> {
    shell: &'a Shell,
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    signed_in.render(&PasswordPage {
        shell: &signed_in.shell,
    })
}

/// A new password ends all of the user's sessions, this one included.
pub(super) async fn change(Visitor(ip): Visitor, Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;

    let current = form.get("current");
    let new = form.get("new");
    access::change_password(app, actor, &current, new, ip).await?;

    Ok(signed_out(&signed_in))
}
