//! What a moderator can look up about a submission: its history, earlier texts and near-copies.

use axum::Json;
use sluicegate_app::moderation;
use sluicegate_store::ItemId;
use utoipa_axum::routes;

use super::Api;
use super::resources::{AuditEntryResource, ItemResource, List, RevisionResource};
use crate::State;
use crate::extract::{Caller, Path};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(read_history))
        .routes(routes!(list_revisions))
        .routes(routes!(list_similar))
}

/// Read a submission's history
///
/// Oldest first. Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/submissions/{id}/audit",
    tag = "moderation",
    params(("id" = String, Path)),
    responses((status = 200, description = "Every entry", body = List<AuditEntryResource>)),
)]
async fn read_history(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ItemId>,
) -> Reply<Json<List<AuditEntryResource>>> {
    let entries = moderation::history(&shared.app, &actor, &id).await?;
    Ok(Json(List::whole(entries)))
}

/// List a submission's earlier texts
///
/// Oldest first. Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/submissions/{id}/revisions",
    tag = "moderation",
    params(("id" = String, Path)),
    responses((status = 200, description = "Every earlier text", body = List<RevisionResource>)),
)]
async fn list_revisions(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ItemId>,
) -> Reply<Json<List<RevisionResource>>> {
    let revisions = moderation::revisions(&shared.app, &actor, &id).await?;
    Ok(Json(List::whole(revisions)))
}

/// List a submission's near-copies
///
/// Up to 499 among the site's last 20,000 submissions. Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/submissions/{id}/similar",
    tag = "moderation",
    params(("id" = String, Path)),
    responses((status = 200, description = "The copies, newest first", body = List<ItemResource>)),
)]
async fn list_similar(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ItemId>,
) -> Reply<Json<List<ItemResource>>> {
    let items = moderation::similar(&shared.app, &actor, &id).await?;
    Ok(Json(List::whole(items)))
}
