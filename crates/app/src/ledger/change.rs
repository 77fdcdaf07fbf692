//! A change to one stored item.

use sluicegate_store::{
    Account, AuditAction, AuditEntry, Item, ItemId, ReportStatus, Review, Status, SubjectType,
    Timestamp, Transaction, UndoStep, Writes,
};

use super::accounts;
use super::alerts;
use super::counts;
use super::outbox;
use super::reputation;
use super::state::Ledger;
use crate::settings::AlertEvent;
use crate::site::{Actor, SiteConfig, lesson_of};
use crate::support::{Error, Result};

/// How many decisions back an undo reaches.
const MAX_UNDO_STEPS: usize = 20;

/// A locked item that is being changed.
///
/// A use case alters [`Change::item_mut`] and then calls [`Change::save`], which works out what
/// follows by comparing the item with how it was. Dropping a change leaves everything as it was.
pub(crate) struct Change<'a> {
    ledger: &'a Ledger,
    actor: &'a Actor,
    transaction: Transaction,
    before: Item,
    item: Item,
    writes: Writes,
    idempotency_key: Option<String>,
    /// Read once the lock was held, so that an item's changes have their times in order.
    now: Timestamp,
}

impl<'a> Change<'a> {
    /// Locks one of the items of the actor's site.
    pub async fn begin(ledger: &'a Ledger, actor: &'a Actor, id: &ItemId) -> Result<Self> {
        let transaction = ledger.store.begin().await?;
        let locked = transaction.lock_item(actor.site.id, id).await?;
        let item = locked.ok_or(Error::NotFound("submission"))?;

        Ok(Self {
            ledger,
            actor,
            transaction,
            before: item.clone(),
            item,
            writes: Writes::default(),
            idempotency_key: None,
            now: ledger.clock.now(),
        })
    }

    pub fn item(&self) -> &Item {
        &self.item
    }

    pub fn item_mut(&mut self) -> &mut Item {
        &mut self.item
    }

    /// For reading and writing the rows that belong with the item, such as its reports.
    pub fn transaction(&self) -> &Transaction {
        &self.transaction
    }

    /// The time of the change.
    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// Gives the change up, and returns the item as it is stored.
    pub fn abandon(self) -> Item {
        self.before
    }

    /// Puts a key in the change's audit entry, by which a retry can be recognised.
    pub fn set_idempotency_key(&mut self, key: Option<String>) {
        self.idempotency_key = key;
    }

    /// Adds an audit entry besides the one that [`Self::save`] writes.
    pub fn audit(&mut self, entry: AuditEntry) {
        self.writes.audit.push(entry);
    }

    /// Raises an alert about the item, if the site wants those.
    pub fn alert(&mut self, config: &SiteConfig, event: AlertEvent) {
        let job = alerts::about_item(config, event, &self.item.id, self.now);
        self.writes.jobs.extend(job);
    }

    /// Raises the alert that the item's verdict calls for, if any.
    pub fn alert_on_verdict(&mut self, config: &SiteConfig) {
        let job = alerts::for_verdict(config, &self.item, self.now);
        self.writes.jobs.extend(job);
    }

    /// Flags the item's account, if the item as it now stands makes it suspect.
    pub async fn flag_suspect_account(&mut self, config: &SiteConfig) -> Result<()> {
        if !accounts::is_suspect(config, &self.item) {
            return Ok(());
        }

        let (item, writes) = (&self.item, &mut self.writes);
        accounts::flag_for(&self.transaction, config, item, self.now, writes).await
    }

    /// Closes the item's open reports, in the actor's name.
    pub async fn close_reports(&mut self, outcome: ReportStatus) -> Result<()> {
        let review = Review {
            outcome,
            by: self.actor.name(),
            at: self.now,
            version: self.next_version(),
        };
        let id = &self.item.id;
        self.transaction.close_reports(id, &review).await?;

        self.item.open_reports = 0;
        Ok(())
    }

    /// Notes how the item stood before this change, so that [`Self::undo`] can bring that back.
    pub fn make_undoable(&mut self) {
        let step = UndoStep {
            status: self.before.status,
            label: self.before.label,
            decided_by: self.before.decided_by.clone(),
            version: self.next_version(),
        };

        let steps = &mut self.item.extras.undo;
        steps.push(step);
        let excess = steps.len().saturating_sub(MAX_UNDO_STEPS);
        steps.drain(..excess);
    }

