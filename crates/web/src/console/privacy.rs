//! Exporting and erasing one person's data.

use askama::Template;
use sluicegate_app::moderation::{self, Person};
use sluicegate_store::Role;

use super::failure::Page;
use super::posted::{Posted, PostedForm};
use super::response::download;
use super::shell::Shell;
use super::signed_in::SignedIn;
use crate::api::PersonalExport;

#[derive(Template)]
#[template(path = "privacy.html")]
struct PrivacyPage<'a> {
    shell: &'a Shell,
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    signed_in.actor.require(Role::Admin)?;

    signed_in.render(&PrivacyPage {
        shell: &signed_in.shell,
    })
}

/// The button that sent the form.
enum Step {
    Export,
    Erase,
}

impl Step {
    fn of(form: &PostedForm) -> Self {
        match form.get("step").as_str() {
            "erase" => Self::Erase,
            _ => Self::Export,
        }
    }
}

pub(super) async fn act(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;
    let person = Person {
        author_id: Some(form.get("author_id")),
        email: Some(form.get("email")),
    };

    match Step::of(&form) {
        Step::Export => {
            let data = moderation::export_person(app, actor, &person).await?;
            Ok(download("personal-data.json", &PersonalExport::from(data)))
        }
        Step::Erase => {
            let reason = form.get("reason");
            let erased = moderation::erase_person(app, actor, &person, &reason).await?;

            let mut notice = format!("Submissions erased: {}.", erased.items);
            if erased.awaits_scrub {
                notice += " Stray copies leave the database file when it is next rebuilt.";
            }
            signed_in.redirect("/privacy", notice)
        }
    }
}
