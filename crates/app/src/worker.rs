//! What a node does in the background.

use std::sync::Arc;
use std::time::Duration;

use sluicegate_store::{Job, Queue, Timestamp};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use crate::{App, Result};

/// How long a claimed job is left to its node before another may take it.
pub(crate) const LEASE: Duration = Duration::from_secs(30);
const TICK: Duration = Duration::from_millis(500);
const CONCURRENT_DELIVERIES: usize = 64;
const ALERTS_PER_ROUND: usize = 2000;

impl App {
    /// Starts the background work, which stops when the returned set is dropped.
    pub fn start_workers(&self) -> JoinSet<()> {
        let mut workers = JoinSet::new();
        let deliveries = Arc::new(Semaphore::new(CONCURRENT_DELIVERIES));
        workers.spawn(self.clone().warm_up());
        workers.spawn(
            self.clone()
                .repeat("following changes", TICK, |app| async move {
                    app.follow_changes().await
                }),
        );
        workers.spawn(
            self.clone()
                .repeat("counting refusals", TICK, |app| async move {
                    app.store_refusals().await
                }),
        );
        workers.spawn(
            self.clone()
                .repeat("ending suspensions", TICK, |app| async move {
                    app.end_due_suspensions().await
                }),
        );
        workers.spawn(self.clone().repeat("scanning", TICK, Self::run_scans));
        workers.spawn(self.clone().repeat("alerting", TICK, Self::run_alerts));
        workers.spawn(self.clone().repeat("delivering", TICK, move |app| {
            app.run_deliveries(Arc::clone(&deliveries))
        }));
        let hourly = Duration::from_secs(3600);
        workers.spawn(
            self.clone()
                .repeat("applying retention", hourly, |app| async move {
                    app.sweep(Timestamp::now()).await
                }),
        );
        workers
    }

    /// Rebuilds each site's memory now, so that its first request need not.
    async fn warm_up(self) {
        for record in self.store.sites().await.unwrap_or_default() {
            if let Ok(site) = self.site(record.seq).await {
                // A failure here comes up again, and is reported, at the site's first request.
                let _ = self.recall(&site).await;
            }
        }
    }

    async fn repeat<F: Future<Output = Result<()>>>(
        self,
        name: &'static str,
        pause: Duration,
        work: impl Fn(Self) -> F,
    ) {
        let wakes_for_jobs = matches!(name, "scanning" | "delivering");
        let mut failing = false;
        loop {
            let queued = self.jobs_queued.notified();
            match work(self.clone()).await {
                Err(error) if !std::mem::replace(&mut failing, true) => {
                    tracing::warn!(%error, "{name} failed; it will be tried again")
                }
                Err(_) => {}
                Ok(()) => failing = false,
            }
            tokio::select! {
                () = tokio::time::sleep(pause) => {}
                () = queued, if wakes_for_jobs && !failing => {}
            }
        }
    }

    async fn claim(&self, queue: Queue, limit: usize) -> Result<Vec<Job>> {
        let now = Timestamp::now();
        if limit == 0 || !self.store.has_due_jobs(queue, now).await? {
            return Ok(Vec::new());
        }
        let transaction = self.store.begin().await?;
        let jobs = transaction
            .claim_jobs(queue, now, now + LEASE, limit)
            .await?;
        transaction.commit().await?;
        Ok(jobs)
    }

    /// Returns false if the job's lease ran out and another worker has it.
    pub(crate) async fn save_job(&self, job: &Job) -> Result<bool> {
        let transaction = self.store.begin().await?;
        let saved = transaction.save_job(job).await?;
        transaction.commit().await?;
        Ok(saved)
    }

    async fn run_scans(self) -> Result<()> {
        while let Some(job) = self.claim(Queue::Scans, 1).await?.pop() {
            self.run_scan(job).await?;
        }
        Ok(())
    }

    async fn run_alerts(self) -> Result<()> {
        let mut jobs = self.claim(Queue::Alerts, ALERTS_PER_ROUND).await?;
        jobs.sort_by_key(|job| (job.site, job.seq));
        let by_site = jobs
            .chunk_by(|a, b| a.site == b.site)
            .map(|jobs| self.send_alerts(jobs.to_vec()));
        futures_util::future::join_all(by_site)
            .await
            .into_iter()
            .collect()
    }

    /// Each delivery runs by itself, so a dead receiver holds up no other.
    async fn run_deliveries(self, slots: Arc<Semaphore>) -> Result<()> {
        loop {
            drop(slots.acquire().await);
            let jobs = self
                .claim(Queue::Deliveries, slots.available_permits())
                .await?;
            if jobs.is_empty() {
                return Ok(());
            }
            for job in jobs {
                let (app, slot) = (self.clone(), Arc::clone(&slots).acquire_owned().await);
                tokio::spawn(async move {
                    if let Err(error) = app.deliver(job).await {
                        tracing::warn!(%error, "a delivery could not be recorded; it will be tried again");
                    }
                    drop(slot);
                });
            }
        }
    }
}
