//! The site as a whole: its name, its health and its figures.

use axum::Json;
use serde::{Deserialize, Serialize};
use sluicegate_app::figures::{self, Stats, Warning};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Api;
use crate::State;
use crate::extract::{Caller, Query};
use crate::problem::Reply;

const DEFAULT_STATS_DAYS: u32 = 30;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(read_site))
        .routes(routes!(read_stats))
}

#[derive(Serialize, ToSchema)]
struct Site {
    name: String,
    /// For the widget's `data-site`.
    public_key: String,
    /// The checks that seem to be failing.
    warnings: Vec<Warning>,
}

/// Read the key's site
///
/// Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/site",
    tag = "site",
    responses((status = 200, description = "The site", body = Site)),
)]
async fn read_site(shared: State, Caller(actor): Caller) -> Reply<Json<Site>> {
    let warnings = figures::warnings(&shared.app, &actor).await?;
    let config = actor.site.config();

    Ok(Json(Site {
        name: config.record.name.clone(),
        public_key: config.record.public_key.clone(),
        warnings,
    }))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct StatsQuery {
    /// 30 unless given.
    #[param(minimum = 1, maximum = 366)]
    days: Option<u32>,
}

/// Read the figures
///
/// Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/stats",
    tag = "site",
    params(StatsQuery),
    responses((status = 200, description = "The figures", body = Stats)),
)]
async fn read_stats(
    shared: State,
    Caller(actor): Caller,
    Query(query): Query<StatsQuery>,
) -> Reply<Json<Stats>> {
    let days = query.days.unwrap_or(DEFAULT_STATS_DAYS);

    let stats = figures::stats(&shared.app, &actor, days).await?;
    Ok(Json(stats))
}
