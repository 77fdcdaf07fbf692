//! Exporting and erasing all that belongs to one person.

use std::sync::Arc;

use serde::Deserialize;
use sluicegate_engine::deserialize::optional_text;
use sluicegate_engine::{Submission, canonical_email};
use sluicegate_store::{
    AuditAction, AuditEntry, Filter, Item, Paging, Report, ReporterId, Revision, Role, Status,
    SubjectType,
};
use utoipa::ToSchema;

use super::action::Action;
use super::decide::after_commit;
use super::decision::{Decision, ErasureScope};
use super::erasure;
use super::own_texts::{self, Names};
use crate::app::App;
use crate::ledger::reputation::Holder;
use crate::ledger::{Batch, Change};
use crate::site::Actor;
use crate::support::text::non_empty;
use crate::support::{Error, Result, to_the_end};

const ITEMS_PER_PAGE: usize = 200;
/// Few enough not to keep other writers waiting for long.
const ITEMS_PER_TRANSACTION: usize = 200;

/// Whose data. Give one or both.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Person {
    #[serde(deserialize_with = "optional_text")]
    pub author_id: Option<String>,
    /// Matched in canonical form, so every spelling of the mailbox counts.
    pub email: Option<String>,
}

/// All that is stored about a person.
pub struct PersonalData {
    /// Their items, oldest first, each with its earlier texts.
    pub items: Vec<(Item, Vec<Revision>)>,
    /// The reports that they filed.
    pub reports: Vec<Report>,
}

/// What came of erasing a person.
pub struct ErasedPerson {
    /// How many.
    pub items: usize,
    /// Whether stray copies may be in SQLite's files until those are rebuilt.
    pub awaits_scrub: bool,
}

impl Person {
    fn author_id(&self) -> Option<String> {
        self.author_id.clone().and_then(non_empty)
    }

    fn canonical_email(&self) -> Result<Option<String>> {
        let Some(email) = self.email.as_deref().and_then(non_empty) else {
            return Ok(None);
        };

        match canonical_email(email) {
            Some(canonical) => Ok(Some(canonical)),
            None => Err(Error::invalid("email", "is not a mail address")),
        }
    }

    fn names(&self) -> Result<Names> {
        Ok((self.author_id(), self.canonical_email()?))
    }

    /// A report carries no mail address, so only an author id finds any.
    fn as_reporter(&self) -> Option<ReporterId> {
        self.author_id().map(ReporterId::Person)
    }
}

/// Gathers a person's items and reports.
pub async fn export_person(app: &App, actor: &Actor, person: &Person) -> Result<PersonalData> {
    actor.require(Role::Admin)?;

    let mut items = Vec::new();
    for item in items_of(app, actor, person).await? {
        let revisions = all_revisions(app, &item).await?;
        items.push(own_texts::of_person(&person.names()?, item, revisions));
    }

    let reports = match person.as_reporter() {
        Some(reporter) => app.store.reports_by(actor.site.id, &reporter).await?,
        None => Vec::new(),
    };

    let transaction = app.store.begin().await?;
    let entry = audit_entry(app, actor, AuditAction::Export, items.len());
    transaction.audit(&entry).await?;
    transaction.commit().await?;
    Ok(PersonalData { items, reports })
}

async fn all_revisions(app: &App, item: &Item) -> Result<Vec<Revision>> {
    let mut revisions = Vec::new();
    let mut next = Some(Paging::oldest(ITEMS_PER_PAGE));
    while let Some(paging) = next {
        let page = app.store.revisions(&item.id, paging).await?;
        next = paging.following(&page);
        revisions.extend(page.items);
    }
    Ok(revisions)
}

/// The log is never erased, so it is told how many submissions, and not whose.
fn audit_entry(app: &App, actor: &Actor, action: AuditAction, items: usize) -> AuditEntry {
    let subject = format!("submissions: {items}");
    actor.audit(SubjectType::Person, subject, action, app.clock.now())
}

