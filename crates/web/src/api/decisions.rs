//! Decisions on one submission or many.

use axum::Json;
use axum::http::HeaderMap;
use serde::{Deserialize, Serialize};
use sluicegate_app::Error;
use sluicegate_app::moderation::{self, Action, Decision};
use sluicegate_store::{Item, ItemId};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Api;
use super::resources::{ItemResource, ItemStatus, List};
use crate::State;
use crate::extract::{Caller, JsonBody, Path, idempotency_key};
use crate::problem::{Problem, Reply};

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(decide))
        .routes(routes!(decide_many))
}

/// Decide on a submission
///
/// An action that the status does not permit, or a stale `version`, gets 409. Role: `moderate`;
/// `admin` to erase or to end a legal hold.
#[utoipa::path(
    post,
    path = "/v1/submissions/{id}/decisions",
    tag = "moderation",
    params(
        ("id" = String, Path),
        (
            "Idempotency-Key" = Option<String>,
            Header,
            description = "A retry with the same key decides nothing twice",
        ),
    ),
    request_body = Decision,
    responses((status = 200, description = "The item as it now stands", body = ItemResource)),
)]
async fn decide(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ItemId>,
    headers: HeaderMap,
    JsonBody(decision): JsonBody<Decision>,
) -> Reply<Json<ItemResource>> {
    let decision = Decision {
        idempotency_key: idempotency_key(&headers),
        ..decision
    };

    let item = moderation::decide(&shared.app, &actor, &id, &decision).await?;
    Ok(Json(item.into()))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct BulkDecision {
    action: Action,
    #[serde(default)]
    reason: Option<String>,
    /// Up to 500.
    items: Vec<Target>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Target {
    id: String,
    #[serde(default)]
    version: Option<i64>,
}

/// Holds `item` or `error`.
#[derive(Serialize, ToSchema)]
struct BulkResult {
    id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    item: Option<ItemStatus>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Problem>,
}

impl BulkResult {
    fn new(id: String, outcome: Result<Item, Error>) -> Self {
        match outcome {
            Ok(item) => Self {
                id,
                item: Some(ItemStatus::from(&item)),
                error: None,
            },
            Err(error) => Self {
                id,
                item: None,
                error: Some(error.into()),
            },
        }
    }
}

/// Decide on many submissions
///
/// Each succeeds or fails alone. Role: as for one decision.
#[utoipa::path(
    post,
    path = "/v1/decisions",
    tag = "moderation",
    request_body = BulkDecision,
    responses((status = 200, description = "A result for each, in order", body = List<BulkResult>)),
)]
async fn decide_many(
    shared: State,
    Caller(actor): Caller,
    headers: HeaderMap,
    JsonBody(bulk): JsonBody<BulkDecision>,
) -> Reply<Json<List<BulkResult>>> {
    let decision = Decision {
        reason: bulk.reason,
        idempotency_key: idempotency_key(&headers),
        ..Decision::from(bulk.action)
    };
    let targets: Vec<moderation::Target> = bulk
        .items
        .into_iter()
        .map(|target| moderation::Target {
            id: ItemId::new(target.id),
            version: target.version,
        })
        .collect();

    let outcomes = moderation::decide_many(&shared.app, &actor, &targets, &decision).await?;

    let results: Vec<BulkResult> = targets
        .into_iter()
        .zip(outcomes)
        .map(|(target, outcome)| BulkResult::new(target.id.into(), outcome))
        .collect();
    Ok(Json(List::whole(results)))
}
