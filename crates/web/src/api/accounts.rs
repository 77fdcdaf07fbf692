//! Reading and deciding on accounts, which are teams and organisations.

use axum::Json;
use serde::Deserialize;
use sluicegate_app::moderation::{self, AccountDecision};
use sluicegate_store::{AccountId, AccountStatus};
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::Api;
use super::resources::{AccountResource, AuditEntryResource, List, PageQuery};
use crate::State;
use crate::extract::{Caller, JsonBody, Path, Query};
use crate::problem::Reply;

pub(super) fn routes() -> Api {
    Api::new()
        .routes(routes!(list_accounts))
        .routes(routes!(read_account))
        .routes(routes!(decide_account))
        .routes(routes!(read_account_history))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct AccountQuery {
    status: Option<AccountStatus>,
}

/// List accounts
///
/// Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/accounts",
    tag = "accounts",
    params(AccountQuery, PageQuery),
    responses((status = 200, description = "A page", body = List<AccountResource>)),
)]
async fn list_accounts(
    shared: State,
    Caller(actor): Caller,
    Query(query): Query<AccountQuery>,
    Query(page): Query<PageQuery>,
) -> Reply<Json<List<AccountResource>>> {
    let paging = page.paging()?;

    let accounts = moderation::accounts(&shared.app, &actor, query.status, paging).await?;
    Ok(Json(List::page(accounts)))
}

/// Read an account
///
/// Role: `submit`.
#[utoipa::path(
    get,
    path = "/v1/accounts/{id}",
    tag = "accounts",
    params(("id" = String, Path)),
    responses((status = 200, description = "The account", body = AccountResource)),
)]
async fn read_account(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<AccountId>,
) -> Reply<Json<AccountResource>> {
    let account = moderation::account(&shared.app, &actor, &id).await?;
    Ok(Json(account.into()))
}

/// Flag, suspend or restore an account
///
/// Role: `moderate`.
#[utoipa::path(
    post,
    path = "/v1/accounts/{id}/decisions",
    tag = "accounts",
    params(("id" = String, Path)),
    request_body = AccountDecision,
    responses((status = 200, description = "The account as it now stands", body = AccountResource)),
)]
async fn decide_account(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<AccountId>,
    JsonBody(decision): JsonBody<AccountDecision>,
) -> Reply<Json<AccountResource>> {
    let account = moderation::decide_account(&shared.app, &actor, &id, decision).await?;
    Ok(Json(account.into()))
}

/// Read an account's history
///
/// Oldest first. Role: `moderate`.
#[utoipa::path(
    get,
    path = "/v1/accounts/{id}/audit",
    tag = "accounts",
    params(("id" = String, Path)),
    responses((status = 200, description = "Every entry", body = List<AuditEntryResource>)),
)]
async fn read_account_history(
    shared: State,
    Caller(actor): Caller,
    Path(id): Path<AccountId>,
) -> Reply<Json<List<AuditEntryResource>>> {
    let entries = moderation::account_history(&shared.app, &actor, &id).await?;
    Ok(Json(List::whole(entries)))
}
