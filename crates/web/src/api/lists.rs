//! The allow and deny lists.

use axum::Json;
use axum::http::StatusCode;
use sluicegate_app::admin::{self, NewListEntry};
use sluicegate_store::ListEntryId;
use utoipa_axum::routes;

use super::Api;
use super::resources::{List, ListEntryResource};
use crate::State;
use crate::extract::{Caller, JsonBody, Path};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(list_entries, add_entry))
        .routes(routes!(remove_entry))
}

/// List the allow and deny entries
///
/// Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/lists",
    tag = "tuning",
    responses(
        (
            status = 200,
            description = "Every entry, expired ones too",
            body = List<ListEntryResource>,
        ),
    ),
)]
async fn list_entries(
    shared: State,
    Caller(actor): Caller,
) -> Reply<Json<List<ListEntryResource>>> {
    let entries = admin::list_entries(&shared.app, &actor).await?;
    Ok(Json(List::whole(entries)))
}

/// Add an entry
///
/// Role: `moderate`.
#[utoipa::path(
    post,
    path = "/v1/lists",
    tag = "tuning",
    request_body = NewListEntry,
    responses((status = 201, description = "It applies from now", body = ListEntryResource)),
)]
async fn add_entry(
    shared: State,
    Caller(actor): Caller,
    JsonBody(new_entry): JsonBody<NewListEntry>,
) -> Reply<(StatusCode, Json<ListEntryResource>)> {
    let entry = admin::add_list_entry(&shared.app, &actor, new_entry).await?;
    Ok((StatusCode::CREATED, Json(entry.into())))
}

/// Remove an entry
///
/// Role: `moderate`.
#[utoipa::path(
    delete,
    path = "/v1/lists/{id}",
    tag = "tuning",
    params(("id" = i64, Path)),
    responses((status = 204, description = "It is gone")),
)]
async fn remove_entry(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ListEntryId>,
) -> Reply<StatusCode> {
    admin::remove_list_entry(&shared.app, &actor, id).await?;
    Ok(StatusCode::NO_CONTENT)
}
