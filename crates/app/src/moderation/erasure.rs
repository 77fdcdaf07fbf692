//! Destroying what an item or a person left behind, and exporting the same.

use serde::Deserialize;
use sluicegate_engine::{EntryType, ListEntry, Submission, canonical_email, fold};
use sluicegate_store::{
    Filter, Item, Json, Paging, Report, ReportStatus, Revision, Role, Status, SubjectType,
};
use utoipa::{IntoParams, ToSchema};

use super::reports::reporter_with_id;
use super::{Action, Change, Decision};
use crate::screening::reputation::Holder;
use crate::{Actor, App, Error, Result};

/// Whose data. Give one or both.
#[derive(Clone, Debug, Default, Deserialize, ToSchema, IntoParams)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Person {
    pub author_id: Option<String>,
    /// Matched in canonical form, so every spelling of the mailbox counts.
    pub email: Option<String>,
}

pub struct PersonalData {
    pub items: Vec<(Item, Vec<Revision>)>,
    /// The reports that the person filed.
    pub reports: Vec<Report>,
}

impl Person {
    fn author_id(&self) -> Option<&str> {
        self.author_id.as_deref().filter(|id| !id.is_empty())
    }

    fn filters(&self) -> Result<Vec<Filter>> {
        let email = self.email.as_deref().filter(|email| !email.is_empty());
        let email = email.map(|email| {
            canonical_email(email).ok_or_else(|| Error::invalid("email", "is not a mail address"))
        });
        let by_email = email.transpose()?.map(|email| Filter {
            email: Some(email),
            ..Filter::default()
        });
        let by_id = self.author_id().map(|id| Filter {
            author_id: Some(id.to_owned()),
            ..Filter::default()
        });
        let filters: Vec<Filter> = by_id.into_iter().chain(by_email).collect();
        if filters.is_empty() {
            Err(Error::invalid("", "give author_id or email"))
        } else {
            Ok(filters)
        }
    }
}

/// Whether a list entry names the person behind a submission.
fn names_sender(entry: &ListEntry, submission: &Submission) -> bool {
    let (value, author) = (entry.value.trim(), &submission.author);
    match entry.entry_type {
        EntryType::Author => value == author.id,
        EntryType::Email => canonical_email(value) == canonical_email(&author.email),
        EntryType::Name => [&author.name, &submission.title]
            .iter()
            .any(|name| !name.is_empty() && fold(name) == fold(value)),
        EntryType::Address => value
            .parse()
            .ok()
            .is_some_and(|ip| Some(ip) == submission.ip()),
        _ => false,
    }
}

/// Removes the list entries and records that name whoever sent the item.
pub(super) async fn forget_sender(change: &mut Change<'_>, actor: &Actor) -> Result<()> {
    let (transaction, item) = (&change.transaction, &change.item);
    let earlier = transaction.revisions(&item.id).await?;
    let bodies: Vec<Submission> = earlier
        .into_iter()
        .map(|revision| revision.body.0)
        .chain([item.body.0.clone()])
        .collect();
    let mut site = transaction.lock_site(item.site).await?;
    for stored in transaction.list_entries(item.site).await? {
        if bodies.iter().any(|body| names_sender(&stored.entry, body)) {
            transaction.remove_list_entry(item.site, stored.seq).await?;
            transaction.update_site(&mut site).await?;
            change.writes.audit.push(
                actor
                    .audit(SubjectType::List, stored.seq, "remove")
                    .because("it named an erased person"),
            );
        }
    }
    let subjects: Vec<String> = bodies
        .iter()
        .flat_map(|body| Holder::ALL.map(|holder| holder.subject(body)))
        .flatten()
        .collect();
    for subject in subjects {
        transaction.remove_reputation(item.site, &subject).await?;
    }
    Ok(())
}

/// Leaves a tombstone: the ids, the kind, the verdict without its evidence, and who decided what.
pub(super) async fn erase(change: &mut Change<'_>, actor: &Actor) -> Result<()> {
    let version = change.next_version();
    let (transaction, item) = (&change.transaction, &mut change.item);
    transaction.remove_revisions(&item.id).await?;
    transaction
        .close_reports(&item.id, ReportStatus::Upheld, &actor.name, version)
        .await?;
    transaction.blank_reports_on(&item.id).await?;
    transaction.blank_reasons(item.site, &item.id).await?;

    let mut tombstone = Submission::default();
    (tombstone.kind, tombstone.external_id) = (item.kind.clone(), item.body.external_id.clone());
    item.verdict
        .signals
        .iter_mut()
        .for_each(|signal| signal.evidence.clear());
    (item.status, item.decided_by, item.body, item.extras) = (
        Status::Erased,
        Some(actor.name.clone()),
        Json(tombstone),
        Json::default(),
    );
    (
        item.label,
        item.author_id,
        item.email,
        item.account,
        item.trace,
    ) = Default::default();
    (
        item.request_hash,
        item.match_key,
        item.terms,
        item.has_address,
        item.open_reports,
    ) = Default::default();
    Ok(())
}

impl App {
    async fn items_of(&self, actor: &Actor, person: &Person) -> Result<Vec<Item>> {
        actor.require(Role::Admin)?;
        let mut items = Vec::new();
        for filter in person.filters()? {
            items.extend(self.store.items_once_by(actor.site.id, &filter).await?);
            let mut paging = Some(Paging::oldest(200));
            while let Some(current) = paging {
                let page = self.store.items(actor.site.id, &filter, current).await?;
                paging = page.next.map(|next| current.after(Some(next)));
                items.extend(page.items);
            }
        }
        items.sort_by_key(|item| item.seq);
        items.dedup_by_key(|item| item.seq);
        Ok(items)
    }

    pub async fn export_person(&self, actor: &Actor, person: &Person) -> Result<PersonalData> {
        let mut data = PersonalData {
            items: Vec::new(),
            reports: Vec::new(),
        };
        for item in self.items_of(actor, person).await? {
            let revisions = self.store.revisions(&item.id).await?;
            data.items.push((item, revisions));
        }
        if let Some(id) = person.author_id() {
            data.reports = self
                .store
                .reports_by(actor.site.id, &reporter_with_id(id))
                .await?;
        }
        Ok(data)
    }

    /// Erases all of a person's items, or none if one is under legal hold. Returns how many.
    pub async fn erase_person(
        &self,
        actor: &Actor,
        person: &Person,
        reason: &str,
    ) -> Result<usize> {
        let decision = Decision {
            reason: Some(reason.to_owned()),
            ..Action::Erase.into()
        };
        decision.check(actor)?;
        let items = self.items_of(actor, person).await?;
        if let Some(held) = items.iter().find(|item| item.status == Status::Escalated) {
            return Err(Error::Conflict(format!(
                "submission {} is under legal hold, so nothing was erased",
                held.id
            )));
        }
        for item in &items {
            self.apply(actor, &item.id, &decision).await?;
        }
        if let Some(id) = person.author_id() {
            let transaction = self.store.begin().await?;
            transaction
                .blank_reports_by(actor.site.id, &reporter_with_id(id))
                .await?;
            transaction.commit().await?;
        }
        self.settle(actor, Action::Erase).await;
        Ok(items.len())
    }
}
