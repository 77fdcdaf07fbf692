//! What a moderator can look up about a submission: its history, earlier texts and near-copies.

use axum::Json;
use serde::Deserialize;
use sluicegate_app::moderation;
use sluicegate_store::{ItemId, Paging, Seq};
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::Api;
use super::resources::{AuditEntryResource, ItemResource, List, RevisionResource};
use crate::State;
use crate::extract::{Caller, Path, Query};
use crate::problem::Reply;

const REVISIONS_PER_PAGE: usize = 200;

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

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct RevisionsQuery {
    /// The `next` of the page before.
    #[param(value_type = Option<String>)]
    cursor: Option<Seq>,
}

/// List a submission's earlier texts
///
/// Oldest first. A page has up to 200, and fewer if they are very long. Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/submissions/{id}/revisions",
    tag = "moderation",
    params(("id" = String, Path), RevisionsQuery),
    responses((status = 200, description = "A page", body = List<RevisionResource>)),
)]
async fn list_revisions(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ItemId>,
    Query(query): Query<RevisionsQuery>,
) -> Reply<Json<List<RevisionResource>>> {
    let paging = Paging::oldest(REVISIONS_PER_PAGE).after(query.cursor);

    let revisions = moderation::revisions(&shared.app, &actor, &id, paging).await?;
    Ok(Json(List::page(revisions)))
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
