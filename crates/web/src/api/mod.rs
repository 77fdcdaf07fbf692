//! The JSON API. Its OpenAPI document is generated from the handlers.

mod access;
mod accounts;
mod decisions;
mod lists;
mod people;
mod policy;
mod public;
mod reports;
mod resources;
mod site;
mod submissions;

pub use resources::ItemResource;
pub(crate) use resources::PersonalExport;

use std::sync::Arc;

use utoipa::OpenApi;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{self, Content, Ref, ResponseBuilder, Server};
use utoipa_axum::router::OpenApiRouter;

use crate::problem::Problem;
use crate::{Routes, Shared};

type Api = OpenApiRouter<Arc<Shared>>;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Sluicegate",
        description = "Screens what people submit to a site. Clients must tolerate new fields, signals, statuses and event types."
    ),
    tags((name = "screening"), (name = "moderation"), (name = "accounts"), (name = "tuning"), (name = "site"), (name = "privacy"), (name = "access"), (name = "browsers")),
    security(("key" = [])),
    components(schemas(Problem, sluicegate_store::Status, sluicegate_store::AccountStatus, sluicegate_store::SubjectType))
)]
struct Document;

fn api() -> Api {
    Api::with_openapi(Document::openapi())
        .merge(submissions::routes())
        .merge(decisions::routes())
        .merge(reports::routes())
        .merge(accounts::routes())
        .merge(people::routes())
        .merge(lists::routes())
        .merge(policy::routes())
        .merge(site::routes())
        .merge(access::routes())
        .merge(public::routes())
}

pub(crate) fn routes() -> Routes {
    api().split_for_parts().0.merge(public::preflight_routes())
}

/// The OpenAPI document, for a server under `prefix`.
pub fn openapi(prefix: &str) -> openapi::OpenApi {
    let mut document = api().into_openapi();
    document.servers = Some(vec![Server::new(if prefix.is_empty() {
        "/"
    } else {
        prefix
    })]);
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    document
        .components
        .get_or_insert_default()
        .add_security_scheme("key", bearer);
    let problem = ResponseBuilder::new()
        .description("An error. 429 and 503 carry `Retry-After`.")
        .content(
            "application/problem+json",
            Content::new(Some(Ref::from_schema_name("Problem"))),
        )
        .build();
    for path in document.paths.paths.values_mut() {
        for operation in [
            &mut path.get,
            &mut path.post,
            &mut path.put,
            &mut path.patch,
            &mut path.delete,
        ]
        .into_iter()
        .flatten()
        {
            operation
                .responses
                .responses
                .insert("default".to_owned(), problem.clone().into());
        }
    }
    document
}
