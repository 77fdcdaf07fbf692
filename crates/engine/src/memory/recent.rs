//! The submissions that a site saw lately, for noticing a burst of one text.

use super::index::Index;
use super::trace::{Sender, Trace};
use crate::analysis::Analysis;
use crate::signal::{Finding, SignalId};

/// How many of a site's latest submissions are compared with a new one.
pub const MAX_TRACES: usize = 20_000;
/// One day.
const BURST_SECONDS: i64 = 86_400;
/// With the new submission's own sender, three make a burst.
const MIN_OTHER_SENDERS: usize = 2;
/// With this many, a burst has full strength.
const FULL_STRENGTH_SENDERS: usize = 4;

#[derive(Debug)]
pub(super) struct Recent {
    arrivals: Index<Arrival>,
}

#[derive(Debug)]
struct Arrival {
    id: u128,
    /// In Unix seconds.
    at: i64,
    sender: Sender,
}

impl Default for Recent {
    fn default() -> Self {
        Self {
            arrivals: Index::new(MAX_TRACES),
        }
    }
}

impl Recent {
    pub fn observe(&mut self, id: u128, trace: Trace, at: i64) {
        let Trace { sketch, sender } = trace;
        self.arrivals.insert(sketch, Arrival { id, at, sender });
    }

    pub fn remove(&mut self, id: u128) {
        self.arrivals.remove(|arrival| arrival.id == id);
    }

    pub fn similar(&self, analysis: &Analysis, limit: usize) -> Vec<u128> {
        let Some(sketch) = analysis.sketch() else {
            return Vec::new();
        };
        let copies = self.arrivals.all_copies(&sketch);
        copies.map(|arrival| arrival.id).take(limit).collect()
    }

    pub fn burst(&self, analysis: &Analysis, now: i64) -> Option<Finding> {
        let count = self.count_other_senders(&Trace::of(analysis)?, now);
        if count < MIN_OTHER_SENDERS {
            return None;
        }

        // The index remembers only the latest few copies, so there may have been more.
        let evidence =
            format!("{count} or more near-copies within a day, from other authors or pages");
        let strength = count.min(FULL_STRENGTH_SENDERS) as f32 / FULL_STRENGTH_SENDERS as f32;
        Some(Finding::new(SignalId::Burst, evidence).with_strength(strength))
    }

    /// How many senders but the trace's own have sent a near-copy of it lately.
    fn count_other_senders(&self, trace: &Trace, now: i64) -> usize {
        let mut senders: Vec<Sender> = self
            .arrivals
            .copies(&trace.sketch)
            .into_iter()
            .filter(|copy| now.saturating_sub(copy.value.at) <= BURST_SECONDS)
            .map(|copy| copy.value.sender)
            .filter(|&sender| sender != trace.sender)
            .collect();

        senders.sort_unstable();
        senders.dedup();
        senders.len()
    }
}
