//! The site as a whole: its figures, logs and settings.

use axum::Json;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use sluicegate_app::health::Warning;
use sluicegate_app::outbox::Delivery;
use sluicegate_app::settings::Settings;
use sluicegate_app::stats::Stats;
use sluicegate_store::{AuditFilter, SubjectType};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Api;
use super::resources::{AuditEntryResource, List, PageQuery};
use crate::State;
use crate::extract::{Caller, JsonBody, Query};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(read_site))
        .routes(routes!(read_stats))
        .routes(routes!(read_audit_log))
        .routes(routes!(read_settings, save_settings))
        .routes(routes!(rotate_form_secret))
        .routes(routes!(list_deliveries))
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
#[utoipa::path(get, path = "/v1/site", tag = "site", responses((status = 200, description = "The site", body = Site)))]
async fn read_site(shared: State, Caller(actor): Caller) -> Reply<Json<Site>> {
    let (warnings, config) = (shared.app.warnings(&actor).await?, actor.site.config());
    Ok(Json(Site {
        name: config.record.name.clone(),
        public_key: config.record.public_key.clone(),
        warnings,
    }))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Span {
    /// 30 unless given.
    #[param(minimum = 1, maximum = 366)]
    days: Option<u32>,
}

/// Read the figures
///
/// Role: `moderate`.
#[utoipa::path(get, path = "/v1/stats", tag = "site", params(Span), responses((status = 200, description = "The figures", body = Stats)))]
async fn read_stats(
    shared: State,
    Caller(actor): Caller,
    Query(span): Query<Span>,
) -> Reply<Json<Stats>> {
    Ok(Json(
        shared.app.stats(&actor, span.days.unwrap_or(30)).await?,
    ))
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
#[utoipa::path(get, path = "/v1/audit", tag = "site", params(AuditQuery, PageQuery),
    responses((status = 200, description = "A page", body = List<AuditEntryResource>)))]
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
    Ok(List::page(
        shared
            .app
            .audit_log(&actor, &filter, page.paging()?)
            .await?,
    ))
}

/// Read the settings
///
/// With their secrets. Role: `admin`.
#[utoipa::path(get, path = "/v1/settings", tag = "site", responses((status = 200, description = "The settings", body = Settings)))]
async fn read_settings(shared: State, Caller(actor): Caller) -> Reply<Json<Settings>> {
    Ok(Json(shared.app.settings(&actor)?))
}

/// Replace the settings
///
/// Role: `admin`.
#[utoipa::path(put, path = "/v1/settings", tag = "site", request_body = Settings,
    responses((status = 200, description = "The settings, with any secrets that were made", body = Settings)))]
async fn save_settings(
    shared: State,
    Caller(actor): Caller,
    JsonBody(settings): JsonBody<Settings>,
) -> Reply<Json<Settings>> {
    Ok(Json(shared.app.save_settings(&actor, settings).await?))
}

/// Rotate the secret that signs form tokens
///
/// Forms that are open go on working. Role: `admin`.
#[utoipa::path(post, path = "/v1/settings/rotate-form-secret", tag = "site", responses((status = 204, description = "It is rotated")))]
async fn rotate_form_secret(shared: State, Caller(actor): Caller) -> Reply<StatusCode> {
    shared.app.rotate_form_secret(&actor).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Read the delivery log
///
/// Webhooks, alerts, callbacks and feedback of the last 30 days. Role: `admin`.
#[utoipa::path(get, path = "/v1/deliveries", tag = "site", params(PageQuery),
    responses((status = 200, description = "A page", body = List<Delivery>)))]
async fn list_deliveries(
    shared: State,
    Caller(actor): Caller,
    Query(page): Query<PageQuery>,
) -> Reply<Json<List<Delivery>>> {
    Ok(List::page(
        shared.app.deliveries(&actor, page.paging()?).await?,
    ))
}
