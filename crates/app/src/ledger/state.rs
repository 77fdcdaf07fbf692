//! The ledger's resources, and the cached reads that its writes keep current.

use sluicegate_store::{Account, AccountId, NodeId, SiteId, Store, Transaction, Writes};
use tokio::sync::Notify;
use tokio::sync::futures::Notified;

use super::residue::Residue;
use crate::support::{Cache, Clock, Result};

pub(crate) struct Ledger {
    pub(super) store: Store,
    pub(super) node: NodeId,
    pub(super) clock: Clock,
    accounts: Cache<(SiteId, AccountId), Option<Account>>,
    /// Scores by the subject's hash.
    reputations: Cache<(SiteId, String), i64>,
    jobs_queued: Notify,
    pub residue: Residue,
}

/// What is left to do on this node once some writes are on disk.
struct FollowUp {
    changed_reputations: Vec<(SiteId, String)>,
    has_jobs: bool,
}

impl FollowUp {
    fn of(writes: &Writes) -> Self {
        let changes = writes.reputations.iter();
        Self {
            changed_reputations: changes
                .map(|change| (change.site, change.subject.clone()))
                .collect(),
            has_jobs: !writes.jobs.is_empty(),
        }
    }
}

impl Ledger {
    pub fn new(store: Store, node: NodeId, clock: Clock) -> Self {
        Self {
            residue: Residue::new(store.clone(), clock.clone()),
            store,
            node,
            accounts: Cache::new(clock.clone()),
            reputations: Cache::new(clock.clone()),
            jobs_queued: Notify::new(),
            clock,
        }
    }

    /// Whether an account is suspended. Another node's change may take a second to show.
    pub async fn is_suspended(&self, site: SiteId, id: &AccountId) -> Result<bool> {
        let read = self.store.account(site, id);
        let account = self.accounts.get((site, id.clone()), read).await?;

        Ok(account.is_some_and(|account| account.is_suspended(self.clock.now())))
    }

    /// A subject's score. Another node's change may take a second to show.
    pub(super) async fn reputation(&self, site: SiteId, subject: &str) -> Result<i64> {
        let read = self.store.reputation(site, subject, self.clock.now());
        let key = (site, subject.to_owned());
        Ok(self.reputations.get(key, read).await?)
    }

    /// Completes when this node next queues a job, counted from this call.
    pub fn job_queued(&self) -> Notified<'_> {
        self.jobs_queued.notified()
    }

    /// Commits writes that need no lock, sharing a sync to disk with other requests.
    pub(super) async fn commit(&self, writes: Writes) -> Result<()> {
        let follow_up = FollowUp::of(&writes);
        self.store.commit(writes).await?;

        self.follow_up(&follow_up);
        Ok(())
    }

    /// Makes the writes as the last step of a transaction, and commits it.
    pub(super) async fn commit_with(&self, transaction: Transaction, writes: Writes) -> Result<()> {
        transaction.write(&writes).await?;
        transaction.commit().await?;

        self.follow_up(&FollowUp::of(&writes));
        Ok(())
    }

    pub(super) fn forget_cached_account(&self, account: &Account) {
        let key = (account.site, account.id.clone());
        self.accounts.invalidate(&key);
    }

    pub(super) fn forget_cached_reputations(&self, subjects: &[(SiteId, String)]) {
        for subject in subjects {
            self.reputations.invalidate(subject);
        }
    }

    fn follow_up(&self, follow_up: &FollowUp) {
        self.forget_cached_reputations(&follow_up.changed_reputations);
        if follow_up.has_jobs {
            self.jobs_queued.notify_waiters();
        }
    }
}
