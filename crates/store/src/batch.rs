//! Group commit: writes that arrive while one transaction syncs to disk all go into the next.

use tokio::sync::{mpsc, oneshot};

use crate::connection::Writer;
use crate::{Account, AuditEntry, Counts, Error, Item, Job, ReputationChange, Result, Transaction};

const LARGEST_BATCH: usize = 256;
const MOST_WAITING: usize = 4096;

/// Rows to add, and sums to adjust, without reading anything first.
#[derive(Debug, Default)]
pub struct Writes {
    pub items: Vec<Item>,
    pub audit: Vec<AuditEntry>,
    pub jobs: Vec<Job>,
    /// Added unless they exist.
    pub accounts: Vec<Account>,
    pub counts: Counts,
    pub reputations: Vec<ReputationChange>,
}

impl Transaction {
    pub async fn write(&self, writes: &Writes) -> Result<()> {
        self.write_all(&[writes]).await
    }

    /// Shared rows come last and in a fixed order, so that nodes hold them briefly and cannot deadlock.
    async fn write_all(&self, batch: &[&Writes]) -> Result<()> {
        fn gather<'a, T>(batch: &[&'a Writes], part: fn(&Writes) -> &Vec<T>) -> Vec<&'a T> {
            batch.iter().flat_map(|writes| part(writes)).collect()
        }
        self.insert_all(&gather(batch, |writes| &writes.items), "")
            .await?;
        self.insert_all(&gather(batch, |writes| &writes.audit), "")
            .await?;
        self.insert_all(
            &gather(batch, |writes| &writes.jobs),
            "ON CONFLICT (id) DO NOTHING",
        )
        .await?;
        self.add_accounts(gather(batch, |writes| &writes.accounts))
            .await?;
        self.change_reputations(&gather(batch, |writes| &writes.reputations))
            .await?;
        self.add_counts(batch.iter().map(|writes| &writes.counts).collect())
            .await
    }
}

type Request = (Writes, oneshot::Sender<Result<()>>);

#[derive(Clone)]
pub(crate) struct Committer(mpsc::Sender<Request>);

impl Committer {
    pub fn start(writer: Writer) -> Self {
        let (sender, mut receiver) = mpsc::channel(MOST_WAITING);
        tokio::spawn(async move {
            let mut batch = Vec::new();
            while receiver.recv_many(&mut batch, LARGEST_BATCH).await > 0 {
                commit_batch(&writer, std::mem::take(&mut batch)).await;
            }
        });
        Self(sender)
    }

    pub async fn commit(&self, writes: Writes) -> Result<()> {
        let (reply, answer) = oneshot::channel();
        self.0
            .try_send((writes, reply))
            .map_err(|_| Error::Overloaded)?;
        answer
            .await
            .map_err(|_| Error::Database("the writer has stopped".to_owned()))?
    }
}

async fn commit_batch(writer: &Writer, batch: Vec<Request>) {
    let shared = commit(
        writer,
        &batch.iter().map(|(writes, _)| writes).collect::<Vec<_>>(),
    )
    .await;
    // One caller's duplicate key must not fail the others.
    let retry_alone = batch.len() > 1 && matches!(shared, Err(Error::Duplicate));
    for (writes, reply) in batch {
        let result = if retry_alone {
            commit(writer, &[&writes]).await
        } else {
            shared.clone()
        };
        // The caller may have hung up; its rows are stored all the same.
        let _ = reply.send(result);
    }
}

async fn commit(writer: &Writer, batch: &[&Writes]) -> Result<()> {
    let transaction = writer.begin().await?;
    transaction.write_all(batch).await?;
    transaction.commit().await
}
