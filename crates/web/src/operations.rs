//! The routes for operators: health, metrics and the API's reference.

use std::sync::Arc;

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::get;
use sluicegate_app::figures;
use utoipa::openapi::OpenApi;
use utoipa_swagger_ui::Config;

use crate::extract::Path;
use crate::{Options, Routes, State, api};

/// Answers for as long as the process runs, whatever the state of the database.
pub(crate) const LIVENESS_PATH: &str = "/healthz";

const OPENMETRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// Swagger UI sets styles from script, and draws its icons from `data:` URLs.
const REFERENCE_SECURITY_POLICY: &str = "default-src 'self'; \
                                         style-src 'self' 'unsafe-inline'; \
                                         img-src 'self' data:; \
                                         frame-ancestors 'none'";

pub(crate) fn routes(options: &Options) -> Routes {
    let mut routes = Routes::new();
    if !options.no_metrics {
        routes = routes.route("/metrics", get(metrics));
    }

    routes
        .route(LIVENESS_PATH, get(async || "ok\n"))
        .route("/readyz", get(readiness))
        .route("/openapi.json", get(openapi_document))
        .merge(reference_routes(&options.prefix))
}

async fn readiness(shared: State) -> impl IntoResponse {
    let readiness = figures::readiness(&shared.app).await;

    let status = if readiness.database {
        StatusCode::OK
    } else {
        StatusCode::SERVICE_UNAVAILABLE
    };
    (status, Json(readiness))
}

async fn metrics(shared: State) -> impl IntoResponse {
    let headers = [(header::CONTENT_TYPE, OPENMETRICS)];
    (headers, shared.metrics.encode())
}

async fn openapi_document(shared: State) -> Json<OpenApi> {
    Json(api::openapi(&shared.options.prefix))
}

/// Swagger UI, showing the OpenAPI document.
fn reference_routes(prefix: &str) -> Routes {
    // The default validator is a third party's service, which the browser would call.
    let config = Config::from(format!("{prefix}/openapi.json"))
        .validator_url("none")
        .use_base_layout();
    let config = Arc::new(config);

    // The page names its files by relative URLs, which resolve only after the final slash.
    let index_url = format!("{prefix}/docs/");
    let redirect = async move || Redirect::to(&index_url);

    let index_config = Arc::clone(&config);
    let index = async move || reference_file("index.html", index_config);
    let file = async move |Path(name): Path<String>| reference_file(&name, config);

    Routes::new()
        .route("/docs", get(redirect))
        .route("/docs/", get(index))
        .route("/docs/{file}", get(file))
}

fn reference_file(name: &str, config: Arc<Config<'static>>) -> Response {
    let file = match utoipa_swagger_ui::serve(name, config) {
        Ok(Some(file)) => file,
        Ok(None) => return StatusCode::NOT_FOUND.into_response(),
        Err(error) => {
            tracing::error!(%error, name, "could not prepare a file of the API reference");
            return StatusCode::NOT_FOUND.into_response();
        }
    };

    let headers = [
        (header::CONTENT_TYPE, file.content_type.as_str()),
        (header::CONTENT_SECURITY_POLICY, REFERENCE_SECURITY_POLICY),
    ];
    let encoding = file
        .gzpipped
        .then_some([(header::CONTENT_ENCODING, "gzip")]);
    (headers, encoding, file.bytes.into_owned()).into_response()
}
