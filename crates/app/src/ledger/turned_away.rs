//! Stores the tallies of submissions that were rate-limited or challenged.

use sluicegate_store::{CountName, Timestamp, Writes};

use super::alerts;
use super::state::Ledger;
use crate::site::{Site, Sites, TurnedAway};
use crate::support::Result;

/// Moves every site's tally from memory to the database. One that fails is kept for the next try.
pub(crate) async fn store_tallies(ledger: &Ledger, sites: &Sites) -> Result<()> {
    for site in sites.all_loaded() {
        let tally = site.take_turned_away();
        let now = ledger.clock.now();
        let to_alert = site.refusals_to_alert(tally.rate_limited, now);
        if tally == TurnedAway::default() && to_alert == 0 {
            continue;
        }

        let writes = writes_for(&site, tally, to_alert, now);
        if let Err(error) = ledger.commit(writes).await {
            site.return_turned_away(tally);
            return Err(error);
        }
    }
    Ok(())
}

fn writes_for(site: &Site, tally: TurnedAway, to_alert: u64, now: Timestamp) -> Writes {
    let mut writes = Writes::default();
    let amounts = [
        (CountName::RateLimited, tally.rate_limited),
        (CountName::Challenged, tally.challenged),
    ];
    for (name, amount) in amounts {
        writes.counts.add(site.id, now.day(), name, amount as i64);
    }

    if to_alert > 0 {
        let alert = alerts::about_refusals(&site.config(), to_alert, now);
        writes.jobs.extend(alert);
    }
    writes
}
