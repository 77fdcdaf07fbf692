//! Health, metrics and the API's reference.

use std::sync::Arc;

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::get;
use utoipa_swagger_ui::Config;

use crate::extract::Path;
use crate::{Options, Routes, State, api};

/// Swagger UI sets styles from script, and draws its icons as data.
const REFERENCE_POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";

pub(crate) fn routes(options: &Options) -> Routes {
    let prefix = &options.prefix;
    let config = Arc::new(
        Config::from(format!("{prefix}/openapi.json"))
            .validator_url("none")
            .use_base_layout(),
    );
    let (index, for_index) = (format!("{prefix}/docs/"), Arc::clone(&config));
    Routes::new()
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(readiness))
        .route("/metrics", get(metrics))
        .route(
            "/openapi.json",
            get(async |shared: State| Json(api::openapi(&shared.options.prefix))),
        )
        .route("/docs", get(async move || Redirect::to(&index)))
        .route(
            "/docs/",
            get(async move || reference("index.html", for_index)),
        )
        .route(
            "/docs/{file}",
            get(async move |Path(file): Path<String>| reference(&file, config)),
        )
}

async fn readiness(shared: State) -> impl IntoResponse {
    let readiness = shared.app.readiness().await;
    (
        if readiness.database {
            StatusCode::OK
        } else {
            StatusCode::SERVICE_UNAVAILABLE
        },
        Json(readiness),
    )
}

async fn metrics(shared: State) -> impl IntoResponse {
    (
        [(
            header::CONTENT_TYPE,
            "application/openmetrics-text; version=1.0.0; charset=utf-8",
        )],
        shared.metrics.encode(),
    )
}

fn reference(file: &str, config: Arc<Config<'static>>) -> Response {
    let Ok(Some(file)) = utoipa_swagger_ui::serve(file, config) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let headers = [
        (header::CONTENT_TYPE, file.content_type.as_str()),
        (header::CONTENT_SECURITY_POLICY, REFERENCE_POLICY),
    ];
    let encoding = file
        .gzpipped
        .then_some([(header::CONTENT_ENCODING, "gzip")]);
    (headers, encoding, file.bytes.into_owned()).into_response()
}
