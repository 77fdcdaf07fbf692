//! What a node does in the background.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use sluicegate_store::{Queue, SiteId};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;
use tracing::Instrument;

use super::scanner;
use crate::app::App;
use crate::delivery;
use crate::ledger::{jobs, turned_away};
use crate::moderation;
use crate::support::{During, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(500);
const RETENTION_INTERVAL: Duration = Duration::from_hours(1);
const MAX_DELIVERIES_AT_ONCE: usize = 64;
const MAX_ALERTS_PER_ROUND: usize = 2000;

/// A node's background work. It stops when this is dropped.
pub struct Workers {
    app: Arc<App>,
    tasks: JoinSet<()>,
}

impl Workers {
    pub fn start(app: &Arc<App>) -> Self {
        let delivery_slots = Arc::new(Semaphore::new(MAX_DELIVERIES_AT_ONCE));
        let chores = [
            Chore::FollowChanges,
            Chore::CountRefusals,
            Chore::EndSuspensions,
            Chore::Scan,
            Chore::Alert,
            Chore::Deliver(delivery_slots),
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

    /// Stops the work, and stores what was still only counted in memory. A job that was cut short
    /// is claimed again when its lease runs out.
    pub async fn stop(mut self) {
        self.tasks.shutdown().await;

        if let Err(error) = Chore::CountRefusals.run(&self.app).await {
            tracing::warn!(%error, "the last rate-limit refusals were not counted");
        }
    }
}

/// Work that is done over and over, each in a task of its own.
enum Chore {
    FollowChanges,
    CountRefusals,
    EndSuspensions,
    Scan,
    Alert,
    /// With a permit for each delivery that may be under way.
    Deliver(Arc<Semaphore>),
    ApplyRetention,
}

impl Chore {
    async fn run(&self, app: &Arc<App>) -> Result<()> {
        match self {
            Self::FollowChanges => app.sites.follow_changes().await,
            Self::CountRefusals => turned_away::store_tallies(&app.ledger, &app.sites).await,
            Self::EndSuspensions => moderation::end_lapsed_suspensions(app).await,
            Self::Scan => run_scans(app).await,
            Self::Alert => send_alerts(app).await,
            Self::Deliver(slots) => start_deliveries(app, slots).await,
            Self::ApplyRetention => moderation::apply_retention(app, app.clock.now()).await,
        }
    }

    fn interval(&self) -> Duration {
        match self {
            Self::ApplyRetention => RETENTION_INTERVAL,
            _ => POLL_INTERVAL,
        }
    }

    /// Whether a newly queued job cuts the wait short. An alert is never due at once.
    fn wakes_for_jobs(&self) -> bool {
        matches!(self, Self::Scan | Self::Deliver(_))
    }

    /// What the log calls it.
    fn activity(&self) -> &'static str {
        match self {
            Self::FollowChanges => "following changes",
            Self::CountRefusals => "counting refusals",
            Self::EndSuspensions => "ending suspensions",
            Self::Scan => "scanning",
            Self::Alert => "alerting",
            Self::Deliver(_) => "delivering",
            Self::ApplyRetention => "applying retention",
        }
    }
}

async fn repeat(app: Arc<App>, chore: Chore) {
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

async fn run_scans(app: &App) -> Result<()> {
    while let Some(job) = jobs::claim(&app.ledger, Queue::Scans, 1).await?.pop() {
        let span = tracing::info_span!("scan", site = %job.site, job = %job.id);
        scanner::run(app, job).instrument(span).await?;
    }
    Ok(())
}

/// Sends each site's due alerts as one message, and all the sites' at once.
async fn send_alerts(app: &App) -> Result<()> {
    let mut due = jobs::claim(&app.ledger, Queue::Alerts, MAX_ALERTS_PER_ROUND).await?;
    due.sort_by_key(|job| (job.site, job.seq));

    let mut messages = Vec::new();
    for of_one_site in due.chunk_by(|a, b| a.site == b.site) {
        messages.push(delivery::send_alerts(app, of_one_site.to_vec()));
    }
    join_all(messages).await.into_iter().collect()
}

/// Starts every due delivery in a task of its own, so that a dead receiver holds up no other.
async fn start_deliveries(app: &Arc<App>, slots: &Arc<Semaphore>) -> Result<()> {
    let operation = "waiting for a free delivery slot";
    loop {
        // No more is claimed than can start at once, since a lease runs while its job waits.
        drop(slots.acquire().await.during(operation)?);
        let due = jobs::claim(&app.ledger, Queue::Deliveries, slots.available_permits()).await?;
        if due.is_empty() {
            return Ok(());
        }

        for job in due {
            let slot = Arc::clone(slots).acquire_owned().await.during(operation)?;
            let app = Arc::clone(app);
            let span = tracing::info_span!("delivery", site = %job.site, job = %job.id);
            let delivery = async move {
                if let Err(error) = delivery::deliver(&app, job).await {
                    tracing::warn!(%error, "a delivery was not recorded; it will be tried again");
                }
                drop(slot);
            };
            tokio::spawn(delivery.instrument(span));
        }
    }
}
