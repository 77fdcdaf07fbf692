//! Removes old tombstones and audit entries, for an operator who has asked for that.

use sluicegate_store::{CountName, SiteId, Status, Timestamp, Writes};

use super::state::Ledger;
use crate::support::Result;

/// Few enough not to keep other writers waiting for long.
const TOMBSTONES_PER_TRANSACTION: usize = 200;

/// An item or an account that still exists keeps its history.
pub(crate) async fn prune_older_than(
    ledger: &Ledger,
    site: SiteId,
    before: Timestamp,
) -> Result<()> {
    loop {
        let transaction = ledger.store.begin().await?;
        let removed = transaction
            .remove_tombstones(site, before, TOMBSTONES_PER_TRANSACTION)
            .await?;
        let is_last_batch = removed < TOMBSTONES_PER_TRANSACTION;
        if is_last_batch {
            transaction.remove_site_changes(site, before).await?;
        }

        let mut writes = Writes::default();
        let erased = CountName::InStatus(Status::Erased);
        writes.counts.add_all_time(site, erased, -(removed as i64));
        ledger.commit_with(transaction, writes).await?;

        if is_last_batch {
            return Ok(());
        }
    }
}
