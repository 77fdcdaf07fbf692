//! What a node holds for one site.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use parking_lot::{Mutex, RwLock};
use sluicegate_store::SiteId;

use super::config::SiteConfig;
use super::memory::SiteMemory;
use super::progress::Progress;
use crate::outside::Breakers;
use crate::support::Clock;

/// A site on this node. All of its requests share it.
pub struct Site {
    pub id: SiteId,
    config: RwLock<Arc<SiteConfig>>,
    pub(crate) memory: SiteMemory,
    pub(crate) breakers: Breakers,
    /// Tallied here and stored later, so that a flood costs no write of its own.
    turned_away: Mutex<TurnedAway>,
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

impl Site {
    pub(crate) fn new(config: SiteConfig, clock: Clock) -> Self {
        Self {
            id: config.record.seq,
            config: RwLock::new(Arc::new(config)),
            memory: SiteMemory::default(),
            breakers: Breakers::new(clock),
            turned_away: Mutex::default(),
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
