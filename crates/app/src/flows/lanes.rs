//! Works each lane of jobs in a task of its own, so that no site or receiver holds up another.

use std::collections::HashMap;
use std::sync::Arc;

use futures_util::future::join_all;
use sluicegate_store::{Job, Lane, Queue};
use tokio::task::{Id, JoinSet};
use tracing::Instrument;

use super::scanner;
use crate::app::App;
use crate::delivery;
use crate::ledger::jobs;
use crate::support::Result;

/// How many lanes of one queue a node works at once.
const MAX_LANES_AT_ONCE: usize = 128;
const MAX_DELIVERIES_PER_LANE: usize = 8;
const MAX_ALERTS_PER_MESSAGE: usize = 2000;

/// The lanes of one queue that this node is working. They stop when this is dropped.
pub(super) struct Lanes {
    queue: Queue,
    tasks: JoinSet<()>,
    busy: HashMap<Id, Lane>,
}

impl Lanes {
    pub fn of(queue: Queue) -> Self {
        Self {
            queue,
            tasks: JoinSet::new(),
            busy: HashMap::new(),
        }
    }

    /// Starts on every lane that has due jobs, and is not being worked yet.
    pub async fn start_due(&mut self, app: &Arc<App>) -> Result<()> {
        let due = app.store.due_lanes(self.queue, app.clock.now()).await?;

        while let Some(ended) = self.tasks.try_join_next_with_id() {
            let id = ended.map_or_else(|panic| panic.id(), |(id, ())| id);
            self.busy.remove(&id);
        }

        for lane in due {
            let is_busy = self.busy.values().any(|busy| *busy == lane);
            if !is_busy && self.busy.len() < MAX_LANES_AT_ONCE {
                let span = tracing::info_span!("jobs", queue = %lane.queue, site = %lane.site);
                let work = work_lane(Arc::clone(app), lane.clone()).instrument(span);
                self.busy.insert(self.tasks.spawn(work).id(), lane);
            }
        }
        Ok(())
    }
}

async fn work_lane(app: Arc<App>, lane: Lane) {
    if let Err(error) = take_turn(&app, &lane).await {
        tracing::warn!(%error, "a job was not finished; it will be tried again");
    }
}

/// Ends when the lane is empty, or after a while, to make room for lanes that are waiting.
async fn take_turn(app: &App, lane: &Lane) -> Result<()> {
    // No more is claimed than can start at once, since a lease runs while its job waits.
    let at_once = match lane.queue {
        Queue::Scans => 1,
        Queue::Deliveries => MAX_DELIVERIES_PER_LANE,
        Queue::Alerts => MAX_ALERTS_PER_MESSAGE,
    };

    let start = app.clock.now();
    while app.clock.now().since(start) < jobs::LEASE {
        let claimed = jobs::claim(&app.ledger, lane, at_once).await?;
        if claimed.is_empty() {
            break;
        }
        run(app, lane.queue, claimed).await?;
    }
    Ok(())
}

async fn run(app: &App, queue: Queue, mut claimed: Vec<Job>) -> Result<()> {
    claimed.sort_by_key(|job| job.seq);

    match queue {
        Queue::Alerts => delivery::send_alerts(app, claimed).await,
        Queue::Scans => {
            let scans = claimed.into_iter().map(|job| scanner::run(app, job));
            join_all(scans).await.into_iter().collect()
        }
        Queue::Deliveries => {
            let deliveries = claimed.into_iter().map(|job| delivery::deliver(app, job));
            join_all(deliveries).await.into_iter().collect()
        }
    }
}
