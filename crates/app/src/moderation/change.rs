//! The one way in which a stored item changes: locked, versioned and audited, in a transaction that also
//! carries everything that follows from the change.

use sluicegate_store::{Item, Status, SubjectType, Timestamp, Transaction, UndoStep, Writes};

use crate::screening::reputation;
use crate::{Actor, App, Error, Result, outbox, stats};

/// How many decisions back `undo` reaches.
const MOST_UNDO_STEPS: usize = 20;

pub(crate) struct Change<'a> {
    app: &'a App,
    actor: &'a Actor,
    pub transaction: Transaction,
    pub before: Item,
    pub item: Item,
    pub writes: Writes,
    pub idempotency_key: Option<String>,
}

pub(crate) fn check_version(current: i64, expected: Option<i64>) -> Result<()> {
    match expected {
        Some(expected) if expected != current => Err(Error::Conflict(format!(
            "it has changed since version {expected}, and is now at version {current}"
        ))),
        _ => Ok(()),
    }
}

impl App {
    pub(crate) async fn change<'a>(
        &'a self,
        actor: &'a Actor,
        id: &str,
        version: Option<i64>,
    ) -> Result<Change<'a>> {
        let transaction = self.store.begin().await?;
        let item = transaction
            .lock_item(actor.site.id, id)
            .await?
            .ok_or(Error::NotFound("submission"))?;
        check_version(item.version, version)?;
        Ok(Change {
            app: self,
            actor,
            transaction,
            before: item.clone(),
            item,
            writes: Writes::default(),
            idempotency_key: None,
        })
    }
}

impl Change<'_> {
    pub fn next_version(&self) -> i64 {
        self.before.version + 1
    }

    /// Notes what this change replaces, so that `undo` can bring it back.
    pub fn make_undoable(&mut self) {
        let Item {
            status,
            label,
            ref decided_by,
            ..
        } = self.before;
        let step = UndoStep {
            status,
            label,
            decided_by: decided_by.clone(),
            version: self.next_version(),
        };
        let steps = &mut self.item.extras.undo;
        steps.push(step);
        steps.drain(..steps.len().saturating_sub(MOST_UNDO_STEPS));
    }

    /// Commits. The site's memory learns of a new label at the next [`App::learn`].
    pub async fn save(self, action: &str, reason: &str) -> Result<Item> {
        let Self {
            app,
            actor,
            transaction,
            before,
            mut item,
            mut writes,
            idempotency_key,
        } = self;
        let config = actor.site.config();
        (item.version, item.updated_at) = (before.version + 1, Timestamp::now());
        let confirmed_new_text =
            before.extras.labelled_body.is_some() && item.extras.labelled_body.is_none();
        let erased = item.status == Status::Erased;
        if item.label != before.label || confirmed_new_text || erased {
            item.lesson = Some(transaction.next_lesson(item.site).await?);
            item.labelled_at = item.label.map(|_| item.updated_at);
            if !erased {
                writes.reputations.extend(
                    reputation::for_label(&before, -1).chain(reputation::for_label(&item, 1)),
                );
            }
        }
        stats::count(&before, -1, &mut writes.counts);
        stats::count(&item, 1, &mut writes.counts);
        let mut entry = actor
            .audit(SubjectType::Submission, &item.id, action)
            .moving(before.status, item.status)
            .because(reason);
        entry.idempotency_key = idempotency_key;
        writes.audit.push(entry);
        writes
            .jobs
            .extend(outbox::jobs_for_change(&config, actor, &before, &item));
        transaction.update_item(&item).await?;
        transaction.write(&writes).await?;
        transaction.commit().await?;
        app.forget_cached(&writes.reputations);
        if !writes.jobs.is_empty() {
            app.jobs_queued.notify_waiters();
        }
        Ok(item)
    }
}
