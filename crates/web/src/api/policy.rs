//! Reading, trying and changing the policy.

use std::collections::BTreeMap;

use axum::Json;
use serde::{Deserialize, Serialize};
use sluicegate_app::Actor;
use sluicegate_app::admin::{self, Replay, VersionedPolicy};
use sluicegate_engine::{Kind, Policy};
use sluicegate_store::AuditId;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Api;
use crate::State;
use crate::extract::{Caller, JsonBody};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(read_policy, save_policy))
        .routes(routes!(replay_policy))
        .routes(routes!(revert_policy))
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

fn policy_in_force(actor: &Actor) -> Reply<PolicyInForce> {
    let VersionedPolicy { policy, version } = admin::policy(actor)?;
    let kinds = actor.site.config().engine.kinds().clone();

    Ok(PolicyInForce {
        policy,
        version,
        kinds,
    })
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
#[utoipa::path(
    get,
    path = "/v1/policy",
    tag = "tuning",
    responses((status = 200, description = "The policy", body = PolicyInForce)),
)]
async fn read_policy(Caller(actor): Caller) -> Reply<Json<PolicyInForce>> {
    let in_force = policy_in_force(&actor)?;
    Ok(Json(in_force))
}

/// Replace the policy
///
/// It applies at once, and the change is audited. Role: `admin`.
#[utoipa::path(
    put,
    path = "/v1/policy",
    tag = "tuning",
    request_body = PolicyChange,
    responses((status = 200, description = "The new policy", body = PolicyInForce)),
)]
async fn save_policy(
    shared: State,
    Caller(actor): Caller,
    JsonBody(change): JsonBody<PolicyChange>,
) -> Reply<Json<PolicyInForce>> {
    let reason = change.reason.unwrap_or_default();
    admin::save_policy(&shared.app, &actor, change.policy, &reason, change.version).await?;

    let in_force = policy_in_force(&actor)?;
    Ok(Json(in_force))
}

/// Try a policy on the site's history
///
/// Judges the last 10,000 labelled items under both policies, and saves nothing. Role: `admin`.
#[utoipa::path(
    post,
    path = "/v1/policy/replay",
    tag = "tuning",
    request_body = PolicyChange,
    responses(
        (status = 200, description = "What would have been judged differently", body = Replay),
    ),
)]
async fn replay_policy(
    shared: State,
    Caller(actor): Caller,
    JsonBody(change): JsonBody<PolicyChange>,
) -> Reply<Json<Replay>> {
    let replay = admin::replay_policy(&shared.app, &actor, change.policy).await?;
    Ok(Json(replay))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Reversion {
    /// The id of an entry in `/v1/audit?subject_type=policy`.
    #[schema(value_type = i64)]
    change: AuditId,
}

/// Go back to the policy from before a change
///
/// Role: `admin`.
#[utoipa::path(
    post,
    path = "/v1/policy/revert",
    tag = "tuning",
    request_body = Reversion,
    responses((status = 200, description = "The policy that now applies", body = PolicyInForce)),
)]
async fn revert_policy(
    shared: State,
    Caller(actor): Caller,
    JsonBody(reversion): JsonBody<Reversion>,
) -> Reply<Json<PolicyInForce>> {
    admin::revert_policy(&shared.app, &actor, reversion.change).await?;

    let in_force = policy_in_force(&actor)?;
    Ok(Json(in_force))
}
