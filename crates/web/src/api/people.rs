//! Exporting and erasing all that belongs to one person.

use axum::Json;
use serde::{Deserialize, Serialize};
use sluicegate_app::moderation::{self, Person};
use sluicegate_engine::deserialize::optional_text;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Api;
use super::resources::PersonalExport;
use crate::State;
use crate::extract::{Caller, JsonBody};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(export_person))
        .routes(routes!(erase_person))
}

/// Export a person's data
///
/// A POST, so that the mail address stays out of access logs. Role: `admin`.
#[utoipa::path(
    post,
    path = "/v1/people/export",
    tag = "privacy",
    request_body = Person,
    responses((status = 200, description = "All that is stored", body = PersonalExport)),
)]
async fn export_person(
    shared: State,
    Caller(actor): Caller,
    JsonBody(person): JsonBody<Person>,
) -> Reply<Json<PersonalExport>> {
    let data = moderation::export_person(&shared.app, &actor, &person).await?;
    Ok(Json(data.into()))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Erasure {
    #[serde(default, deserialize_with = "optional_text")]
    author_id: Option<String>,
    #[serde(default)]
    email: Option<String>,
    /// It stays in the audit log, so leave the person's name out.
    reason: String,
}

#[derive(Serialize, ToSchema)]
struct Erased {
    /// How many submissions.
    erased: usize,
    /// Whether stray copies may be in SQLite's files until the server has rebuilt those.
    awaits_scrub: bool,
}

/// Erase a person's data
///
/// If any of their submissions is under legal hold, nothing is erased and the answer is 409. Role:
/// `admin`.
#[utoipa::path(
    post,
    path = "/v1/people/erase",
    tag = "privacy",
    request_body = Erasure,
    responses((status = 200, description = "It is gone", body = Erased)),
)]
async fn erase_person(
    shared: State,
    Caller(actor): Caller,
    JsonBody(erasure): JsonBody<Erasure>,
) -> Reply<Json<Erased>> {
    let Erasure {
        author_id,
        email,
        reason,
    } = erasure;
    let person = Person { author_id, email };

    let erased = moderation::erase_person(&shared.app, &actor, &person, &reason).await?;
    Ok(Json(Erased {
        erased: erased.items,
        awaits_scrub: erased.awaits_scrub,
    }))
}
