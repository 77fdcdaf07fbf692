//! Teams and organisations.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::moderation::{self, AccountAction, AccountDecision};
use sluicegate_app::{Error, excerpt};
use sluicegate_store::{Account, AccountId, AccountStatus, AuditEntry, Item, Paging, Seq};

use super::failure::Page;
use super::filters;
use super::posted::Posted;
use super::response::query_string;
use super::shell::Shell;
use super::signed_in::SignedIn;
use crate::extract::Query;

const PAGE_SIZE: usize = 50;
const MAX_ITEMS_SHOWN: usize = 25;

/// The query string of the list, and of one account's page.
#[derive(Deserialize)]
pub(super) struct Selection {
    status: Option<AccountStatus>,
    cursor: Option<Seq>,
    #[serde(default)]
    id: String,
}

#[derive(Template)]
#[template(path = "accounts.html")]
struct AccountsPage<'a> {
    shell: &'a Shell,
    status: AccountStatus,
    /// Each with the name that it last gave itself.
    accounts: Vec<(Account, String)>,
    next_cursor: Option<Seq>,
}

pub(super) async fn list(signed_in: SignedIn, Query(selection): Query<Selection>) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;

    let status = selection.status.unwrap_or(AccountStatus::Flagged);
    let paging = Paging::newest(PAGE_SIZE).after(selection.cursor);
    let page = moderation::accounts(app, actor, Some(status), paging).await?;

    let mut accounts = Vec::new();
    for account in page.items {
        let name = latest_name(&signed_in, &account).await?;
        accounts.push((account, name.unwrap_or_default()));
    }

    signed_in.render(&AccountsPage {
        shell: &signed_in.shell,
        status,
        accounts,
        next_cursor: page.next,
    })
}

/// An account has no name of its own, but submits one as an item of the kind `organization`.
async fn latest_name(signed_in: &SignedIn, account: &Account) -> Result<Option<String>, Error> {
    let SignedIn { app, actor, .. } = signed_in;

    let query = moderation::Query {
        account: account.id.to_string(),
        kind: "organization".to_owned(),
        ..Default::default()
    };
    let names = moderation::items(app, actor, &query, Paging::newest(1)).await?;

    Ok(names.items.first().map(|item| excerpt(&item.body)))
}

#[derive(Template)]
#[template(path = "account.html")]
struct AccountPage<'a> {
    shell: &'a Shell,
    account: Account,
    history: Vec<AuditEntry>,
    items: Vec<Item>,
}

pub(super) async fn show(signed_in: SignedIn, Query(selection): Query<Selection>) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;
    let id = AccountId::new(selection.id);

    let stored = moderation::account(app, actor, &id).await;
    let mut history = Vec::new();
    let account = match stored {
        Ok(account) => {
            history = moderation::account_history(app, actor, &id).await?;
            account
        }
        // It has submitted nothing yet, and can be suspended all the same.
        Err(Error::NotFound(_)) if !id.as_str().is_empty() => {
            Account::new(actor.site.id, id.clone(), app.clock().now())
        }
        Err(error) => return Err(error.into()),
    };

    let query = moderation::Query {
        account: id.into(),
        ..Default::default()
    };
    let paging = Paging::newest(MAX_ITEMS_SHOWN);
    let latest = moderation::items(app, actor, &query, paging).await?;

    signed_in.render(&AccountPage {
        shell: &signed_in.shell,
        account,
        history,
        items: latest.items,
    })
}

#[derive(Deserialize)]
struct DecisionForm {
    id: AccountId,
    action: AccountAction,
    reason: Option<String>,
    /// How long a suspension lasts. The browser sends it with the other actions too.
    days: Option<u32>,
    version: Option<i64>,
}

pub(super) async fn decide(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;
    let form: DecisionForm = form.parse()?;

    let until = match (form.action, form.days) {
        (AccountAction::Suspend, Some(days)) => Some(app.clock().now().add_days(days.into())),
        _ => None,
    };
    let decision = AccountDecision {
        action: form.action,
        reason: form.reason,
        until,
        version: form.version,
    };
    let account = moderation::decide_account(app, actor, &form.id, decision).await?;

    let page = format!("/account?{}", query_string([("id", &form.id)]));
    signed_in.redirect(&page, format!("The account is now {}.", account.status))
}
