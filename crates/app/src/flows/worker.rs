//! What a node does in the background.

use std::sync::Arc;
use std::time::Duration;

use sluicegate_store::{Queue, SiteId};
use tokio::task::JoinSet;

use super::lanes::Lanes;
use crate::access;
use crate::app::App;
use crate::ledger::turned_away;
use crate::moderation;
use crate::support::Result;

const POLL_INTERVAL: Duration = Duration::from_millis(500);
const RETENTION_INTERVAL: Duration = Duration::from_hours(1);

/// A node's background work. It stops when this is dropped.
pub struct Workers {
    app: Arc<App>,
    tasks: JoinSet<()>,
}

impl Workers {
    pub fn start(app: &Arc<App>) -> Self {
        let chores = [
            Chore::FollowChanges,
            Chore::FollowKeys,
            Chore::CountRefusals,
            Chore::EndSuspensions,
            Chore::RunJobs(Lanes::of(Queue::Scans)),
            Chore::RunJobs(Lanes::of(Queue::Alerts)),
            Chore::RunJobs(Lanes::of(Queue::Deliveries)),
            Chore::RemoveResidue,
            Chore::ApplyRetention,
        ];

        let mut tasks = JoinSet::new();
        tasks.spawn(warm_up(Arc::clone(app)));
        for chore in chores {
            tasks.spawn(repeat(Arc::clone(app), chore));
        }

        Self {
            app: Arc::clone(app),
            tasks,
        }
    }

    /// Stops the work, and finishes what must not wait for a start. A job that was cut short
    /// is claimed again when its lease runs out.
    pub async fn stop(mut self) {
        self.tasks.shutdown().await;

        if let Err(error) = Chore::CountRefusals.run(&self.app).await {
            tracing::warn!(%error, "the last rate-limit refusals were not counted");
        }

        let residue = &self.app.ledger.residue;
        if matches!(residue.is_left().await, Ok(true)) {
            tracing::info!("rebuilding the database file, to remove copies of erased text");
            if let Err(error) = residue.scrub().await {
                tracing::warn!(%error, "the file was not rebuilt; run `sluicegate scrub`");
            }
        }
    }
}

/// Work that is done over and over, each in a task of its own.
enum Chore {
    FollowChanges,
    FollowKeys,
    CountRefusals,
    EndSuspensions,
    RunJobs(Lanes),
    RemoveResidue,
    ApplyRetention,
}

impl Chore {
    async fn run(&mut self, app: &Arc<App>) -> Result<()> {
        match self {
            Self::FollowChanges => app.sites.follow_changes().await,
            Self::CountRefusals => turned_away::store_tallies(&app.ledger, &app.sites).await,
            Self::EndSuspensions => moderation::end_lapsed_suspensions(app).await,
            Self::FollowKeys => access::forget_revoked_keys(app).await,
            Self::RunJobs(lanes) => lanes.start_due(app).await,
            Self::RemoveResidue => app.ledger.residue.tend().await,
            Self::ApplyRetention => moderation::apply_retention(app, app.clock.now()).await,
        }
    }

    fn interval(&self) -> Duration {
        match self {
            Self::ApplyRetention => RETENTION_INTERVAL,
            _ => POLL_INTERVAL,
        }
    }

    /// Whether a newly queued job cuts the wait short.
    fn wakes_for_jobs(&self) -> bool {
        matches!(self, Self::RunJobs(_))
    }

    /// What the log calls it.
    fn activity(&self) -> &'static str {
        match self {
            Self::FollowChanges => "following changes",
            Self::CountRefusals => "counting refusals",
            Self::EndSuspensions => "ending suspensions",
            Self::FollowKeys => "following revoked keys",
            Self::RunJobs(_) => "looking for jobs",
            Self::RemoveResidue => "removing copies of erased text",
            Self::ApplyRetention => "applying retention",
        }
    }
}

async fn repeat(app: Arc<App>, mut chore: Chore) {
    let mut is_failing = false;
    loop {
        // Listening starts before the round, so a job that is queued during it is not missed.
        let job_queued = app.ledger.job_queued();

        let result = chore.run(&app).await;
        // Only the first of a run of failures is logged, or an outage would fill the log.
        if let Err(error) = &result
            && !is_failing
        {
            tracing::warn!(%error, "{} failed; it will be tried again", chore.activity());
        }
        is_failing = result.is_err();

        tokio::select! {
            () = tokio::time::sleep(chore.interval()) => {}
            () = job_queued, if chore.wakes_for_jobs() && !is_failing => {}
        }
    }
}

/// Builds each site's memory now, so that its first request need not. Whatever fails here is tried
/// again by that request, which reports it.
async fn warm_up(app: Arc<App>) {
    let sites = match app.store.sites().await {
        Ok(sites) => sites,
        Err(error) => {
            tracing::debug!(%error, "no site was loaded ahead of its first request");
            return;
        }
    };

    for site in sites {
        if let Err(error) = load_site(&app, site.seq).await {
            tracing::debug!(site = %site.seq, %error, "a site waits for its first request");
        }
    }
}

async fn load_site(app: &App, id: SiteId) -> Result<()> {
    let site = app.sites.get(id).await?;
    app.sites.recall(&site).await
}
