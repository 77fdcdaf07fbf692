//! The JSON API.
//!
//! The OpenAPI document is generated from the handlers. Their names are its operation ids, and
//! their doc comments are its text, line breaks included; so are those of the types that they take
//! and return. `docs/openapi.json` is a snapshot that shows any change to it.

mod access;
mod accounts;
mod decisions;
mod document;
mod history;
mod lists;
mod logs;
mod people;
mod policy;
mod public;
mod reports;
mod resources;
mod scans;
mod search;
mod settings;
mod site;
mod submissions;

pub use document::openapi;
pub use resources::ItemResource;
pub(crate) use resources::PersonalExport;

use std::sync::Arc;

use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;

use crate::{Routes, Shared};

/// Routes together with their descriptions.
type Api = OpenApiRouter<Arc<Shared>>;

fn documented_routes() -> Api {
    Api::with_openapi(document::Outline::openapi())
        .merge(submissions::routes())
        .merge(history::routes())
        .merge(decisions::routes())
        .merge(reports::routes())
        .merge(accounts::routes())
        .merge(people::routes())
        .merge(lists::routes())
        .merge(policy::routes())
        .merge(scans::routes())
        .merge(site::routes())
        .merge(logs::routes())
        .merge(settings::routes())
        .merge(access::routes())
        .merge(public::routes())
}

pub(crate) fn routes() -> Routes {
    let (routes, _document) = documented_routes().split_for_parts();
    routes.merge(public::preflight_routes())
}
