//! Screening, and reading what is stored.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde::Deserialize;
use sluicegate_app::moderation;
use sluicegate_app::screening::Edit;
use sluicegate_engine::{SignalId, Submission, Verdict};
use sluicegate_store::{Role, Status};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Api;
use super::resources::{
    AuditEntryResource, ItemOrStatus, ItemResource, ItemStatus, List, PageQuery, RevisionResource,
};
use crate::State;
use crate::extract::{Caller, JsonBody, Path, Query, SubmissionBody};
use crate::problem::{Problem, Reply};

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(check))
        .routes(routes!(create_submission, list_submissions))
        .routes(routes!(read_submission, edit_submission))
        .routes(routes!(read_history))
        .routes(routes!(list_revisions))
        .routes(routes!(list_similar))
}

/// A submission with images.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the multipart body")]
struct WithImages {
    submission: Submission,
    /// Up to 8 PNG, JPEG, GIF or WebP images, each of at most 10 MiB and 50 megapixels.
    #[schema(value_type = Vec<String>, format = Binary)]
    image: Vec<Vec<u8>>,
}

/// Judge a submission
///
/// With all that the site has learned. Stores nothing and counts nothing. Role: `submit`.
#[utoipa::path(post, path = "/v1/check", tag = "screening",
    request_body(content((Submission = "application/json"), (WithImages = "multipart/form-data"))),
    responses((status = 200, description = "The verdict", body = Verdict)))]
async fn check(
    shared: State,
    Caller(actor): Caller,
    SubmissionBody(incoming): SubmissionBody,
) -> Reply<Json<Verdict>> {
    Ok(Json(shared.app.check(&actor, incoming).await?))
}

/// Limit, screen and store a submission
///
/// Role: `submit`.
#[utoipa::path(post, path = "/v1/submissions", tag = "screening",
    params(("Idempotency-Key" = Option<String>, Header, description = "A retry with the same key gets the item that was stored the first time")),
    request_body(content((Submission = "application/json"), (WithImages = "multipart/form-data"))),
    responses(
        (status = 201, description = "It is on disk", body = ItemResource),
        (status = 428, description = "A challenge is due", body = Problem, content_type = "application/problem+json"),
        (status = 429, description = "A rate limit refused it", body = Problem, content_type = "application/problem+json")))]
async fn create_submission(
    shared: State,
    Caller(actor): Caller,
    SubmissionBody(incoming): SubmissionBody,
) -> Reply<impl IntoResponse> {
    let submitted = shared.app.submit(&actor, incoming).await?;
    if !submitted.replayed {
        shared.metrics.count(&submitted.item.verdict);
    }
    let location = [(
        header::LOCATION,
        format!(
            "{}/v1/submissions/{}",
            shared.options.prefix, submitted.item.id
        ),
    )];
    let replayed = submitted
        .replayed
        .then_some([("idempotent-replayed", "true")]);
    Ok((
        StatusCode::CREATED,
        location,
        replayed,
        Json(ItemResource::from(submitted.item)),
    ))
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Search {
    status: Option<Status>,
    kind: String,
    /// A signal that spoke against the item, or one that only ever speaks for it.
    #[param(value_type = Option<String>)]
    signal: Option<SignalId>,
    /// Whole words that must all be in the text, names or link hosts; or one mail address.
    q: String,
    author_id: String,
    email: String,
    account: String,
    external_id: String,
    /// Only items with open reports.
    reported: bool,
    // Named here so that a mistyped filter is refused while these pass.
    #[param(ignore)]
    #[serde(rename = "cursor")]
    _cursor: String,
    #[param(ignore)]
    #[serde(rename = "limit")]
    _limit: String,
    #[param(ignore)]
    #[serde(rename = "order")]
    _order: String,
}

/// List submissions
///
/// Role: `moderate`.
#[utoipa::path(get, path = "/v1/submissions", tag = "moderation", params(Search, PageQuery),
    responses((status = 200, description = "A page", body = List<ItemResource>)))]
async fn list_submissions(
    shared: State,
    Caller(actor): Caller,
    Query(search): Query<Search>,
    Query(page): Query<PageQuery>,
) -> Reply<Json<List<ItemResource>>> {
    let Search {
        status,
        kind,
        signal,
        q: text,
        author_id,
        email,
        account,
        external_id,
        reported,
        ..
    } = search;
    let query = moderation::Query {
        status,
        kind,
        signal,
        text,
        author_id,
        email,
        account,
        external_id,
        reported,
    };
    Ok(List::page(
        shared.app.items(&actor, &query, page.paging()?).await?,
    ))
}

/// Read a submission
///
/// A `submit` key gets only its status.
#[utoipa::path(get, path = "/v1/submissions/{id}", tag = "screening", params(("id" = String, Path)),
    responses((status = 200, description = "The item", body = ItemOrStatus)))]
async fn read_submission(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<String>,
) -> Reply<Json<ItemOrStatus>> {
    let item = shared.app.item(&actor, &id).await?;
    Ok(Json(match actor.may(Role::Moderate) {
        true => ItemOrStatus::Item(Box::new(item.into())),
        false => ItemOrStatus::Status(ItemStatus::from(&item)),
    }))
}

/// Edit a submission
///
/// It is screened again, and the earlier text is kept. A `submit` key gets the status and the verdict, without the
/// stored fields or the evidence that quotes them.
#[utoipa::path(patch, path = "/v1/submissions/{id}", tag = "screening", params(("id" = String, Path)), request_body = Edit,
    responses((status = 200, description = "The item as it now stands", body = ItemResource)))]
async fn edit_submission(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<String>,
    JsonBody(edit): JsonBody<Edit>,
) -> Reply<Json<ItemResource>> {
    Ok(Json(ItemResource::for_editor(
        shared.app.edit(&actor, &id, edit).await?,
        &actor,
    )))
}

/// Read a submission's history
///
/// Oldest first. Role: `moderate`.
#[utoipa::path(get, path = "/v1/submissions/{id}/audit", tag = "moderation", params(("id" = String, Path)),
    responses((status = 200, description = "Every entry", body = List<AuditEntryResource>)))]
async fn read_history(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<String>,
) -> Reply<Json<List<AuditEntryResource>>> {
    Ok(List::whole(shared.app.history(&actor, &id).await?))
}

/// List a submission's earlier texts
///
/// Oldest first. Role: `moderate`.
#[utoipa::path(get, path = "/v1/submissions/{id}/revisions", tag = "moderation", params(("id" = String, Path)),
    responses((status = 200, description = "Every earlier text", body = List<RevisionResource>)))]
async fn list_revisions(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<String>,
) -> Reply<Json<List<RevisionResource>>> {
    Ok(List::whole(shared.app.revisions(&actor, &id).await?))
}

/// List a submission's near-copies
///
/// Up to 499 among the site's last 20,000 submissions. Role: `moderate`.
#[utoipa::path(get, path = "/v1/submissions/{id}/similar", tag = "moderation", params(("id" = String, Path)),
    responses((status = 200, description = "The copies, newest first", body = List<ItemResource>)))]
async fn list_similar(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<String>,
) -> Reply<Json<List<ItemResource>>> {
    Ok(List::whole(shared.app.similar(&actor, &id).await?))
}
