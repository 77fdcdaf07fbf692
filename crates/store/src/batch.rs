//! Group commit: writes that arrive while one transaction syncs to disk all go into the next.

use std::time::{Duration, Instant};

use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::{mpsc, oneshot};

use crate::driver::{Patience, Pool};
use crate::error::{Error, Result};
use crate::tables::accounts::Account;
use crate::tables::audit::AuditEntry;
use crate::tables::counts::Counts;
use crate::tables::item::Item;
use crate::tables::jobs::Job;
use crate::tables::reputations::ReputationChange;
use crate::transaction::Transaction;

/// How many callers share one transaction at most.
const MAX_BATCH: usize = 256;
/// Past this many waiting callers, further ones are refused at once.
const MAX_WAITING: usize = 4096;
const MAX_WAIT_BEHIND_FAILURE: Duration = Duration::from_secs(3);

/// Rows to add and sums to adjust. None needs anything read first, so they can be batched.
#[derive(Debug, Default)]
pub struct Writes {
    pub items: Vec<Item>,
    pub audit: Vec<AuditEntry>,
    pub jobs: Vec<Job>,
    /// Each is added unless it exists.
    pub accounts: Vec<Account>,
    pub counts: Counts,
    /// What is earned for good.
    pub reputations: Vec<ReputationChange>,
}

impl Transaction {
    /// Makes the writes as part of this transaction.
    pub async fn write(&self, writes: &Writes) -> Result<()> {
        self.write_batch(&[writes]).await
    }

    async fn write_batch(&self, batch: &[&Writes]) -> Result<()> {
        let audit = gather(batch, |writes| &writes.audit);
        let jobs = gather(batch, |writes| &writes.jobs);
        self.add_audit_entries(&audit).await?;
        self.add_jobs(&jobs).await?;

        // What nodes must lock comes last and in a fixed order, so that each node holds it only
        // briefly and two cannot deadlock.
        let accounts = gather(batch, |writes| &writes.accounts);
        let reputations = gather(batch, |writes| &writes.reputations);
        let items = gather(batch, |writes| &writes.items);
        let counts: Vec<&Counts> = batch.iter().map(|writes| &writes.counts).collect();
        self.add_accounts(accounts).await?;
        self.credit_reputations(&reputations).await?;
        self.add_items(&items).await?;
        self.add_counts(&counts).await
    }
}

/// One sort of row, from every caller in a batch.
fn gather<'a, T>(batch: &[&'a Writes], part: fn(&Writes) -> &Vec<T>) -> Vec<&'a T> {
    batch.iter().flat_map(|writes| part(writes)).collect()
}

struct Request {
    writes: Writes,
    reply: oneshot::Sender<Result<()>>,
}

/// A handle on the task that commits batches. The task ends when the last handle is dropped.
#[derive(Clone)]
pub(crate) struct Committer(mpsc::Sender<Request>);

impl Committer {
    pub fn start(writers: Pool) -> Self {
        let (sender, mut receiver) = mpsc::channel(MAX_WAITING);
        tokio::spawn(async move {
            let mut batch = Vec::new();
            while receiver.recv_many(&mut batch, MAX_BATCH).await > 0 {
                let start = Instant::now();
                let result = commit_and_reply(&writers, std::mem::take(&mut batch)).await;

                // Those who queued behind a commit that timed out have waited long enough.
                if let Err(error) = result
                    && start.elapsed() > MAX_WAIT_BEHIND_FAILURE
                {
                    while let Ok(request) = receiver.try_recv() {
                        let _ = request.reply.send(Err(error.clone()));
                    }
                }
            }
        });
        Self(sender)
    }

    pub async fn commit(&self, writes: Writes) -> Result<()> {
        let (reply, answer) = oneshot::channel();
        match self.0.try_send(Request { writes, reply }) {
            Ok(()) => answer.await.unwrap_or(Err(Error::WriterStopped)),
            Err(TrySendError::Full(_)) => Err(Error::Overloaded),
            Err(TrySendError::Closed(_)) => Err(Error::WriterStopped),
        }
    }
}

async fn commit_and_reply(writers: &Pool, batch: Vec<Request>) -> Result<()> {
    let all_writes: Vec<&Writes> = batch.iter().map(|request| &request.writes).collect();
    let shared_result = commit(writers, &all_writes).await;

    // One caller's duplicate key must not fail the others.
    let retry_alone = batch.len() > 1 && matches!(shared_result, Err(Error::Duplicate));
    for request in batch {
        let result = if retry_alone {
            commit(writers, &[&request.writes]).await
        } else {
            shared_result.clone()
        };

        // The caller may have hung up. Its rows are stored all the same.
        let _ = request.reply.send(result);
    }

    if retry_alone { Ok(()) } else { shared_result }
}

async fn commit(writers: &Pool, batch: &[&Writes]) -> Result<()> {
    let transaction = Transaction::begin(writers, Patience::Short).await?;
    transaction.write_batch(batch).await?;
    transaction.commit().await
}
