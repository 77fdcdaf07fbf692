//! Filing and reading visitors' reports.

use axum::Json;
use axum::http::StatusCode;
use serde::Serialize;
use sluicegate_app::moderation::{self, NewReport};
use sluicegate_store::{ItemId, ReportStatus, Timestamp};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Api;
use super::resources::{ItemStatus, List, ReportWithRecordResource};
use crate::State;
use crate::extract::{Caller, JsonBody, Path};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new().routes(routes!(create_report, list_reports))
}

#[derive(Serialize, ToSchema)]
struct Receipt {
    id: i64,
    status: ReportStatus,
    created_at: Timestamp,
    /// Where the item stands after this report.
    submission: ItemStatus,
}

/// Report a submission
///
/// Enough reports suspend an approved item. Role: `submit`.
#[utoipa::path(
    post,
    path = "/v1/submissions/{id}/reports",
    tag = "screening",
    params(("id" = String, Path)),
    request_body = NewReport,
    responses(
        (status = 201, description = "The report is stored", body = Receipt),
        (status = 200, description = "This reporter had already reported the item", body = Receipt),
    ),
)]
async fn create_report(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ItemId>,
    JsonBody(new_report): JsonBody<NewReport>,
) -> Reply<(StatusCode, Json<Receipt>)> {
    let filed = moderation::file_report(&shared.app, &actor, &id, new_report).await?;

    let status = if filed.is_new {
        StatusCode::CREATED
    } else {
        StatusCode::OK
    };
    let receipt = Receipt {
        id: filed.report.seq.get(),
        status: filed.report.status,
        created_at: filed.report.created_at,
        submission: ItemStatus::from(&filed.item),
    };
    Ok((status, Json(receipt)))
}

/// List a submission's reports
///
/// Each with its reporter's record. Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/submissions/{id}/reports",
    tag = "moderation",
    params(("id" = String, Path)),
    responses(
        (
            status = 200,
            description = "Every report, oldest first",
            body = List<ReportWithRecordResource>,
        ),
    ),
)]
async fn list_reports(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ItemId>,
) -> Reply<Json<List<ReportWithRecordResource>>> {
    let reports = moderation::reports_on(&shared.app, &actor, &id).await?;
    Ok(Json(List::whole(reports)))
}
