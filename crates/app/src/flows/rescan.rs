//! Judges stored items again under today's rules, in the background. It never overturns a person.

use serde::Serialize;
use sluicegate_store::{Job, JobId, JobStatus, Page, Paging, Queue, Role, Timestamp};
use utoipa::ToSchema;

use super::scan_task::ScanTask;
pub use super::scan_task::{NewScan, ScanMode, ScanProgress};
use crate::app::App;
use crate::figures;
use crate::ledger::jobs;
use crate::site::Actor;
use crate::support::text::non_empty;
use crate::support::{Error, Result, secret};

const MAX_WAITING_SCANS: usize = 50;

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Scan {
    #[schema(value_type = String)]
    pub id: JobId,
    pub status: JobStatus,
    pub created_at: Timestamp,
    #[serde(flatten)]
    pub progress: ScanProgress,
}

impl Scan {
    fn of(job: &Job) -> Result<Self> {
        Ok(Self {
            id: job.id.clone(),
            status: job.status,
            created_at: job.created_at,
            progress: ScanTask::of(job)?.progress,
        })
    }
}

/// Queues a scan of the items that the site has now.
pub async fn start_scan(app: &App, actor: &Actor, new: NewScan) -> Result<Scan> {
    actor.require(Role::Moderate)?;

    let site = &actor.site;
    let config = site.config();
    let kind = new.kind.and_then(non_empty);
    if kind.as_ref().is_some_and(|kind| !config.has_kind(kind)) {
        return Err(Error::invalid("kind", "is not a kind of this site"));
    }
    if new.mode == ScanMode::Flag && config.is_shadow() {
        let reason = "shadow mode hides nothing; use a preview, or turn it off first";
        return Err(Error::Conflict(reason.to_owned()));
    }

    let latest = app
        .store
        .scans(site.id, Paging::newest(MAX_WAITING_SCANS))
        .await?;
    let waiting = latest
        .items
        .iter()
        .filter(|job| job.status == JobStatus::Queued);
    if waiting.count() >= MAX_WAITING_SCANS {
        let reason = format!("{MAX_WAITING_SCANS} scans are waiting already");
        return Err(Error::Conflict(reason));
    }

    let progress = ScanProgress {
        mode: new.mode,
        kind,
        started_by: actor.name(),
        total: figures::status_counts(app, actor).await?.total(),
        ..ScanProgress::default()
    };
    let task = ScanTask {
        progress,
        cursor: None,
        last: app.store.latest_item_seq(site.id).await?,
    };

    let id = JobId::new(secret::new_id());
    let job = Job::new(id, site.id, Queue::Scans, &task, app.clock.now());
    let scan = Scan::of(&job)?;
    jobs::enqueue(&app.ledger, job).await?;
    Ok(scan)
}

/// One scan, with its progress.
pub async fn scan(app: &App, actor: &Actor, id: &JobId) -> Result<Scan> {
    actor.require(Role::Moderate)?;

    let job = app.store.job(actor.site.id, Queue::Scans, id).await?;
    Scan::of(&job.ok_or(Error::NotFound("scan"))?)
}

/// One page of the site's scans.
pub async fn scans(app: &App, actor: &Actor, paging: Paging) -> Result<Page<Scan>> {
    actor.require(Role::Moderate)?;

    let jobs = app.store.scans(actor.site.id, paging).await?;
    Ok(Page {
        items: jobs.items.iter().map(Scan::of).collect::<Result<_>>()?,
        next: jobs.next,
    })
}
