//! Exporting and erasing all that belongs to one person.

use serde::Deserialize;
use sluicegate_engine::canonical_email;
use sluicegate_engine::deserialize::optional_text;
use sluicegate_store::{Filter, Item, Paging, Report, ReporterId, Revision, Role, Status};
use utoipa::ToSchema;

use super::action::Action;
use super::decide::{after_commit, apply};
use super::decision::Decision;
use crate::app::App;
use crate::site::Actor;
use crate::support::text::non_empty;
use crate::support::{Error, Result};

const ITEMS_PER_PAGE: usize = 200;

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
        let revisions = app.store.revisions(&item.id).await?;
        items.push((item, revisions));
    }

    let reports = match person.as_reporter() {
        Some(reporter) => app.store.reports_by(actor.site.id, &reporter).await?,
        None => Vec::new(),
    };
    Ok(PersonalData { items, reports })
}

/// Erases all of a person's items, or none if one is under legal hold. Returns how many.
pub async fn erase_person(
    app: &App,
    actor: &Actor,
    person: &Person,
    reason: &str,
) -> Result<usize> {
    let decision = Decision {
        reason: Some(reason.to_owned()),
        ..Action::Erase.into()
    };
    decision.check(actor)?;

    let items = items_of(app, actor, person).await?;
    if let Some(held) = items.iter().find(|item| item.status == Status::Escalated) {
        return Err(Error::Conflict(format!(
            "submission {} is under legal hold, so nothing was erased",
            held.id
        )));
    }

    for item in &items {
        apply(app, actor, &item.id, &decision).await?;
    }

    if let Some(reporter) = person.as_reporter() {
        let site = actor.site.id;
        let transaction = app.store.begin().await?;
        transaction.blank_reports_by(site, &reporter).await?;
        transaction.commit().await?;
    }

    after_commit(app, actor, Action::Erase).await;
    Ok(items.len())
}

/// The items that name a person, or did before an edit, oldest first.
async fn items_of(app: &App, actor: &Actor, person: &Person) -> Result<Vec<Item>> {
    let author_id = person.author_id();
    let email = person.canonical_email()?;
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