    /// Takes back the last undoable change, and reopens the reports that it closed.
    pub async fn undo(&mut self) -> Result<()> {
        let item = &mut self.item;
        let Some(step) = item.extras.undo.pop() else {
            let reason = "there is no decision on this text to take back";
            return Err(Error::Conflict(reason.to_owned()));
        };
        item.status = step.status;
        item.label = step.label;
        item.decided_by = step.decided_by;

        let reopened = self
            .transaction
            .reopen_reports(&item.id, step.version)
            .await?;
        item.open_reports += reopened as i64;
        Ok(())
    }

    /// Commits the item as its next version, with all that follows. The site's memory hears of a
    /// new label when it next learns.
    pub async fn save(mut self, action: AuditAction, reason: &str) -> Result<Item> {
        if self.changes_lesson() {
            self.record_lesson().await?;
            self.settle_reputations();
        }
        self.record_version(action, reason).await?;

        let jobs = outbox::jobs_for_change(self.actor, &self.before, &self.item, self.now);
        self.writes.jobs.extend(jobs);

        self.commit().await
    }

    /// Commits what a repeated import has corrected. As with the first import, nobody is told and
    /// nobody earns anything.
    pub async fn save_correction(mut self) -> Result<Item> {
        self.item.extras.corrected_in = Some(self.next_version());
        if self.item.label.is_some() || self.before.label.is_some() {
            self.record_lesson().await?;
            self.item.labelled_at = self.item.label.map(|_| self.item.created_at);
        }
        if let Some(id) = &self.item.account {
            let account = Account::new(self.item.site, id.clone(), self.now);
            self.writes.accounts.push(account);
        }

        let reason = "corrected by an import";
        self.record_version(AuditAction::Edit, reason).await?;
        self.commit().await
    }

    /// Makes the item its next version, in the totals and in the audit log.
    async fn record_version(&mut self, action: AuditAction, reason: &str) -> Result<()> {
        self.item.version = self.next_version();
        self.item.updated_at = self.now;

        if self.item.trace != self.before.trace || self.item.edited_at != self.before.edited_at {
            let number = self.transaction.next_lesson(self.item.site).await?;
            self.item.trace_change = Some(number);
        }

        counts::subtract(&self.before, &mut self.writes.counts);
        counts::add(&self.item, &mut self.writes.counts);

        let mut entry = self
            .actor
            .audit(SubjectType::Submission, &self.item.id, action, self.now)
            .leaving(self.before.status)
            .entering(self.item.status)
            .because(reason);
        entry.idempotency_key = self.idempotency_key.take();
        self.writes.audit.push(entry);
        Ok(())
    }

    /// Commits one more open report, and no other change to the item. The version stays, so that a
    /// report does not make a moderator's decision on the same text fail.
    pub async fn save_report_count(mut self) -> Result<Item> {
        self.item = Item {
            open_reports: self.item.open_reports,
            ..self.before.clone()
        };
        self.commit().await
    }

    fn next_version(&self) -> i64 {
        self.before.version + 1
    }

    /// Whether the item now teaches something else.
    fn changes_lesson(&self) -> bool {
        let label_moved_to_new_text =
            self.before.extras.labelled_body.is_some() && self.item.extras.labelled_body.is_none();

        self.item.label != self.before.label
            || self.item.taught_label() != self.before.taught_label()
            || label_moved_to_new_text
    }

    async fn record_lesson(&mut self) -> Result<()> {
        self.item.labelled_at = self.item.label.is_some().then_some(self.now);

        let site = &self.actor.site;
        let lesson = lesson_of(&site.config().engine, &self.item);
        self.item.is_copy = lesson.is_some_and(|lesson| site.memory.is_repeat(&lesson));
        self.item.lesson = Some(self.transaction.next_lesson(site.id).await?);
        Ok(())
    }

    fn settle_reputations(&mut self) {
        // An erasure removes the sender's reputation or leaves it, and never writes one anew.
        if self.item.status != Status::Erased {
            let changes = reputation::for_relabelling(&self.before, &self.item, self.now);
            self.writes.reputations.extend(changes);
        }
    }

    async fn commit(self) -> Result<Item> {
        self.transaction.update_item(&self.item).await?;
        self.ledger
            .commit_with(self.transaction, self.writes)
            .await?;
        Ok(self.item)
    }
}
