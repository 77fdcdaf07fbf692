//! What the widget calls from a visitor's browser: with the site's public key, and from its own origins only.

use std::sync::Arc;

use axum::Json;
use axum::extract::Request;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::options;
use serde::Serialize;
use sluicegate_app::screening::Advice;
use sluicegate_app::{DEMO_KEY, Error, Site};
use sluicegate_engine::Submission;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Api;
use crate::extract::{Path, header_text};
use crate::problem::Reply;
use crate::visitor::Visitor;
use crate::{Routes, State, body};

const LARGEST_DRAFT: usize = 32 << 10;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(issue_token))
        .routes(routes!(advise))
}

pub(super) fn preflight_routes() -> Routes {
    Routes::new()
        .route("/v1/public/{site}/token", options(preflight))
        .route("/v1/public/{site}/advice", options(preflight))
}

/// Answers with `reply`, readable by the calling page, if that page is the site's own.
async fn for_own_origin<R: IntoResponse>(
    shared: &State,
    key: &str,
    headers: &HeaderMap,
    reply: impl AsyncFnOnce(Arc<Site>) -> Reply<R>,
) -> Reply<Response> {
    let (site, origin) = (
        shared.app.site_with_public_key(key).await?,
        header_text(headers, header::ORIGIN),
    );
    // The demonstration form is served from here, and needs no permission to read a reply.
    let is_demo = key == DEMO_KEY;
    if !is_demo && !site.config().settings().has_origin_of(origin) {
        return Err(Error::Forbidden(
            "the page's origin is not among the site's origins".to_owned(),
        )
        .into());
    }
    let allowed = (!is_demo).then_some([(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin)]);
    Ok((
        allowed,
        [
            (header::VARY, "Origin"),
            (header::CACHE_CONTROL, "no-store"),
        ],
        reply(site).await,
    )
        .into_response())
}

async fn preflight(shared: State, Path(key): Path<String>, headers: HeaderMap) -> Reply<Response> {
    let allowed = [
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "content-type"),
        (header::ACCESS_CONTROL_MAX_AGE, "3600"),
    ];
    for_own_origin(&shared, &key, &headers, async |_| {
        Ok((StatusCode::NO_CONTENT, allowed))
    })
    .await
}

#[derive(Serialize, ToSchema)]
struct Token {
    /// Send as `form.token`. It works once.
    token: String,
}

/// Get a form token
#[utoipa::path(post, path = "/v1/public/{site}/token", tag = "browsers", security(()),
    params(("site" = String, Path, description = "The site's public key")),
    responses((status = 200, description = "A token that tells when the form was opened", body = Token)))]
async fn issue_token(
    shared: State,
    Path(key): Path<String>,
    Visitor(visitor): Visitor,
    headers: HeaderMap,
) -> Reply<Response> {
    let issue = async |site: Arc<Site>| {
        Ok(Json(Token {
            token: shared.app.form_token(&site, visitor).await?,
        }))
    };
    for_own_origin(&shared, &key, &headers, issue).await
}

/// Get advice on a draft
///
/// In plain words, and never the score. The draft is at most 32 KiB.
#[utoipa::path(post, path = "/v1/public/{site}/advice", tag = "browsers", security(()), request_body = Submission,
    params(("site" = String, Path, description = "The site's public key")),
    responses((status = 200, description = "What to improve", body = Advice)))]
async fn advise(
    shared: State,
    Path(key): Path<String>,
    Visitor(visitor): Visitor,
    request: Request,
) -> Reply<Response> {
    let (parts, draft) = request.into_parts();
    let app = &shared.app;
    let advise = async move |site: Arc<Site>| {
        let draft: Submission = body::parse_json(&body::read(draft, LARGEST_DRAFT).await?)?;
        Ok(Json(app.advise(&site, visitor, &draft).await?))
    };
    for_own_origin(&shared, &key, &parts.headers, advise).await
}
