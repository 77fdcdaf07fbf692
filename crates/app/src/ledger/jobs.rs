//! Queueing, claiming and saving background jobs.

use std::time::Duration;

use sluicegate_store::{Job, JobId, Lane, SiteId, Writes};

use super::state::Ledger;
use crate::support::Result;

/// How long a claimed job is left to its node before another may take it.
pub(crate) const LEASE: Duration = Duration::from_secs(30);

/// Queues a job that follows from no change to an item.
pub(crate) async fn enqueue(ledger: &Ledger, job: Job) -> Result<()> {
    let writes = Writes {
        jobs: vec![job],
        ..Writes::default()
    };
    ledger.commit(writes).await
}

/// Takes up to `limit` due jobs for the length of a [`LEASE`].
pub(crate) async fn claim(ledger: &Ledger, lane: &Lane, limit: usize) -> Result<Vec<Job>> {
    let now = ledger.clock.now();
    let transaction = ledger.store.begin().await?;
    let jobs = transaction
        .claim_jobs(lane, now, now + LEASE, limit)
        .await?;
    transaction.commit().await?;
    Ok(jobs)
}

/// Saves claimed jobs. Returns false if the lease on any ran out and another worker has it now.
pub(crate) async fn save(ledger: &Ledger, jobs: &[Job]) -> Result<bool> {
    let transaction = ledger.store.begin().await?;
    let mut are_all_ours = true;
    for job in jobs {
        are_all_ours &= transaction.save_job(job).await?;
    }
    transaction.commit().await?;
    Ok(are_all_ours)
}

/// Makes a delivery that has not arrived due at once. `None` if the site has no such delivery.
pub(crate) async fn requeue(ledger: &Ledger, site: SiteId, id: &JobId) -> Result<Option<Job>> {
    let transaction = ledger.store.begin().await?;
    let job = transaction
        .requeue_delivery(site, id, ledger.clock.now())
        .await?;
    transaction.commit().await?;
    Ok(job)
}
