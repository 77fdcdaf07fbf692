//! A site's allow and deny lists.

use serde::Deserialize;
use sluicegate_engine::{Analysis, EntryType, List, ListEntry, Policy, Profile};
use sluicegate_store::{
    AuditAction, Item, Json, ListEntryId, Role, StoredListEntry, SubjectType, Timestamp,
};
use utoipa::ToSchema;

use crate::app::App;
use crate::site::{Actor, analyse_stored};
use crate::support::validate::check_length;
use crate::support::{Error, Result};

const MAX_ENTRIES: usize = 10_000;
/// Room for a full list of patterns that each have two classes as large as `\w`.
const MAX_PATTERN_WEIGHT: usize = 20_000_000;
const MAX_NOTE_CHARS: usize = 500;
/// A longer value from an item is not offered for listing.
const MAX_OFFERED_BYTES: usize = 200;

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

/// Every entry, newest first, with those that have expired.
pub async fn list_entries(app: &App, actor: &Actor) -> Result<Vec<StoredListEntry>> {
    actor.require(Role::Moderate)?;
    Ok(app.store.list_entries(actor.site.id).await?)
}

/// Adds an entry, which applies on this node by the time this returns.
pub async fn add_list_entry(
    app: &App,
    actor: &Actor,
    new: NewListEntry,
) -> Result<StoredListEntry> {
    actor.require(Role::Moderate)?;

    let now = app.clock.now();
    let note = new.note.unwrap_or_default();
    check_length("note", &note, MAX_NOTE_CHARS)?;
    if new.expires_at.is_some_and(|expiry| expiry <= now) {
        return Err(Error::invalid("expires_at", "must be in the future"));
    }
    let entry = ListEntry::new(new.list, new.entry_type, new.value.trim());

    check_compiles(app, actor, &entry)?;

    let transaction = app.store.begin().await?;
    let mut site = transaction.lock_site(actor.site.id).await?;
    let existing = transaction.list_entries(site.seq).await?;
    check_fits(app, &existing, &entry)?;

    let stored = StoredListEntry {
        seq: ListEntryId::NONE,
        site: site.seq,
        entry: Json(entry),
        note,
        expires_at: new.expires_at,
        created_by: actor.name(),
        created_at: now,
    };
    let stored = transaction.add_list_entry(&stored).await?;
    transaction.update_site(&mut site).await?;

    // The value may name a person and the log is never erased, so the log gets only its type.
    let description = format!("{:?} list, {:?}", new.list, new.entry_type).to_lowercase();
    let audit_entry = actor
        .audit(SubjectType::List, stored.seq, AuditAction::Add, now)
        .because(&description);
    transaction.audit(&audit_entry).await?;
    transaction.commit().await?;

    app.sites.reload(&actor.site).await?;
    Ok(stored)
}

/// Refuses an entry that is not valid, or that would make the site's patterns too heavy.
fn check_compiles(app: &App, actor: &Actor, entry: &ListEntry) -> Result<()> {
    let alone = app
        .sites
        .compile(Policy::default(), std::slice::from_ref(entry))?;

    let added = alone.pattern_weight();
    if added > 0 && added + actor.site.config().engine.pattern_weight() > MAX_PATTERN_WEIGHT {
        let reason = "would make the site's patterns too large together; remove or simplify some";
        return Err(Error::invalid("value", reason));
    }
    Ok(())
}

/// Refuses an entry that is there already, or that is one too many.
fn check_fits(app: &App, existing: &[StoredListEntry], entry: &ListEntry) -> Result<()> {
    let entries = app.sites.live_entries(existing);
    if entries.contains(entry) {
        return Err(Error::Conflict("that is already on the list".to_owned()));
    }
    if entries.len() >= MAX_ENTRIES {
        let reason = format!("the lists are full at {MAX_ENTRIES} entries");
        return Err(Error::Conflict(reason));
    }
    Ok(())
}

/// Removes an entry, which has stopped applying on this node by the time this returns.
pub async fn remove_list_entry(app: &App, actor: &Actor, id: ListEntryId) -> Result<()> {
    actor.require(Role::Moderate)?;

    let transaction = app.store.begin().await?;
    let mut site = transaction.lock_site(actor.site.id).await?;
    if !transaction.remove_list_entry(site.seq, id).await? {
        return Err(Error::NotFound("list entry"));
    }
    transaction.update_site(&mut site).await?;

    let entry = actor.audit(SubjectType::List, id, AuditAction::Remove, app.clock.now());
    transaction.audit(&entry).await?;
    transaction.commit().await?;

    app.sites.reload(&actor.site).await
}

/// The values in an item that a moderator could put on a list.
pub fn listable(actor: &Actor, item: &Item) -> Result<Vec<(EntryType, String)>> {
    actor.require(Role::Moderate)?;

    let body = &item.body;
    let config = actor.site.config();
    let in_text = analyse_stored(&config.engine, body, |analysis| listable_in_text(&analysis));

    let mut values = in_text.unwrap_or_default();
    values.extend([
        (EntryType::Author, body.author.id.clone()),
        (EntryType::Name, body.author.name.clone()),
        (EntryType::Email, body.author.email.clone()),
        (EntryType::Address, body.context.ip.clone()),
        (EntryType::Account, body.account.clone()),
    ]);
    values.retain(|(_, value)| (1..=MAX_OFFERED_BYTES).contains(&value.trim().len()));
    Ok(values)
}

fn listable_in_text(analysis: &Analysis) -> Vec<(EntryType, String)> {
    let mut values = Vec::new();
    for domain in analysis.little_known_domains() {
        values.push((EntryType::Domain, domain.to_owned()));
    }

    // For these kinds the title is an organisation's name.
    if analysis.kind().profile == Profile::Name {
        values.push((EntryType::Name, analysis.submission().title.clone()));
    }
    values
}
