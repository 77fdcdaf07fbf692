//! Exporting and erasing one person's data.

use askama::Template;
use sluicegate_app::moderation::erasure::Person;
use sluicegate_store::Role;

use super::download;
use super::visit::{Page, Posted, Shell, Visit};
use crate::api::PersonalExport;

#[derive(Template)]
#[template(path = "privacy.html")]
struct Privacy<'a> {
    shell: &'a Shell,
}

pub(super) async fn show(visit: Visit) -> Page {
    visit.actor.require(Role::Admin)?;
    visit.render(&Privacy {
        shell: &visit.shell,
    })
}

pub(super) async fn act(Posted(visit, fields): Posted) -> Page {
    let person = Person {
        author_id: Some(fields.get("author_id")),
        email: Some(fields.get("email")),
    };
    if fields.get("step") == "erase" {
        let count = visit
            .app
            .erase_person(&visit.actor, &person, &fields.get("reason"))
            .await?;
        return visit.done("/privacy", format!("Submissions erased: {count}."));
    }
    Ok(download(
        "personal-data.json",
        &PersonalExport::from(visit.app.export_person(&visit.actor, &person).await?),
    ))
}
