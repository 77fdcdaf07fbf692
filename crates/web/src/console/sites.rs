//! The sites that a user can switch between, and creating another.

use askama::Template;
use sluicegate_app::access;
use sluicegate_store::{SiteId, SiteRecord};

use super::failure::Page;
use super::filters;
use super::posted::Posted;
use super::shell::Shell;
use super::signed_in::SignedIn;

#[derive(Template)]
#[template(path = "sites.html")]
struct SitesPage<'a> {
    shell: &'a Shell,
    sites: Vec<SiteRecord>,
    /// The id of the site that is open.
    current: SiteId,
    may_create: bool,
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    let sites = access::sites_of(&signed_in.app, &signed_in.user).await?;

    signed_in.render(&SitesPage {
        shell: &signed_in.shell,
        sites,
        current: signed_in.actor.site.id,
        may_create: signed_in.shell.is_admin && signed_in.actor.spans_sites,
    })
}

pub(super) async fn create(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;

    let name = form.get("name");
    access::create_site(app, actor, name.trim()).await?;

    signed_in.redirect("/sites", "The site is created. Open it to give it a key.")
}
