//! The site's keys and console users.

use axum::Json;
use axum::http::StatusCode;
use sluicegate_app::access::{self, NewKey, NewUser};
use sluicegate_store::KeyId;
use utoipa_axum::routes;

use super::Api;
use super::resources::{ApiKeyResource, IssuedKeyResource, List, UserResource};
use crate::State;
use crate::extract::{Caller, JsonBody, Path};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(list_keys, create_key))
        .routes(routes!(revoke_key))
        .routes(routes!(list_users, create_user))
        .routes(routes!(remove_user))
}

/// List keys
///
/// Role: `admin`.
#[utoipa::path(
    get,
    path = "/v1/keys",
    tag = "access",
    responses((status = 200, description = "Every key", body = List<ApiKeyResource>)),
)]
async fn list_keys(shared: State, Caller(actor): Caller) -> Reply<Json<List<ApiKeyResource>>> {
    let keys = access::keys(&shared.app, &actor).await?;
    Ok(Json(List::whole(keys)))
}

/// Create a key
///
/// Role: `admin`.
#[utoipa::path(
    post,
    path = "/v1/keys",
    tag = "access",
    request_body = NewKey,
    responses((status = 201, description = "The key, shown this once", body = IssuedKeyResource)),
)]
async fn create_key(
    shared: State,
    Caller(actor): Caller,
    JsonBody(new_key): JsonBody<NewKey>,
) -> Reply<(StatusCode, Json<IssuedKeyResource>)> {
    let issued = access::create_key(&shared.app, &actor, new_key).await?;
    Ok((StatusCode::CREATED, Json(issued.into())))
}

/// Revoke a key
///
/// Role: `admin`.
#[utoipa::path(
    delete,
    path = "/v1/keys/{id}",
    tag = "access",
    params(("id" = i64, Path)),
    responses((status = 204, description = "It no longer works")),
)]
async fn revoke_key(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<KeyId>,
) -> Reply<StatusCode> {
    access::revoke_key(&shared.app, &actor, id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List the site's own console users
///
/// Role: `admin`.
#[utoipa::path(
    get,
    path = "/v1/users",
    tag = "access",
    responses((status = 200, description = "Every user", body = List<UserResource>)),
)]
async fn list_users(shared: State, Caller(actor): Caller) -> Reply<Json<List<UserResource>>> {
    let users = access::users(&shared.app, &actor).await?;
    Ok(Json(List::whole(users)))
}

/// Create a console user for the site
///
/// Role: `admin`.
#[utoipa::path(
    post,
    path = "/v1/users",
    tag = "access",
    request_body = NewUser,
    responses((status = 201, description = "The user", body = UserResource)),
)]
async fn create_user(
    shared: State,
    Caller(actor): Caller,
    JsonBody(new_user): JsonBody<NewUser>,
) -> Reply<(StatusCode, Json<UserResource>)> {
    let user = access::create_user(&shared.app, &actor, new_user).await?;
    Ok((StatusCode::CREATED, Json(user.into())))
}

/// Remove a console user
///
/// Role: `admin`.
#[utoipa::path(
    delete,
    path = "/v1/users/{name}",
    tag = "access",
    params(("name" = String, Path)),
    responses((status = 204, description = "They are signed out and gone")),
)]
async fn remove_user(
    shared: State,
    Caller(actor): Caller,
    Path(name): Path<String>,
) -> Reply<StatusCode> {
    access::remove_user(&shared.app, &actor, &name).await?;
    Ok(StatusCode::NO_CONTENT)
}
