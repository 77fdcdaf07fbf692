//! A change to one stored item.

use sluicegate_store::{
    Account, AuditAction, AuditEntry, Item, ItemId, ReportStatus, Review, Status, SubjectType,
    Timestamp, Transaction, UndoStep,
};

use super::accounts;
use super::alerts;
use super::batch::Batch;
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
    batch: Batch,
    before: Item,
    item: Item,
    is_undo: bool,
    idempotency_key: Option<String>,
    /// Read once the lock was held, so that an item's changes have their times in order.
    now: Timestamp,
}

impl<'a> Change<'a> {
    /// Locks one of the items of the actor's site.
    pub async fn begin(ledger: &'a Ledger, actor: &'a Actor, id: &ItemId) -> Result<Self> {
        Self::within(ledger, actor, Batch::begin(ledger).await?, id).await
    }

    /// The same, as one of several changes that are committed together.
    pub async fn within(
        ledger: &'a Ledger,
        actor: &'a Actor,
        batch: Batch,
        id: &ItemId,
    ) -> Result<Self> {
        let locked = batch.transaction.lock_item(actor.site.id, id).await?;
        let item = locked.ok_or(Error::NotFound("submission"))?;

        Ok(Self {
            ledger,
            actor,
            batch,
            before: item.clone(),
            item,
            is_undo: false,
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
        &self.batch.transaction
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
        self.batch.writes.audit.push(entry);
    }

    /// Raises an alert about the item, if the site wants those.
    pub fn alert(&mut self, config: &SiteConfig, event: AlertEvent) {
        let job = alerts::about_item(config, event, &self.item.id, self.now);
        self.batch.writes.jobs.extend(job);
    }

    /// Raises the alert that the item's verdict calls for, if any.
    pub fn alert_on_verdict(&mut self, config: &SiteConfig) {
        let job = alerts::for_verdict(config, &self.item, self.now);
        self.batch.writes.jobs.extend(job);
    }

    /// Flags the item's account, if the item as it now stands makes it suspect.
    pub async fn flag_suspect_account(&mut self, config: &SiteConfig) -> Result<()> {
        if !accounts::is_suspect(config, &self.item) {
            return Ok(());
        }

        let (item, writes) = (&self.item, &mut self.batch.writes);
        accounts::flag_for(&self.batch.transaction, config, item, self.now, writes).await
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
        self.batch.transaction.close_reports(id, &review).await?;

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
            earned: self.before.extras.earned.clone(),
            labelled_body: None,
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
        item.extras.earned = step.earned;
        if step.labelled_body.is_some() {
            item.extras.labelled_body = step.labelled_body;
        }
        self.is_undo = true;

        let reopened = self
            .batch
            .transaction
            .reopen_reports(&item.id, step.version)
            .await?;
        item.open_reports += reopened as i64;
        Ok(())
    }

    /// Commits the item as its next version, with all that follows. The site's memory hears of a
    /// new label when it next learns.
    pub async fn save(mut self, action: AuditAction, reason: &str) -> Result<Item> {
        self.record(action, reason).await?;
        self.commit().await
    }

    /// Like [`Self::save`], but leaves the batch open for further changes.
    pub async fn save_in_batch(mut self, action: AuditAction, reason: &str) -> Result<Batch> {
        self.record(action, reason).await?;
        self.batch.transaction.update_item(&self.item).await?;
        Ok(self.batch)
    }

    async fn record(&mut self, action: AuditAction, reason: &str) -> Result<()> {
        if self.changes_lesson() {
            self.record_lesson().await?;
        }
        self.settle_reputations().await?;
        self.record_version(action, reason).await?;

        let jobs = outbox::jobs_for_change(self.actor, &self.before, &self.item, self.now);
        self.batch.writes.jobs.extend(jobs);
        Ok(())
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
            self.batch.writes.accounts.push(account);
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
            let number = self.batch.transaction.next_lesson(self.item.site).await?;
            self.item.trace_change = Some(number);
        }

        counts::subtract(&self.before, &mut self.batch.writes.counts);
        counts::add(&self.item, &mut self.batch.writes.counts);

        let mut entry = self
            .actor
            .audit(SubjectType::Submission, &self.item.id, action, self.now)
            .leaving(self.before.status)
            .entering(self.item.status)
            .because(reason);
        entry.idempotency_key = self.idempotency_key.take();
        self.batch.writes.audit.push(entry);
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
        self.changes_label() || self.item.taught_label() != self.before.taught_label()
    }

    /// Whether it has another label, or its label is about another text.
    fn changes_label(&self) -> bool {
        let is_about_earlier = |item: &Item| item.extras.labelled_body.is_some();
        // An edit leaves the label with the text that it was given to.
        let is_edit = self.item.edited_at != self.before.edited_at;
        let has_moved = !is_edit && is_about_earlier(&self.item) != is_about_earlier(&self.before);

        self.item.label != self.before.label || has_moved
    }

    async fn record_lesson(&mut self) -> Result<()> {
        self.item.labelled_at = self.item.label.is_some().then_some(self.now);

        let site = &self.actor.site;
        let lesson = lesson_of(&site.config().engine, &self.item);
        self.item.is_copy = lesson.is_some_and(|lesson| site.memory.is_repeat(&lesson));
        self.item.lesson = Some(self.batch.transaction.next_lesson(site.id).await?);
        Ok(())
    }

    /// Takes back what the earlier label earned, and gives what the new one does. An undo gives
    /// back just what was there before.
    async fn settle_reputations(&mut self) -> Result<()> {
        let is_restored = self.is_undo && self.item.extras.earned != self.before.extras.earned;
        let is_relabelled = !self.is_undo && self.changes_label();
        // An erasure removes the sender's reputation or leaves it, and never writes one anew.
        if self.item.status == Status::Erased || !(is_restored || is_relabelled) {
            return Ok(());
        }

        for earning in &self.before.extras.earned {
            self.batch
                .adjust(self.item.site, earning.reputation, -earning.amount)
                .await?;
        }

        if is_restored {
            for earning in &self.item.extras.earned {
                self.batch
                    .adjust(self.item.site, earning.reputation, earning.amount)
                    .await?;
            }
        } else {
            self.item.extras.earned.clear();
            for change in reputation::for_label(&self.actor.site.config(), &self.item, self.now) {
                self.item.extras.earned.push(self.batch.earn(change).await?);
            }
        }
        Ok(())
    }

    /// Erases a subject's score.
    pub async fn remove_reputation(&mut self, subject: String) -> Result<()> {
        self.batch.remove_reputation(self.item.site, subject).await
    }

    async fn commit(self) -> Result<Item> {
        self.batch.transaction.update_item(&self.item).await?;
        self.batch.commit(self.ledger).await?;
        Ok(self.item)
    }
}
