//! Background work. A job is written in the transaction that calls for it, so a crash cannot lose
//! it.

use crate::database::Database;
use crate::driver::{Dialect, Row};
use crate::error::{During, QueryResult, Result};
use crate::ids::{JobId, Seq, SiteId};
use crate::paging::{Page, Paging};
use crate::sql::{Column, Json, Sql, named_enum, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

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
    /// A piece of work for whichever node claims it.
    pub struct Job {
        pub seq: Seq,
        /// A second job with the same id is not queued.
        pub id: JobId,
        pub site: SiteId,
        pub queue: Queue,
        /// See [`Lane`].
        pub lane: String,
        pub status: JobStatus,
        /// What to do. It names items by id, and holds none of their text.
        pub task: Json<serde_json::Value>,
        /// How often it was claimed. A worker may save it only while this is what it saw.
        pub attempts: i64,
        /// What came of the last attempt.
        pub outcome: String,
        /// When it may next be claimed, or when it finished.
        pub run_at: Timestamp,
        pub created_at: Timestamp,
    }
}

impl Job {
    /// A job that is due at once.
    pub fn new(
        id: JobId,
        site: SiteId,
        queue: Queue,
        task: &impl serde::Serialize,
        now: Timestamp,
    ) -> Self {
        Self {
            seq: Seq::NONE,
            id,
            site,
            queue,
            lane: String::new(),
            status: JobStatus::Queued,
            task: Json::of(task),
            attempts: 0,
            outcome: String::new(),
            run_at: now,
            created_at: now,
        }
    }
}

/// One site's jobs in one queue for one receiver. They wait only for each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lane {
    pub queue: Queue,
    pub site: SiteId,
    pub name: String,
}

impl Lane {
    fn from_row(row: &Row) -> QueryResult<Self> {
        Ok(Self {
            queue: Column::read(row, "queue")?,
            site: Column::read(row, "site")?,
            name: Column::read(row, "lane")?,
        })
    }
}

/// The condition that a queue's due jobs meet.
fn is_due(queue: Queue, now: Timestamp) -> Sql {
    sql!(
        "status = :queued AND queue = :queue AND run_at <= :now",
        queued = Sql::literal(JobStatus::Queued.as_str()),
        queue,
        now,
    )
}

impl Database {
    pub async fn job(&self, site: SiteId, queue: Queue, id: &JobId) -> Result<Option<Job>> {
        let query = sql!(
            "SELECT * FROM jobs WHERE id = :id AND site = :site AND queue = :queue",
            id,
            site,
            queue,
        );
        self.one(query).await.during("reading a job")
    }

    /// A site's rescans.
    pub async fn scans(&self, site: SiteId, paging: Paging) -> Result<Page<Job>> {
        let scans = Sql::literal(Queue::Scans.as_str());
        let condition = sql!("site = :site AND queue = :scans", site, scans);
        self.page(vec![condition], paging)
            .await
            .during("listing scans")
    }

    /// Everything that a site sends to the outside, alerts included.
    pub async fn deliveries(&self, site: SiteId, paging: Paging) -> Result<Page<Job>> {
        let scans = Sql::literal(Queue::Scans.as_str());
        let condition = sql!("site = :site AND queue <> :scans", site, scans);
        self.page(vec![condition], paging)
            .await
            .during("listing deliveries")
    }

    /// The lanes that have due jobs. The one that has waited longest is first.
    pub async fn due_lanes(&self, queue: Queue, now: Timestamp) -> Result<Vec<Lane>> {
        let query = sql!(
            "SELECT queue, site, lane FROM jobs WHERE :is_due
             GROUP BY queue, site, lane
             ORDER BY MIN(run_at)",
            is_due = is_due(queue, now),
        );
        let lanes = self.read_rows(query, Lane::from_row).await;
        lanes.during("looking for due jobs")
    }
}

impl Transaction {
    /// Takes due jobs until `lease_end`, after which any node may take them again.
    pub async fn claim_jobs(
        &self,
        lane: &Lane,
        now: Timestamp,
        lease_end: Timestamp,
        limit: usize,
    ) -> Result<Vec<Job>> {
        let skip_claimed = match self.dialect() {
            Dialect::Sqlite => Sql::default(),
            Dialect::Postgres => sql!("FOR UPDATE SKIP LOCKED"),
        };

        let claim = sql!(
            "UPDATE jobs SET attempts = attempts + 1, run_at = :lease_end
             WHERE seq IN (
                 SELECT seq FROM jobs
                 WHERE :is_due AND site = :site AND lane = :name
                 ORDER BY run_at
                 LIMIT :limit :skip_claimed
             )
             RETURNING *",
            lease_end,
            is_due = is_due(lane.queue, now),
            site = lane.site,
            name = lane.name,
            limit,
            skip_claimed,
        );
        self.all(claim).await.during("claiming jobs")
    }

    /// Saves a claimed job. Returns false, and saves nothing, if another worker has claimed it
    /// since.
    pub async fn save_job(&self, job: &Job) -> Result<bool> {
        let save = sql!(
            "UPDATE jobs SET status = :status, task = :task, outcome = :outcome, run_at = :run_at
             WHERE seq = :seq AND attempts = :attempts",
            status = job.status,
            task = job.task,
            outcome = job.outcome,
            run_at = job.run_at,
            seq = job.seq,
            attempts = job.attempts,
        );
        let saved = self.count_changed(save).await.during("saving a job")?;
        Ok(saved > 0)
    }

    /// Makes a delivery that has not arrived due at once, with all its tries before it. Returns it,
    /// or `None` if the site has no such delivery.
    pub async fn requeue_delivery(
        &self,
        site: SiteId,
        id: &JobId,
        now: Timestamp,
    ) -> Result<Option<Job>> {
        let update = sql!(
            "UPDATE jobs SET status = :queued, attempts = 0, run_at = :now
             WHERE id = :id AND site = :site AND queue <> :scans AND status <> :done
             RETURNING *",
            queued = JobStatus::Queued,
            now,
            id,
            site,
            scans = Queue::Scans,
            done = JobStatus::Done,
        );
        self.one(update).await.during("queueing a delivery again")
    }

    /// Removes the jobs of every site that finished before `before`.
    pub async fn remove_finished_jobs(&self, before: Timestamp) -> Result<()> {
        let delete = sql!(
            "DELETE FROM jobs WHERE status <> :queued AND run_at < :before",
            queued = JobStatus::Queued,
            before,
        );
        self.execute(delete).await.during("removing finished jobs")
    }

    pub(crate) async fn add_jobs(&self, jobs: &[&Job]) -> Result<()> {
        let on_conflict = sql!("ON CONFLICT (id) DO NOTHING");
        self.upsert_all(jobs, on_conflict)
            .await
            .during("queueing jobs")
    }
}
