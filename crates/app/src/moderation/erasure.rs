//! Destroys what one item holds, and leaves a tombstone.

use sluicegate_engine::{EntryType, ListEntry, Submission, canonical_email, fold};
use sluicegate_store::{
    AuditAction, Extras, Item, Json, Paging, ReportStatus, Status, SubjectType,
};

use super::decision::ErasureScope;
use crate::app::App;
use crate::ledger::Change;
use crate::ledger::reputation::Holder;
use crate::site::Actor;
use crate::support::Result;

const REVISIONS_PER_PAGE: usize = 200;

/// Erases a locked item, with its earlier texts and whatever may quote it.
pub(super) async fn erase(
    change: &mut Change<'_>,
    actor: &Actor,
    scope: ErasureScope,
) -> Result<()> {
    if scope == ErasureScope::ItemAndSender {
        change.transaction().note_erasure().await?;
        let bodies = all_senders(change).await?;
        remove_list_entries(change, actor, &bodies).await?;
        remove_reputations(change, &bodies).await?;
    }
    change.close_reports(ReportStatus::Upheld).await?;

    let item = change.item();
    let transaction = change.transaction();
    transaction.remove_revisions(&item.id).await?;
    transaction.blank_reports_on(&item.id).await?;
    transaction.blank_reasons(item.site, &item.id).await?;

    let tombstone = tombstone(item, actor);
    *change.item_mut() = tombstone;
    Ok(())
}

/// Rebuilds the SQLite file, so that no copy of anything erased stays in it. Returns false if
/// another program is reading it, and so keeps the old pages alive.
pub async fn scrub(app: &App) -> Result<bool> {
    app.ledger.residue.scrub().await
}

/// What remains of an erased item: its ids, its kind, its times, and its verdict without evidence.
///
/// Every field is written out, so a new column does not compile until someone has decided whether
/// it may remain. The body is built from nothing, so a new field in a submission never remains.
fn tombstone(item: &Item, actor: &Actor) -> Item {
    let mut body = Submission::default();
    body.kind = item.kind.clone();
    body.external_id = item.body.external_id.clone();

    let mut verdict = item.verdict.clone();
    for signal in &mut verdict.signals {
        signal.evidence.clear();
    }

    Item {
        seq: item.seq,
        id: item.id.clone(),
        site: item.site,
        kind: item.kind.clone(),
        status: Status::Erased,
        version: item.version,
        created_at: item.created_at,
        updated_at: item.updated_at,
        label: None,
        lesson: item.lesson,
        labelled_at: None,
        is_copy: false,
        trace_change: item.trace_change,
        edited_at: None,
        decided_by: Some(actor.name()),
        open_reports: 0,
        has_address: false,
        author_id: None,
        email: None,
        account: None,
        // The caller must be able to tell which of its own rows to erase.
        external_id: item.external_id.clone(),
        // A late retry or a second import must not store the text again.
        idempotency_key: item.idempotency_key.clone(),
        request_hash: None,
        match_key: None,
        node: item.node,
        trace: None,
        verdict,
        extras: Json(Extras {
            learning_effect: item.extras.learning_effect,
            ..Extras::default()
        }),
        body: Json(body),
        terms: String::new(),
    }
}

/// Who is named in each text that the item has had, since an edit may have changed that.
async fn all_senders(change: &Change<'_>) -> Result<Vec<Submission>> {
    let item = change.item();
    let mut senders = vec![sender_of(&item.body)];

    let mut next = Some(Paging::oldest(REVISIONS_PER_PAGE));
    while let Some(paging) = next {
        let page = change.transaction().revisions(&item.id, paging).await?;
        next = paging.following(&page);

        senders.extend(page.items.iter().map(|revision| sender_of(&revision.body)));
        senders.dedup();
    }
    Ok(senders)
}

/// A submission without its long texts.
fn sender_of(body: &Submission) -> Submission {
    let mut sender = Submission::default();
    sender.title = body.title.clone();
    sender.author = body.author.clone();
    sender.context.ip = body.context.ip.clone();
    sender
}

async fn remove_list_entries(
    change: &mut Change<'_>,
    actor: &Actor,
    bodies: &[Submission],
) -> Result<()> {
    let mut site = change.transaction().lock_site(actor.site.id).await?;
    let mut entries = change.transaction().list_entries(site.seq).await?;
    entries.retain(|stored| bodies.iter().any(|body| names_sender(&stored.entry, body)));

    for stored in entries {
        let transaction = change.transaction();
        transaction.remove_list_entry(site.seq, stored.seq).await?;
        transaction.update_site(&mut site).await?;

        let now = change.now();
        let entry = actor.audit(SubjectType::List, stored.seq, AuditAction::Remove, now);
        change.audit(entry.because("it named an erased person"));
    }
    Ok(())
}

async fn remove_reputations(change: &mut Change<'_>, bodies: &[Submission]) -> Result<()> {
    for body in bodies {
        for holder in Holder::ALL {
            if let Some(subject) = holder.subject(body) {
                change.remove_reputation(subject).await?;
            }
        }
    }
    Ok(())
}

/// Whether a list entry names the person behind a submission. A range or a domain names nobody.
fn names_sender(entry: &ListEntry, submission: &Submission) -> bool {
    let value = entry.value.trim();
    let author = &submission.author;
    let is_same_name = |name: &str| !name.is_empty() && fold(name) == fold(value);

    match entry.entry_type {
        EntryType::Author => value == author.id,
        EntryType::Email => canonical_email(value) == canonical_email(&author.email),
        EntryType::Name => is_same_name(&author.name) || is_same_name(&submission.title),
        EntryType::Address => value.parse().is_ok_and(|ip| submission.ip() == Some(ip)),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use sluicegate_engine::List;

    use super::*;

    #[test]
    fn an_entry_names_a_sender_in_any_spelling_and_a_range_does_not() {
        let mut submission = Submission::comment("Hello");
        submission.author.name = "Some Name".to_owned();
        submission.author.email = "some.name+blog@gmail.com".to_owned();
        submission.context.ip = "192.0.2.7".to_owned();
        let names = |entry_type, value: &str| {
            let entry = ListEntry::new(List::Deny, entry_type, value);
            names_sender(&entry, &submission)
        };

        assert!(names(EntryType::Name, "SOME NAME"));
        assert!(names(EntryType::Email, "somename@gmail.com"));
        assert!(names(EntryType::Address, "192.0.2.7"));
        assert!(!names(EntryType::Address, "192.0.2.0/24"));
        assert!(!names(EntryType::Domain, "gmail.com"));
    }
}
