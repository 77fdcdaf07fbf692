//! The allow and deny lists.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::Error;
use sluicegate_app::admin::{self, NewListEntry};
use sluicegate_engine::{EntryType, List};
use sluicegate_store::{StoredListEntry, Timestamp};

use super::failure::Page;
use super::filters;
use super::posted::Posted;
use super::shell::Shell;
use super::signed_in::SignedIn;

#[derive(Template)]
#[template(path = "lists.html")]
struct ListsPage<'a> {
    shell: &'a Shell,
    entries: Vec<StoredListEntry>,
    now: Timestamp,
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    let entries = admin::list_entries(&signed_in.app, &signed_in.actor).await?;

    signed_in.render(&ListsPage {
        shell: &signed_in.shell,
        entries,
        now: signed_in.app.clock().now(),
    })
}

#[derive(Deserialize)]
struct EntryForm {
    list: List,
    #[serde(rename = "type")]
    entry_type: EntryType,
    #[serde(default)]
    value: String,
    note: Option<String>,
    /// How long the entry lasts; for good unless given.
    days: Option<u32>,
    /// The page to return to. An item's page has this form too.
    back: String,
}

pub(super) async fn add(Posted(signed_in, form): Posted) -> Page {
    let form: EntryForm = form.parse()?;

    let entry = NewListEntry {
        list: form.list,
        entry_type: form.entry_type,
        value: form.value,
        note: form.note,
        expires_at: form
            .days
            .map(|days| signed_in.app.clock().now().add_days(days.into())),
    };
    let added = admin::add_list_entry(&signed_in.app, &signed_in.actor, entry).await;

    let notice = match added {
        Ok(_) if form.list == List::Allow => "Added to the allow list.".to_owned(),
        Ok(_) => "Added to the deny list.".to_owned(),
        Err(Error::Conflict(why)) => format!("Nothing was added: {why}."),
        Err(error) => return Err(error.into()),
    };
    signed_in.redirect(&form.back, notice)
}

pub(super) async fn remove(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;

    let id = form.number("id").ok_or(Error::NotFound("list entry"))?;
    admin::remove_list_entry(app, actor, id).await?;

    signed_in.redirect("/lists", "Removed.")
}
