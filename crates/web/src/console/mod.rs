//! The moderators' console: pages rendered here, with a little script for the keyboard.

mod access;
mod accounts;
mod card;
mod chart;
mod cookies;
mod dashboard;
mod decide;
mod fields;
pub(crate) mod filters;
mod item;
mod lists;
mod logs;
mod marked;
mod privacy;
mod queue;
mod scans;
mod settings;
mod sign_in;
mod trial;
mod tuning;
mod visit;

#[cfg(feature = "fuzzing")]
pub(crate) use marked::Evidence;

use askama::Template;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};

use crate::{Options, Routes};

const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub(crate) fn routes(options: &Options) -> Routes {
    let base = options.prefix.clone();
    let site = Routes::new()
        .route("/queue", get(queue::show))
        .route("/items/{id}", get(item::show))
        .route("/decide", post(decide::decide))
        .route("/accounts", get(accounts::list))
        .route("/account", get(accounts::show).post(accounts::decide))
        .route("/dashboard", get(dashboard::show))
        .route("/try", get(trial::show).post(trial::judge))
        .route("/lists", get(lists::show).post(lists::add))
        .route("/lists/remove", post(lists::remove))
        .route("/scans", get(scans::show).post(scans::start))
        .route("/audit", get(logs::audit))
        .route("/deliveries", get(logs::deliveries))
        .route("/tuning", get(tuning::show).post(tuning::change))
        .route("/tuning/export", get(tuning::export))
        .route("/tuning/revert", post(tuning::revert))
        .route("/settings", get(settings::show).post(settings::save))
        .route("/settings/rotate", post(settings::rotate))
        .route("/privacy", get(privacy::show).post(privacy::act))
        .route("/keys", get(access::keys).post(access::create_key))
        .route("/keys/revoke", post(access::revoke_key))
        .route(
            "/moderators",
            get(access::moderators).post(access::create_moderator),
        )
        .route("/moderators/change", post(access::change_moderator))
        .route("/sites", get(access::sites).post(access::create_site))
        .route(
            "/password",
            get(sign_in::password_form).post(sign_in::change_password),
        )
        .route("/sign-out", post(sign_in::sign_out));
    Routes::new()
        .route("/", get(sign_in::home))
        .route("/sign-in", get(sign_in::form).post(sign_in::sign_in))
        .nest("/sites/{site}", site)
        .route_layer(axum::middleware::map_response(move |response| {
            std::future::ready(visit::show_failure(response, &base))
        }))
}

/// Every page goes out through here, under the same content security policy.
pub(crate) fn html(page: &impl Template) -> Response {
    let headers = [
        (header::CONTENT_SECURITY_POLICY, CONTENT_POLICY),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "private, no-cache"),
    ];
    match page.render() {
        Ok(page) => (headers, Html(page)).into_response(),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}

/// A file for the browser to save.
fn download(name: &str, content: &impl serde::Serialize) -> Response {
    let headers = [
        (header::CONTENT_TYPE, "application/json".to_owned()),
        (
            header::CONTENT_DISPOSITION,
            format!("attachment; filename=\"{name}\""),
        ),
        (header::CACHE_CONTROL, "no-store".to_owned()),
    ];
    (
        headers,
        serde_json::to_string_pretty(content).unwrap_or_default(),
    )
        .into_response()
}
