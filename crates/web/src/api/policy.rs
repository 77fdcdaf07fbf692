//! Tuning the policy, and rescanning under it.

use std::collections::BTreeMap;

use axum::Json;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use sluicegate_app::rescan::{NewScan, Scan};
use sluicegate_app::tuning::Replay;
use sluicegate_app::{Actor, App};
use sluicegate_engine::{Kind, Policy};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Api;
use super::resources::{List, PageQuery};
use crate::State;
use crate::extract::{Caller, JsonBody, Path, Query};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(read_policy, save_policy))
        .routes(routes!(replay_policy))
        .routes(routes!(revert_policy))
        .routes(routes!(start_scan, list_scans))
        .routes(routes!(read_scan))
}

#[derive(Serialize, ToSchema)]
struct PolicyInForce {
    /// The differences from the defaults. Export this, and import it with PUT.
    policy: Policy,
    /// Rises with each change to the policy, the settings or the lists.
    version: i64,
    /// Every kind with its settings resolved.
    kinds: BTreeMap<String, Kind>,
}

fn in_force(app: &App, actor: &Actor) -> Reply<Json<PolicyInForce>> {
    let (policy, version) = app.policy(actor)?;
    Ok(Json(PolicyInForce {
        policy,
        version,
        kinds: actor.site.config().engine.kinds().clone(),
    }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PolicyChange {
    /// Replaces the whole policy.
    policy: Policy,
    #[serde(default)]
    reason: Option<String>,
    /// The version that the change is based on; any other gets 409.
    #[serde(default)]
    version: Option<i64>,
}

/// Read the policy
///
/// Role: `moderate`.
#[utoipa::path(get, path = "/v1/policy", tag = "tuning", responses((status = 200, description = "The policy", body = PolicyInForce)))]
async fn read_policy(shared: State, Caller(actor): Caller) -> Reply<Json<PolicyInForce>> {
    in_force(&shared.app, &actor)
}

/// Replace the policy
///
/// It applies at once, and the change is audited. Role: `admin`.
#[utoipa::path(put, path = "/v1/policy", tag = "tuning", request_body = PolicyChange,
    responses((status = 200, description = "The new policy", body = PolicyInForce)))]
async fn save_policy(
    shared: State,
    Caller(actor): Caller,
    JsonBody(change): JsonBody<PolicyChange>,
) -> Reply<Json<PolicyInForce>> {
    shared
        .app
        .save_policy(
            &actor,
            change.policy,
            &change.reason.unwrap_or_default(),
            change.version,
        )
        .await?;
    in_force(&shared.app, &actor)
}

/// Try a policy on the site's history
///
/// Judges the last 10,000 labelled items under both policies, and saves nothing. Role: `admin`.
#[utoipa::path(post, path = "/v1/policy/replay", tag = "tuning", request_body = PolicyChange,
    responses((status = 200, description = "What would have been judged differently", body = Replay)))]
async fn replay_policy(
    shared: State,
    Caller(actor): Caller,
    JsonBody(change): JsonBody<PolicyChange>,
) -> Reply<Json<Replay>> {
    Ok(Json(shared.app.replay_policy(&actor, change.policy).await?))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Reversion {
    /// The id of an entry in `/v1/audit?subject_type=policy`.
    change: i64,
}

/// Go back to the policy from before a change
///
/// Role: `admin`.
#[utoipa::path(post, path = "/v1/policy/revert", tag = "tuning", request_body = Reversion,
    responses((status = 200, description = "The policy that now applies", body = PolicyInForce)))]
async fn revert_policy(
    shared: State,
    Caller(actor): Caller,
    JsonBody(reversion): JsonBody<Reversion>,
) -> Reply<Json<PolicyInForce>> {
    shared.app.revert_policy(&actor, reversion.change).await?;
    in_force(&shared.app, &actor)
}

/// Rescan stored items under today's rules
///
/// In the background. It passes over every item that a person has decided on. Role: `moderate`.
#[utoipa::path(post, path = "/v1/scans", tag = "tuning", request_body = NewScan,
    responses((status = 202, description = "The scan is queued", body = Scan)))]
async fn start_scan(
    shared: State,
    Caller(actor): Caller,
    JsonBody(scan): JsonBody<NewScan>,
) -> Reply<(StatusCode, Json<Scan>)> {
    Ok((
        StatusCode::ACCEPTED,
        Json(shared.app.start_scan(&actor, scan).await?),
    ))
}

/// List scans
///
/// Those of the last 30 days. Role: `moderate`.
#[utoipa::path(get, path = "/v1/scans", tag = "tuning", params(PageQuery), responses((status = 200, description = "A page", body = List<Scan>)))]
async fn list_scans(
    shared: State,
    Caller(actor): Caller,
    Query(page): Query<PageQuery>,
) -> Reply<Json<List<Scan>>> {
    Ok(List::page(shared.app.scans(&actor, page.paging()?).await?))
}

/// Read a scan's progress
///
/// Role: `moderate`.
#[utoipa::path(get, path = "/v1/scans/{id}", tag = "tuning", params(("id" = String, Path)),
    responses((status = 200, description = "The scan", body = Scan)))]
async fn read_scan(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<String>,
) -> Reply<Json<Scan>> {
    Ok(Json(shared.app.scan(&actor, &id).await?))
}
