//! The allow and deny lists.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::Error;
use sluicegate_app::lists::NewListEntry;
use sluicegate_engine::{EntryType, List};
use sluicegate_store::{StoredListEntry, Timestamp};

use super::filters;
use super::visit::{Page, Posted, Shell, Visit};

#[derive(Template)]
#[template(path = "lists.html")]
struct Lists<'a> {
    shell: &'a Shell,
    entries: Vec<StoredListEntry>,
    now: Timestamp,
}

pub(super) async fn show(visit: Visit) -> Page {
    visit.render(&Lists {
        shell: &visit.shell,
        entries: visit.app.list_entries(&visit.actor).await?,
        now: Timestamp::now(),
    })
}

#[derive(Deserialize)]
struct Form {
    list: List,
    #[serde(rename = "type")]
    entry_type: EntryType,
    #[serde(default)]
    value: String,
    note: Option<String>,
    days: Option<u32>,
    back: String,
}

pub(super) async fn add(Posted(visit, fields): Posted) -> Page {
    let Form {
        list,
        entry_type,
        value,
        note,
        days,
        back,
    } = fields.parse()?;
    let expires_at = days.map(|days| Timestamp::now().add_days(days.into()));
    match visit
        .app
        .add_list_entry(
            &visit.actor,
            NewListEntry {
                list,
                entry_type,
                value,
                note,
                expires_at,
            },
        )
        .await
    {
        Ok(_) => visit.done(
            &back,
            format!(
                "Added to the {} list.",
                if list == List::Allow { "allow" } else { "deny" }
            ),
        ),
        Err(Error::Conflict(why)) => visit.done(&back, format!("Nothing was added: {why}.")),
        Err(error) => Err(error.into()),
    }
}

pub(super) async fn remove(Posted(visit, fields): Posted) -> Page {
    visit
        .app
        .remove_list_entry(&visit.actor, fields.get("id").parse().unwrap_or_default())
        .await?;
    visit.done("/lists", "Removed.")
}
