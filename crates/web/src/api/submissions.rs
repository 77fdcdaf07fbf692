//! Screening submissions, and reading and editing those that are stored.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use sluicegate_app::moderation;
use sluicegate_app::screening::{self, Edit};
use sluicegate_engine::{Submission, Verdict};
use sluicegate_store::ItemId;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Api;
use super::resources::{ItemOrStatus, ItemResource, List, PageQuery};
use super::search::SearchQuery;
use crate::State;
use crate::extract::{Caller, JsonBody, Path, Query, SubmissionBody};
use crate::problem::{Problem, Reply};

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(check))
        .routes(routes!(create_submission, list_submissions))
        .routes(routes!(read_submission, edit_submission))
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
#[utoipa::path(
    post,
    path = "/v1/check",
    tag = "screening",
    request_body(content(
        (Submission = "application/json"),
        (WithImages = "multipart/form-data"),
    )),
    responses((status = 200, description = "The verdict", body = Verdict)),
)]
async fn check(
    shared: State,
    Caller(actor): Caller,
    SubmissionBody(incoming): SubmissionBody,
) -> Reply<Json<Verdict>> {
    let verdict = screening::check(&shared.app, &actor, incoming).await?;
    Ok(Json(verdict))
}

/// Limit, screen and store a submission
///
/// Role: `submit`.
#[utoipa::path(
    post,
    path = "/v1/submissions",
    tag = "screening",
    params(
        (
            "Idempotency-Key" = Option<String>,
            Header,
            description = "A retry with the same key gets the item that was stored the first time",
        ),
    ),
    request_body(content(
        (Submission = "application/json"),
        (WithImages = "multipart/form-data"),
    )),
    responses(
        (status = 201, description = "It is on disk", body = ItemResource),
        (
            status = 428,
            description = "A challenge is due",
            body = Problem,
            content_type = "application/problem+json",
        ),
        (
            status = 429,
            description = "A rate limit refused it",
            body = Problem,
            content_type = "application/problem+json",
        ),
    ),
)]
async fn create_submission(
    shared: State,
    Caller(actor): Caller,
    SubmissionBody(incoming): SubmissionBody,
) -> Reply<impl IntoResponse> {
    let submitted = screening::submit(&shared.app, &actor, incoming).await?;

    // A replay's verdict was counted when the item was first stored.
    if !submitted.replayed {
        shared.metrics.count(&submitted.item.verdict);
    }

    let prefix = &shared.options.prefix;
    let url = format!("{prefix}/v1/submissions/{}", submitted.item.id);
    let location = [(header::LOCATION, url)];
    let replay_notice = submitted
        .replayed
        .then_some([("idempotent-replayed", "true")]);
    let item = ItemResource::from(submitted.item);

    Ok((StatusCode::CREATED, location, replay_notice, Json(item)))
}

/// List submissions
///
/// Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/submissions",
    tag = "moderation",
    params(SearchQuery, PageQuery),
    responses((status = 200, description = "A page", body = List<ItemResource>)),
)]
async fn list_submissions(
    shared: State,
    Caller(actor): Caller,
    Query(search): Query<SearchQuery>,
    Query(page): Query<PageQuery>,
) -> Reply<Json<List<ItemResource>>> {
    let query = moderation::Query::from(search);
    let paging = page.paging()?;

    let items = moderation::items(&shared.app, &actor, &query, paging).await?;
    Ok(Json(List::page(items)))
}

/// Read a submission
///
/// A `submit` key gets only its status.
#[utoipa::path(
    get,
    path = "/v1/submissions/{id}",
    tag = "screening",
    params(("id" = String, Path)),
    responses((status = 200, description = "The item", body = ItemOrStatus)),
)]
async fn read_submission(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ItemId>,
) -> Reply<Json<ItemOrStatus>> {
    let item = moderation::item(&shared.app, &actor, &id).await?;
    Ok(Json(ItemOrStatus::for_reader(item, &actor)))
}

/// Edit a submission
///
/// It is screened again, and the earlier text is kept. A `submit` key gets the status and the
/// verdict, without the stored fields or the evidence that quotes them.
#[utoipa::path(
    patch,
    path = "/v1/submissions/{id}",
    tag = "screening",
    params(("id" = String, Path)),
    request_body = Edit,
    responses((status = 200, description = "The item as it now stands", body = ItemResource)),
)]
async fn edit_submission(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<ItemId>,
    JsonBody(edit): JsonBody<Edit>,
) -> Reply<Json<ItemResource>> {
    let item = screening::edit(&shared.app, &actor, &id, edit).await?;
    Ok(Json(ItemResource::for_editor(item, &actor)))
}
