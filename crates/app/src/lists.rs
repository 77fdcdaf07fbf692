//! A site's allow and deny lists.

use std::sync::Arc;

use serde::Deserialize;
use sluicegate_engine::{Engine, EntryType, List, ListEntry, Policy, Profile};
use sluicegate_store::{Item, Json, Role, StoredListEntry, SubjectType, Timestamp};
use utoipa::ToSchema;

use crate::error::check_length;
use crate::site::{live_entries, read_stored};
use crate::{Actor, App, Error, Result};

const MOST_ENTRIES: usize = 10_000;

#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewListEntry {
    pub list: List,
    #[serde(rename = "type")]
    pub entry_type: EntryType,
    pub value: String,
    #[serde(default)]
    pub note: Option<String>,
    /// When it stops applying; never, unless given.
    #[serde(default)]
    pub expires_at: Option<Timestamp>,
}

impl App {
    pub async fn list_entries(&self, actor: &Actor) -> Result<Vec<StoredListEntry>> {
        actor.require(Role::Moderate)?;
        Ok(self.store.list_entries(actor.site.id).await?)
    }

    pub async fn add_list_entry(
        &self,
        actor: &Actor,
        new: NewListEntry,
    ) -> Result<StoredListEntry> {
        actor.require(Role::Moderate)?;
        let (note, now) = (new.note.unwrap_or_default(), Timestamp::now());
        check_length("note", &note, 500)?;
        if new.expires_at.is_some_and(|at| at <= now) {
            return Err(Error::invalid("expires_at", "must be in the future"));
        }
        let entry = ListEntry::new(new.list, new.entry_type, new.value.trim());
        let transaction = self.store.begin().await?;
        let mut site = transaction.lock_site(actor.site.id).await?;
        let stored = transaction.list_entries(site.seq).await?;
        let mut entries: Vec<ListEntry> = live_entries(&stored)
            .map(|stored| stored.entry.0.clone())
            .collect();
        if entries.contains(&entry) {
            return Err(Error::Conflict("that is already on the list".to_owned()));
        }
        if stored.len() >= MOST_ENTRIES {
            return Err(Error::Conflict(format!(
                "the lists are full at {MOST_ENTRIES} entries"
            )));
        }
        // Compiled together with the rest, because the patterns share one size limit.
        entries.push(entry.clone());
        Engine::configured(Arc::clone(&self.model), Policy::default(), &entries)?;
        let (entry, created_by) = (Json(entry), actor.name.clone());
        let stored = StoredListEntry {
            seq: 0,
            site: site.seq,
            entry,
            note,
            expires_at: new.expires_at,
            created_by,
            created_at: now,
        };
        let stored = transaction.add_list_entry(&stored).await?;
        transaction.update_site(&mut site).await?;
        // The value may name a person, so the log, which is never erased, keeps only its sort.
        let what = format!("{:?} list, {:?}", new.list, new.entry_type).to_lowercase();
        transaction
            .audit(
                &actor
                    .audit(SubjectType::List, stored.seq, "add")
                    .because(&what),
            )
            .await?;
        transaction.commit().await?;
        self.reload_config(&actor.site).await?;
        Ok(stored)
    }

    pub async fn remove_list_entry(&self, actor: &Actor, id: i64) -> Result<()> {
        actor.require(Role::Moderate)?;
        let transaction = self.store.begin().await?;
        let mut site = transaction.lock_site(actor.site.id).await?;
        if !transaction.remove_list_entry(site.seq, id).await? {
            return Err(Error::NotFound("list entry"));
        }
        transaction.update_site(&mut site).await?;
        transaction
            .audit(&actor.audit(SubjectType::List, id, "remove"))
            .await?;
        transaction.commit().await?;
        self.reload_config(&actor.site).await
    }

    /// What in an item could be put on a list.
    pub fn listable(&self, actor: &Actor, item: &Item) -> Vec<(EntryType, String)> {
        let body = &item.body;
        let from_text = read_stored(&actor.site.config().engine, body, |analysis| {
            let domains = analysis
                .little_known_domains()
                .into_iter()
                .map(|domain| (EntryType::Domain, domain.to_owned()));
            let title = (analysis.kind().profile == Profile::Name)
                .then(|| (EntryType::Name, body.title.clone()));
            domains.chain(title).collect::<Vec<_>>()
        });
        let fields = [
            (EntryType::Author, &body.author.id),
            (EntryType::Name, &body.author.name),
            (EntryType::Email, &body.author.email),
            (EntryType::Address, &body.context.ip),
            (EntryType::Account, &body.account),
        ];
        let all = from_text
            .into_iter()
            .flatten()
            .chain(fields.map(|(entry_type, value)| (entry_type, value.clone())));
        all.filter(|(_, value)| (1..=200).contains(&value.trim().len()))
            .collect()
    }
}
