//! What a node holds for one site.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use parking_lot::{Mutex, RwLock};
use sluicegate_engine::{Analysis, Submission};
use sluicegate_store::{SiteId, Timestamp};

use super::config::{SiteConfig, is_slow};
use super::memory::SiteMemory;
use super::progress::Progress;
use crate::outside::Breakers;
use crate::support::{Clock, Result, off_thread};

/// However long a flood lasts, a node queues an alert about it only this often.
const REFUSAL_ALERT_INTERVAL: Duration = Duration::from_mins(1);

/// A site on this node. All of its requests share it.
pub struct Site {
    pub id: SiteId,
    config: RwLock<Arc<SiteConfig>>,
    pub(crate) memory: SiteMemory,
    pub(crate) breakers: Breakers,
    /// Tallied here and stored later, so that a flood costs no write of its own.
    turned_away: Mutex<TurnedAway>,
    unalerted: Mutex<Unalerted>,
    /// A site does one slow thing at a time, so that it cannot take all of a node's cores.
    slow_work: tokio::sync::Mutex<()>,
    /// What has lately gone wrong that no item shows, by the id of its warning.
    troubles: Mutex<BTreeMap<&'static str, (String, Timestamp)>>,
    /// Held while the memory reads from the database, so that only one task does.
    pub(super) progress: tokio::sync::Mutex<Progress>,
    /// Whether the memory has been built. A request checks this without waiting for `progress`.
    pub(super) is_recalled: AtomicBool,
}

/// How many submissions were not let in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TurnedAway {
    pub rate_limited: u64,
    pub challenged: u64,
}

/// Refusals that are stored in the totals, and that no alert has told of yet.
#[derive(Default)]
struct Unalerted {
    count: u64,
    last_alert: Timestamp,
}

impl Site {
    pub(crate) fn new(config: SiteConfig, clock: Clock) -> Self {
        Self {
            id: config.record.seq,
            config: RwLock::new(Arc::new(config)),
            memory: SiteMemory::default(),
            breakers: Breakers::new(clock),
            turned_away: Mutex::default(),
            unalerted: Mutex::default(),
            slow_work: tokio::sync::Mutex::default(),
            troubles: Mutex::default(),
            progress: tokio::sync::Mutex::new(Progress::START),
            is_recalled: AtomicBool::new(false),
        }
    }

    /// The configuration that is in force.
    pub fn config(&self) -> Arc<SiteConfig> {
        Arc::clone(&self.config.read())
    }

    /// Puts a configuration in force, unless a later one got there first.
    pub(super) fn set_config(&self, loaded: SiteConfig) {
        let mut config = self.config.write();
        if loaded.record.version >= config.record.version {
            *config = Arc::new(loaded);
        }
    }

    /// Analyses a submission. A slow one waits for the site's turn, and holds up no other request.
    pub(crate) async fn analyse<'a>(
        &self,
        config: &'a SiteConfig,
        submission: &'a Submission,
    ) -> Result<Analysis<'a>> {
        let engine = &config.engine;
        if !is_slow(engine, submission) {
            return Ok(engine.analyse(submission)?);
        }

        let _turn = self.turn_at_slow_work().await;
        Ok(off_thread(true, || engine.analyse(submission))?)
    }

    pub(crate) async fn turn_at_slow_work(&self) -> tokio::sync::MutexGuard<'_, ()> {
        self.slow_work.lock().await
    }

    /// Has this node warn the site's moderators for a while.
    pub(crate) fn note_trouble(&self, id: &'static str, message: String, now: Timestamp) {
        self.troubles.lock().insert(id, (message, now));
    }

    /// The id and the message of each trouble that was noted since then.
    pub(crate) fn troubles_since(&self, since: Timestamp) -> Vec<(&'static str, String)> {
        let troubles = self.troubles.lock();
        let recent = troubles.iter().filter(|(_, (_, at))| *at >= since);
        recent
            .map(|(&id, (message, _))| (id, message.clone()))
            .collect()
    }

    /// Adds refusals to those that wait for an alert, and hands them all over if one is due.
    pub(crate) fn refusals_to_alert(&self, new: u64, now: Timestamp) -> u64 {
        let mut unalerted = self.unalerted.lock();
        unalerted.count += new;
        if unalerted.count == 0 || now.since(unalerted.last_alert) < REFUSAL_ALERT_INTERVAL {
            return 0;
        }

        unalerted.last_alert = now;
        std::mem::take(&mut unalerted.count)
    }

    pub(crate) fn count_rate_limited(&self) {
        self.turned_away.lock().rate_limited += 1;
    }

    pub(crate) fn count_challenged(&self) {
        self.turned_away.lock().challenged += 1;
    }

    /// Hands over the tally, and starts it again from zero.
    pub(crate) fn take_turned_away(&self) -> TurnedAway {
        std::mem::take(&mut *self.turned_away.lock())
    }

    /// Puts back a tally that could not be stored.
    pub(crate) fn return_turned_away(&self, tally: TurnedAway) {
        let mut current = self.turned_away.lock();
        current.rate_limited += tally.rate_limited;
        current.challenged += tally.challenged;
    }
}
