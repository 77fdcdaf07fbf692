//! What the widget calls from a visitor's browser.
//!
//! These routes take the site's public key, which is no secret, and so answer only pages on the
//! site's own origins.

use std::net::IpAddr;
use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::Request;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::options;
use serde::Serialize;
use sluicegate_app::access::{self, DEMO_KEY};
use sluicegate_app::screening::{self, Advice};
use sluicegate_app::{Error, Site};
use sluicegate_engine::Submission;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Api;
use crate::body::KIB;
use crate::extract::{Path, header_text};
use crate::problem::Reply;
use crate::visitor::Visitor;
use crate::{Routes, State, body};

const MAX_DRAFT_BYTES: usize = 32 * KIB;
/// How long a browser may remember the answer to a preflight request.
const PREFLIGHT_MAX_AGE_SECONDS: &str = "3600";

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(issue_token))
        .routes(routes!(advise))
}

/// These stand apart from [`routes()`], to keep them out of the OpenAPI document.
pub(super) fn preflight_routes() -> Routes {
    Routes::new()
        .route("/v1/public/{site}/token", options(preflight))
        .route("/v1/public/{site}/advice", options(preflight))
}

/// A page that may call a site's public routes.
struct CallingPage<'a> {
    site: Arc<Site>,
    /// The origin that may read the reply. The demonstration form is served from here, and so needs
    /// no such permission.
    allowed_origin: Option<&'a str>,
}

impl<'a> CallingPage<'a> {
    /// Finds the site, and refuses a page that is not on one of its origins.
    async fn verify(shared: &State, public_key: &str, headers: &'a HeaderMap) -> Reply<Self> {
        let site = access::site_with_public_key(&shared.app, public_key).await?;
        if public_key == DEMO_KEY {
            return Ok(Self {
                site,
                allowed_origin: None,
            });
        }

        let origin = header_text(headers, header::ORIGIN);
        if !site.config().settings().has_origin_of(origin) {
            let reason = "the page's origin is not among the site's origins";
            return Err(Error::Forbidden(reason.to_owned()).into());
        }

        Ok(Self {
            site,
            allowed_origin: Some(origin),
        })
    }

    /// Lets the page read `reply`. Errors go through here too, or the browser would hide them.
    fn respond(&self, reply: impl IntoResponse) -> Response {
        let permission = self
            .allowed_origin
            .map(|origin| [(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin)]);
        let caching = [
            (header::VARY, "Origin"),
            (header::CACHE_CONTROL, "no-store"),
        ];

        (permission, caching, reply).into_response()
    }
}

async fn preflight(shared: State, Path(key): Path<String>, headers: HeaderMap) -> Reply<Response> {
    let page = CallingPage::verify(&shared, &key, &headers).await?;

    let permissions = [
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "content-type"),
        (header::ACCESS_CONTROL_MAX_AGE, PREFLIGHT_MAX_AGE_SECONDS),
    ];
    Ok(page.respond((StatusCode::NO_CONTENT, permissions)))
}

#[derive(Serialize, ToSchema)]
struct Token {
    /// Send as `form.token`. It works once.
    token: String,
}

/// Get a form token
#[utoipa::path(
    post,
    path = "/v1/public/{site}/token",
    tag = "browsers",
    security(()),
    params(("site" = String, Path, description = "The site's public key")),
    responses(
        (status = 200, description = "A token that tells when the form was opened", body = Token),
    ),
)]
async fn issue_token(
    shared: State,
    Path(key): Path<String>,
    Visitor(ip): Visitor,
    headers: HeaderMap,
) -> Reply<Response> {
    let page = CallingPage::verify(&shared, &key, &headers).await?;

    let reply = new_token(&shared, &page.site, ip).await;
    Ok(page.respond(reply))
}

async fn new_token(shared: &State, site: &Arc<Site>, ip: IpAddr) -> Reply<Json<Token>> {
    let token = screening::form_token(&shared.app, site, ip).await?;
    Ok(Json(Token { token }))
}

/// Get advice on a draft
///
/// In plain words, and never the score. The draft is at most 32 KiB.
#[utoipa::path(
    post,
    path = "/v1/public/{site}/advice",
    tag = "browsers",
    security(()),
    params(("site" = String, Path, description = "The site's public key")),
    request_body = Submission,
    responses((status = 200, description = "What to improve", body = Advice)),
)]
async fn advise(
    shared: State,
    Path(key): Path<String>,
    Visitor(ip): Visitor,
    request: Request,
) -> Reply<Response> {
    let (parts, draft) = request.into_parts();
    let page = CallingPage::verify(&shared, &key, &parts.headers).await?;

    let reply = advice_on(&shared, &page.site, ip, draft).await;
    Ok(page.respond(reply))
}

async fn advice_on(
    shared: &State,
    site: &Arc<Site>,
    ip: IpAddr,
    draft: Body,
) -> Reply<Json<Advice>> {
    let draft: Submission = body::read_json(draft, MAX_DRAFT_BYTES).await?;

    let advice = screening::advise(&shared.app, site, ip, &draft).await?;
    Ok(Json(advice))
}
