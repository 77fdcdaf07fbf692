//! Teams and organisations.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::moderation::accounts::{AccountAction, AccountDecision};
use sluicegate_app::tuning::excerpt;
use sluicegate_app::{Error, moderation};
use sluicegate_store::{Account, AccountStatus, AuditEntry, Item, Paging, Timestamp};

use super::filters;
use super::visit::{Page, Posted, Shell, Visit};
use crate::extract::Query;

#[derive(Deserialize)]
pub(super) struct Selection {
    status: Option<AccountStatus>,
    cursor: Option<i64>,
    #[serde(default)]
    id: String,
}

#[derive(Template)]
#[template(path = "accounts.html")]
struct Accounts<'a> {
    shell: &'a Shell,
    status: AccountStatus,
    /// Each with the name that it last gave itself.
    accounts: Vec<(Account, String)>,
    next: Option<i64>,
}

async fn latest(
    visit: &Visit,
    account: &str,
    kind: &str,
    count: usize,
) -> Result<Vec<Item>, Error> {
    let query = moderation::Query {
        account: account.to_owned(),
        kind: kind.to_owned(),
        ..Default::default()
    };
    Ok(visit
        .app
        .items(&visit.actor, &query, Paging::newest(count))
        .await?
        .items)
}

pub(super) async fn list(visit: Visit, Query(selection): Query<Selection>) -> Page {
    let status = selection.status.unwrap_or(AccountStatus::Flagged);
    let page = visit
        .app
        .accounts(
            &visit.actor,
            Some(status),
            Paging::newest(50).after(selection.cursor),
        )
        .await?;
    let mut accounts = Vec::new();
    for account in page.items {
        let name = latest(&visit, &account.id, "organization", 1)
            .await?
            .pop()
            .map(|item| excerpt(&item.body));
        accounts.push((account, name.unwrap_or_default()));
    }
    visit.render(&Accounts {
        shell: &visit.shell,
        status,
        accounts,
        next: page.next,
    })
}

#[derive(Template)]
#[template(path = "account.html")]
struct AccountPage<'a> {
    shell: &'a Shell,
    account: Account,
    history: Vec<AuditEntry>,
    items: Vec<Item>,
}

pub(super) async fn show(visit: Visit, Query(Selection { id, .. }): Query<Selection>) -> Page {
    let (account, history) = match visit.app.account(&visit.actor, &id).await {
        // It has submitted nothing yet, and can be suspended all the same.
        Err(Error::NotFound(_)) if !id.is_empty() => {
            (Account::new(visit.actor.site.id, &id), Vec::new())
        }
        account => (
            account?,
            visit.app.account_history(&visit.actor, &id).await?,
        ),
    };
    visit.render(&AccountPage {
        shell: &visit.shell,
        items: latest(&visit, &id, "", 25).await?,
        account,
        history,
    })
}

#[derive(Deserialize)]
struct Form {
    id: String,
    action: AccountAction,
    reason: Option<String>,
    days: Option<u32>,
    version: Option<i64>,
}

pub(super) async fn decide(Posted(visit, fields): Posted) -> Page {
    let Form {
        id,
        action,
        reason,
        days,
        version,
    } = fields.parse()?;
    let until = days
        .filter(|_| action == AccountAction::Suspend)
        .map(|days| Timestamp::now().add_days(days.into()));
    let account = visit
        .app
        .decide_account(
            &visit.actor,
            &id,
            AccountDecision {
                action,
                reason,
                until,
                version,
            },
        )
        .await?;
    let query = serde_urlencoded::to_string([("id", id)]).unwrap_or_default();
    visit.done(
        &format!("/account?{query}"),
        format!("The account is now {}.", account.status),
    )
}
