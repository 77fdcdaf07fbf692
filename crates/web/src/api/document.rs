//! The parts of the OpenAPI document that belong to no one route.

use sluicegate_store::{AccountStatus, Status, SubjectType};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{Content, OpenApi, Ref, ResponseBuilder, Server};

use crate::problem::{self, Problem};

// The handlers bring the schemas of their bodies along. Those listed here are the ones that query
// parameters and the default response refer to.
#[derive(utoipa::OpenApi)]
#[openapi(
    info(
        title = "Sluicegate",
        description = "Screens what people submit to a site. \
                       Clients must tolerate new fields, signals, statuses and event types.",
    ),
    tags(
        (name = "screening"),
        (name = "moderation"),
        (name = "accounts"),
        (name = "tuning"),
        (name = "site"),
        (name = "privacy"),
        (name = "access"),
        (name = "browsers"),
    ),
    security(("key" = [])),
    components(schemas(Problem, Status, AccountStatus, SubjectType)),
)]
pub(super) struct Outline;

/// The OpenAPI document, for a server under `prefix`.
pub fn openapi(prefix: &str) -> OpenApi {
    let mut document = super::documented_routes().into_openapi();

    let server_url = if prefix.is_empty() { "/" } else { prefix };
    document.servers = Some(vec![Server::new(server_url)]);

    add_bearer_scheme(&mut document);
    add_default_responses(&mut document);
    document
}

fn add_bearer_scheme(document: &mut OpenApi) {
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    let components = document.components.get_or_insert_default();
    components.add_security_scheme("key", bearer);
}

/// Says of every operation that it may answer with a [`Problem`].
fn add_default_responses(document: &mut OpenApi) {
    let content = Content::new(Some(Ref::from_schema_name("Problem")));
    let response = ResponseBuilder::new()
        .description("An error. 429 and 503 carry `Retry-After`.")
        .content(problem::CONTENT_TYPE, content)
        .build();

    for path in document.paths.paths.values_mut() {
        let operations = [
            &mut path.get,
            &mut path.post,
            &mut path.put,
            &mut path.patch,
            &mut path.delete,
        ];
        for operation in operations.into_iter().flatten() {
            let responses = &mut operation.responses.responses;
            responses.insert("default".to_owned(), response.clone().into());
        }
    }
}
