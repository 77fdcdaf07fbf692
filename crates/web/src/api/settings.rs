//! Reading and changing the site's settings.

use axum::Json;
use axum::http::StatusCode;
use sluicegate_app::admin;
use sluicegate_app::settings::Settings;
use utoipa_axum::routes;

use super::Api;
use crate::State;
use crate::extract::{Caller, JsonBody};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(read_settings, save_settings))
        .routes(routes!(rotate_form_secret))
}

/// Read the settings
///
/// With their secrets. Role: `admin`.
#[utoipa::path(
    get,
    path = "/v1/settings",
    tag = "site",
    responses((status = 200, description = "The settings", body = Settings)),
)]
async fn read_settings(Caller(actor): Caller) -> Reply<Json<Settings>> {
    let settings = admin::settings(&actor)?;
    Ok(Json(settings))
}

/// Replace the settings
///
/// Role: `admin`.
#[utoipa::path(
    put,
    path = "/v1/settings",
    tag = "site",
    request_body = Settings,
    responses(
        (
            status = 200,
            description = "The settings, with any secrets that were made",
            body = Settings,
        ),
    ),
)]
async fn save_settings(
    shared: State,
    Caller(actor): Caller,
    JsonBody(settings): JsonBody<Settings>,
) -> Reply<Json<Settings>> {
    let saved = admin::save_settings(&shared.app, &actor, settings).await?;
    Ok(Json(saved))
}

/// Rotate the secret that signs form tokens
///
/// Forms that are open go on working. Role: `admin`.
#[utoipa::path(
    post,
    path = "/v1/settings/rotate-form-secret",
    tag = "site",
    responses((status = 204, description = "It is rotated")),
)]
async fn rotate_form_secret(shared: State, Caller(actor): Caller) -> Reply<StatusCode> {
    admin::rotate_form_secret(&shared.app, &actor).await?;
    Ok(StatusCode::NO_CONTENT)
}
