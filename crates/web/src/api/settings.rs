//! Reading and changing the site's settings.

use axum::Json;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use serde::Deserialize;
use serde_json::Value;
use sluicegate_app::admin;
use sluicegate_app::settings::Settings;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Api;
use crate::State;
use crate::body::invalid_at;
use crate::extract::{Caller, JsonBody, header_text};
use crate::problem::{Problem, Reply};

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(read_settings, save_settings))
        .routes(routes!(rotate_form_secret))
}

/// Read the settings
///
/// With their secrets. The `ETag` header holds their version. Role: `admin`.
#[utoipa::path(
    get,
    path = "/v1/settings",
    tag = "site",
    responses((status = 200, description = "The settings", body = Settings)),
)]
async fn read_settings(Caller(actor): Caller) -> Reply<impl IntoResponse> {
    let version = admin::settings_version(&actor);
    let settings = admin::settings(&actor)?;
    Ok(([(header::ETAG, format!("\"{version}\""))], Json(settings)))
}

#[derive(Deserialize, ToSchema)]
struct NewSettings {
    #[serde(flatten)]
    #[schema(value_type = Settings)]
    settings: Value,
    /// The version that was changed; any other gets 409. `If-Match` can give it too.
    version: Option<i64>,
}

/// The version in an `If-Match` header, if there is one.
fn version_to_match(headers: &HeaderMap) -> Reply<Option<i64>> {
    let tag = header_text(headers, header::IF_MATCH);
    if matches!(tag, "" | "*") {
        return Ok(None);
    }

    let version = tag.trim_start_matches("W/").trim_matches('"').parse();
    let version = version.map_err(|_| Problem::invalid("If-Match", "is not the settings' ETag"))?;
    Ok(Some(version))
}

/// Replace the settings
///
/// Role: `admin`.
#[utoipa::path(
    put,
    path = "/v1/settings",
    tag = "site",
    request_body = NewSettings,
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
    headers: HeaderMap,
    JsonBody(new): JsonBody<NewSettings>,
) -> Reply<Json<Settings>> {
    // In a second step, because a flattened struct would neither refuse nor name a bad field.
    let settings =
        serde_path_to_error::deserialize(new.settings).map_err(|error| invalid_at(&error))?;
    let version = new.version.or(version_to_match(&headers)?);

    let saved = admin::save_settings(&shared.app, &actor, settings, version).await?;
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
