//! Reading the audit log and the delivery log.

use axum::Json;
use serde::Deserialize;
use sluicegate_app::delivery::{self, Delivery};
use sluicegate_app::moderation;
use sluicegate_store::{AuditFilter, JobId, SubjectType};
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::Api;
use super::resources::{AuditEntryResource, List, PageQuery};
use crate::State;
use crate::extract::{Caller, Path, Query};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(read_audit_log))
        .routes(routes!(list_deliveries))
        .routes(routes!(retry_delivery))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct AuditQuery {
    subject_type: Option<SubjectType>,
    /// Such as `user:admin`.
    actor: Option<String>,
}

/// Read the audit log
///
/// Everything but the arrival of submissions. Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/audit",
    tag = "site",
    params(AuditQuery, PageQuery),
    responses((status = 200, description = "A page", body = List<AuditEntryResource>)),
)]
async fn read_audit_log(
    shared: State,
    Caller(actor): Caller,
    Query(query): Query<AuditQuery>,
    Query(page): Query<PageQuery>,
) -> Reply<Json<List<AuditEntryResource>>> {
    let filter = AuditFilter {
        subject_type: query.subject_type,
        actor: query.actor,
    };
    let paging = page.paging()?;

    let entries = moderation::audit_log(&shared.app, &actor, &filter, paging).await?;
    Ok(Json(List::page(entries)))
}

/// Read the delivery log
///
/// Webhooks, alerts, callbacks and feedback of the last 30 days. Role: `admin`.
#[utoipa::path(
    get,
    path = "/v1/deliveries",
    tag = "site",
    params(PageQuery),
    responses((status = 200, description = "A page", body = List<Delivery>)),
)]
async fn list_deliveries(
    shared: State,
    Caller(actor): Caller,
    Query(page): Query<PageQuery>,
) -> Reply<Json<List<Delivery>>> {
    let paging = page.paging()?;

    let deliveries = delivery::deliveries(&shared.app, &actor, paging).await?;
    Ok(Json(List::page(deliveries)))
}

/// Send a delivery again
///
/// One that has failed, or that is waiting for its next try, is sent at once. Role: `admin`.
#[utoipa::path(
    post,
    path = "/v1/deliveries/{id}/retry",
    tag = "site",
    params(("id" = String, Path)),
    responses((status = 200, description = "The delivery, queued again", body = Delivery)),
)]
async fn retry_delivery(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<JobId>,
) -> Reply<Json<Delivery>> {
    let delivery = delivery::retry_delivery(&shared.app, &actor, &id).await?;
    Ok(Json(delivery))
}
