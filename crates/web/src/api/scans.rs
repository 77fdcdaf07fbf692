//! Rescanning stored items in the background.

use axum::Json;
use axum::http::StatusCode;
use sluicegate_app::flows::rescan::{self, NewScan, Scan};
use sluicegate_store::JobId;
use utoipa_axum::routes;

use super::Api;
use super::resources::{List, PageQuery};
use crate::State;
use crate::extract::{Caller, JsonBody, Path, Query};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(start_scan, list_scans))
        .routes(routes!(read_scan))
}

/// Rescan stored items under today's rules
///
/// In the background. It passes over every item that a person has decided on. Role: `moderate`.
#[utoipa::path(
    post,
    path = "/v1/scans",
    tag = "tuning",
    request_body = NewScan,
    responses((status = 202, description = "The scan is queued", body = Scan)),
)]
async fn start_scan(
    shared: State,
    Caller(actor): Caller,
    JsonBody(new_scan): JsonBody<NewScan>,
) -> Reply<(StatusCode, Json<Scan>)> {
    let scan = rescan::start_scan(&shared.app, &actor, new_scan).await?;
    Ok((StatusCode::ACCEPTED, Json(scan)))
}

/// List scans
///
/// Those of the last 30 days. Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/scans",
    tag = "tuning",
    params(PageQuery),
    responses((status = 200, description = "A page", body = List<Scan>)),
)]
async fn list_scans(
    shared: State,
    Caller(actor): Caller,
    Query(page): Query<PageQuery>,
) -> Reply<Json<List<Scan>>> {
    let paging = page.paging()?;

    let scans = rescan::scans(&shared.app, &actor, paging).await?;
    Ok(Json(List::page(scans)))
}

/// Read a scan's progress
///
/// Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/scans/{id}",
    tag = "tuning",
    params(("id" = String, Path)),
    responses((status = 200, description = "The scan", body = Scan)),
)]
async fn read_scan(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<JobId>,
) -> Reply<Json<Scan>> {
    let scan = rescan::scan(&shared.app, &actor, &id).await?;
    Ok(Json(scan))
}