/// Erases all of a person's items, or none if one is under legal hold. It goes on if the caller
/// hangs up.
pub async fn erase_person(
    app: &Arc<App>,
    actor: &Actor,
    person: &Person,
    reason: &str,
) -> Result<ErasedPerson> {
    let decision = Decision {
        reason: Some(reason.to_owned()),
        ..Action::Erase.into()
    };
    decision.check(actor)?;

    let (app, actor, person) = (Arc::clone(app), actor.clone(), person.clone());
    to_the_end(async move {
        let items = erase_all(&app, &actor, &person, decision.reason()).await;
        after_commit(&app, &actor, Action::Erase).await;

        Ok(ErasedPerson {
            items: items?,
            awaits_scrub: app.ledger.residue.is_left().await?,
        })
    })
    .await
}

async fn erase_all(app: &App, actor: &Actor, person: &Person, reason: &str) -> Result<usize> {
    let items = items_of(app, actor, person).await?;
    for item in &items {
        refuse_if_held(item, 0)?;
    }

    let mut batch = Batch::begin(&app.ledger).await?;
    let mut erased = 0;
    for (number, part) in items.chunks(ITEMS_PER_TRANSACTION).enumerate() {
        if number > 0 {
            batch.commit(&app.ledger).await?;
            batch = Batch::begin(&app.ledger).await?;
        }

        // All are locked before any is erased, so that no hold can begin in between.
        let mut locked = Vec::new();
        for item in part {
            locked.extend(batch.transaction().lock_item(item.site, &item.id).await?);
        }
        locked.retain(|item| item.status != Status::Erased);
        for item in &locked {
            refuse_if_held(item, erased)?;
        }

        for item in &locked {
            let mut change = Change::within(&app.ledger, actor, batch, &item.id).await?;
            erasure::erase(&mut change, actor, ErasureScope::ItemAndSender).await?;
            batch = change.save_in_batch(AuditAction::Erase, reason).await?;
        }
        erased += locked.len();
    }

    erase_traces(&mut batch, actor, person).await?;
    batch.audit(audit_entry(app, actor, AuditAction::Erase, erased).because(reason));
    batch.commit(&app.ledger).await?;
    Ok(erased)
}

/// Erases what is kept about a person even if they have no item left.
async fn erase_traces(batch: &mut Batch, actor: &Actor, person: &Person) -> Result<()> {
    let site = actor.site.id;
    batch.transaction().note_erasure().await?;
    if let Some(reporter) = person.as_reporter() {
        batch
            .transaction()
            .blank_reports_by(site, &reporter)
            .await?;
    }

    let mut sender = Submission::default();
    sender.author.id = person.author_id().unwrap_or_default();
    sender.author.email = person.email.clone().unwrap_or_default();
    for subject in Holder::ALL
        .into_iter()
        .filter_map(|holder| holder.subject(&sender))
    {
        batch.remove_reputation(site, subject).await?;
    }
    Ok(())
}

fn refuse_if_held(item: &Item, already_erased: usize) -> Result<()> {
    if item.status != Status::Escalated {
        return Ok(());
    }

    let outcome = match already_erased {
        0 => "nothing was erased".to_owned(),
        count => format!("the erasure stopped after {count} submissions"),
    };
    let reason = format!("submission {} is under legal hold, so {outcome}", item.id);
    Err(Error::Conflict(reason))
}

/// The items that name a person, or did before an edit, oldest first.
async fn items_of(app: &App, actor: &Actor, person: &Person) -> Result<Vec<Item>> {
    let (author_id, email) = person.names()?;
    if author_id.is_none() && email.is_none() {
        return Err(Error::invalid("", "give author_id or email"));
    }

    let mut items = app
        .store
        .items_formerly_by(actor.site.id, author_id.as_deref(), email.as_deref())
        .await?;

    // Either is enough, and one filter would ask for both.
    if author_id.is_some() {
        let filter = Filter {
            author_id,
            ..Filter::default()
        };
        items.extend(all_items(app, actor, &filter).await?);
    }
    if email.is_some() {
        let filter = Filter {
            email,
            ..Filter::default()
        };
        items.extend(all_items(app, actor, &filter).await?);
    }

    items.sort_by_key(|item| item.seq);
    items.dedup_by_key(|item| item.seq);
    Ok(items)
}

async fn all_items(app: &App, actor: &Actor, filter: &Filter) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    let mut next = Some(Paging::oldest(ITEMS_PER_PAGE));
    while let Some(paging) = next {
        let page = app.store.items(actor.site.id, filter, paging).await?;
        next = paging.following(&page);
        items.extend(page.items);
    }
    Ok(items)
}
