//! Background work. A job is written in the transaction that calls for it, so a crash cannot lose it.

use crate::sql::{Record, named_enum, record, sql};
use crate::{Database, Json, Page, Paging, Result, Timestamp, Transaction};

named_enum! {
    /// Jobs of one queue never wait for another's.
    Queue {
        Scans = "scans",
        Deliveries = "deliveries",
        Alerts = "alerts",
    }
}

named_enum! {
    /// How far a job has come.
    JobStatus {
        /// Waiting, running, or due another try.
        Queued = "queued",
        Done = "done",
        Failed = "failed",
    }
}

record! {
    "jobs",
    pub struct Job {
        pub seq: i64,
        /// A second job with the same id is not queued.
        pub id: String,
        pub site: i64,
        pub queue: Queue,
        pub status: JobStatus,
        /// Names submissions by id and holds none of their text.
        pub task: Json<serde_json::Value>,
        /// How often it was claimed. A worker may save it only while this is what it saw.
        pub attempts: i64,
        /// What came of the last attempt.
        pub outcome: String,
        pub run_at: Timestamp,
        pub created_at: Timestamp,
    }
}

impl Job {
    pub fn new(id: String, site: i64, queue: Queue, task: &impl serde::Serialize) -> Self {
        let (task, now) = (
            Json(serde_json::to_value(task).unwrap_or_default()),
            Timestamp::now(),
        );
        let (status, outcome) = (JobStatus::Queued, String::new());
        Self {
            seq: 0,
            id,
            site,
            queue,
            status,
            task,
            attempts: 0,
            outcome,
            run_at: now,
            created_at: now,
        }
    }
}

impl Database {
    pub async fn job(&self, site: i64, queue: Queue, id: &str) -> Result<Option<Job>> {
        self.one(sql!("id = ? AND site = ? AND queue = ?", id, site, queue))
            .await
    }

    pub async fn scans(&self, site: i64, paging: Paging) -> Result<Page<Job>> {
        self.page(sql!("site = ? AND queue = 'scans'", site), paging)
            .await
    }

    /// Everything sent to the outside, alerts included.
    pub async fn deliveries(&self, site: i64, paging: Paging) -> Result<Page<Job>> {
        self.page(sql!("site = ? AND queue <> 'scans'", site), paging)
            .await
    }

    pub async fn has_due_jobs(&self, queue: Queue, now: Timestamp) -> Result<bool> {
        let due = sql!(
            "SELECT seq FROM jobs WHERE status = 'queued' AND queue = ? AND run_at <= ? LIMIT 1",
            queue,
            now
        );
        Ok(!self.rows(due).await?.is_empty())
    }
}

impl Transaction {
    /// Takes due jobs until `lease`, after which any node may take them again.
    pub async fn claim_jobs(
        &self,
        queue: Queue,
        now: Timestamp,
        lease: Timestamp,
        limit: usize,
    ) -> Result<Vec<Job>> {
        let locking = if self.is_sqlite() {
            ""
        } else {
            "FOR UPDATE SKIP LOCKED"
        };
        let due = sql!(
            "SELECT seq FROM jobs WHERE status = 'queued' AND queue = ? AND run_at <= ?",
            queue,
            now
        );
        let claim = sql!(
            "UPDATE jobs SET attempts = attempts + 1, run_at = ? WHERE seq IN (",
            lease
        )
        .then(due)
        .then(sql!(
            " ORDER BY run_at LIMIT {limit} {locking}) RETURNING *"
        ));
        self.rows(claim).await?.iter().map(Job::from_row).collect()
    }

    /// Returns false if another worker has claimed the job since.
    pub async fn save_job(&self, job: &Job) -> Result<bool> {
        let save = sql!(
            "UPDATE jobs SET status = ?, task = ?, outcome = ?",
            job.status,
            job.task,
            job.outcome
        );
        let still_ours = sql!(
            ", run_at = ? WHERE seq = ? AND attempts = ?",
            job.run_at,
            job.seq,
            job.attempts
        );
        Ok(self.execute(save.then(still_ours)).await? > 0)
    }

    pub async fn remove_finished_jobs(&self, before: Timestamp) -> Result<()> {
        self.execute(sql!(
            "DELETE FROM jobs WHERE status <> 'queued' AND run_at < ?",
            before
        ))
        .await
        .map(drop)
    }
}
