//! One transaction, with what is to be written at its end.

use sluicegate_store::{AuditEntry, Earning, ReputationChange, Seq, SiteId, Transaction, Writes};

use super::state::Ledger;
use crate::support::Result;

/// Dropping a batch leaves everything as it was.
pub(crate) struct Batch {
    pub(super) transaction: Transaction,
    pub(super) writes: Writes,
    /// The reputations that this node must read again afterwards.
    changed_subjects: Vec<(SiteId, String)>,
}

impl Batch {
    pub async fn begin(ledger: &Ledger) -> Result<Self> {
        Ok(Self {
            transaction: ledger.store.begin().await?,
            writes: Writes::default(),
            changed_subjects: Vec::new(),
        })
    }

    pub fn transaction(&self) -> &Transaction {
        &self.transaction
    }

    pub fn audit(&mut self, entry: AuditEntry) {
        self.writes.audit.push(entry);
    }

    pub(super) async fn earn(&mut self, change: ReputationChange) -> Result<Earning> {
        let earning = self.transaction.earn(&change).await?;
        self.changed_subjects.push((change.site, change.subject));
        Ok(earning)
    }

    /// A score that has lapsed or was erased since is left alone.
    pub(super) async fn adjust(
        &mut self,
        site: SiteId,
        reputation: Seq,
        amount: i64,
    ) -> Result<()> {
        if let Some(subject) = self
            .transaction
            .adjust_reputation(reputation, amount)
            .await?
        {
            self.changed_subjects.push((site, subject));
        }
        Ok(())
    }

    pub async fn remove_reputation(&mut self, site: SiteId, subject: String) -> Result<()> {
        self.transaction.remove_reputation(site, &subject).await?;
        self.changed_subjects.push((site, subject));
        Ok(())
    }

    pub async fn commit(self, ledger: &Ledger) -> Result<()> {
        ledger.commit_with(self.transaction, self.writes).await?;
        ledger.forget_cached_reputations(&self.changed_subjects);
        Ok(())
    }
}
