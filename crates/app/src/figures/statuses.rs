//! How many items stand where now.

use sluicegate_store::{CountName, Role, Status, Totals};

use crate::app::App;
use crate::site::Actor;
use crate::support::Result;

/// Reported items have no running total, so counting them must stop somewhere.
const MAX_REPORTED_COUNT: usize = 1000;

/// How many of a site's items are in each status.
pub struct StatusCounts(Totals);

impl StatusCounts {
    pub fn get(&self, status: Status) -> i64 {
        self.0.get(CountName::InStatus(status))
    }

    /// How many items the site has, tombstones included.
    pub fn total(&self) -> i64 {
        Status::ALL.iter().map(|&status| self.get(status)).sum()
    }
}

/// How many items are in each status.
pub async fn status_counts(app: &App, actor: &Actor) -> Result<StatusCounts> {
    actor.require(Role::Moderate)?;

    let totals = app.store.all_time_totals(actor.site.id).await?;
    Ok(StatusCounts(totals))
}

/// How many items have open reports, up to a thousand.
pub async fn reported_count(app: &App, actor: &Actor) -> Result<i64> {
    actor.require(Role::Moderate)?;

    let site = actor.site.id;
    Ok(app.store.reported_count(site, MAX_REPORTED_COUNT).await?)
}
