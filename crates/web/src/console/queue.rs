//! The queues.

use askama::Template;
use axum::http::{HeaderMap, header};
use serde::{Deserialize, Serialize};
use sluicegate_app::health::Warning;
use sluicegate_app::moderation::{self, Action};
use sluicegate_app::{Error, Result};
use sluicegate_engine::SignalId;
use sluicegate_store::{Page as Found, Paging, Status};

use super::card::{Button, Card};
use super::filters;
use super::visit::{Page, Shell, Visit};
use crate::extract::{Query, header_text};

/// Few enough for the undo of a whole page to fit in a cookie.
pub(super) const PAGE_SIZE: usize = 40;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Search {
    /// A status, `reported` or `all`.
    status: Option<String>,
    q: Option<String>,
    kind: Option<String>,
    signal: Option<SignalId>,
    order: Option<String>,
    cursor: Option<i64>,
}

impl Search {
    fn link(&self) -> String {
        format!(
            "/queue?{}",
            serde_urlencoded::to_string(self).unwrap_or_default()
        )
    }

    fn is_narrowed(&self) -> bool {
        self.q.is_some() || self.kind.is_some() || self.signal.is_some()
    }
}

struct Tab {
    name: String,
    count: i64,
    link: String,
    /// Whether its items wait for somebody.
    calls: bool,
}

#[derive(Template)]
#[template(path = "queue.html")]
struct Queue<'a> {
    shell: &'a Shell,
    search: Search,
    current: String,
    tabs: Vec<Tab>,
    kinds: Vec<String>,
    cards: Vec<Card>,
    bulk: Vec<Button>,
    next: Option<String>,
    warnings: Vec<Warning>,
    search_fault: Option<String>,
    /// Where to send the first submission, while there is none.
    first_address: Option<String>,
}

async fn tabs(visit: &Visit, search: &Search) -> Result<Vec<Tab>> {
    let mut counts = visit.app.status_counts(&visit.actor).await?;
    counts.insert("all".to_owned(), counts.values().sum());
    counts.insert(
        "reported".to_owned(),
        visit.app.reported_count(&visit.actor).await?,
    );
    let names = [
        "flagged",
        "pending",
        "reported",
        "suspended",
        "escalated",
        "blocked",
        "approved",
        "rejected",
        "all",
    ];
    let tab = |(place, name): (usize, &str)| {
        let link = Search {
            status: Some(name.to_owned()),
            cursor: None,
            ..search.clone()
        }
        .link();
        let count = counts.get(name).copied().unwrap_or_default();
        Tab {
            name: name.to_owned(),
            count,
            link,
            calls: place < 3 && count > 0,
        }
    };
    Ok(names.into_iter().enumerate().map(tab).collect())
}

pub(super) async fn show(visit: Visit, headers: HeaderMap, Query(search): Query<Search>) -> Page {
    let tabs = tabs(&visit, &search).await?;
    let first_waiting = tabs
        .iter()
        .find(|tab| tab.calls)
        .map_or("flagged", |tab| &tab.name);
    let current = search.status.as_deref().unwrap_or(first_waiting).to_owned();
    let status = Some(current.as_str())
        .filter(|name| !matches!(*name, "all" | "reported"))
        .map(str::parse::<Status>);
    let query = moderation::Query {
        status: status
            .transpose()
            .map_err(|reason| Error::invalid("status", reason))?,
        kind: search.kind.clone().unwrap_or_default(),
        signal: search.signal,
        text: search.q.clone().unwrap_or_default(),
        reported: current == "reported",
        ..Default::default()
    };
    let paging = Paging {
        cursor: search.cursor,
        limit: PAGE_SIZE,
        oldest_first: search.order.as_deref() == Some("oldest"),
    };
    let (found, search_fault) = match visit.app.items(&visit.actor, &query, paging).await {
        Err(Error::Invalid { reason, .. }) => (
            Found {
                items: Vec::new(),
                next: None,
            },
            Some(format!("The search {reason}.")),
        ),
        found => (found?, None),
    };
    let applies = |action: &Action| {
        found
            .items
            .iter()
            .any(|item| action.may_follow(item.status))
    };
    let bulk = [
        Action::Approve,
        Action::Unflag,
        Action::Reinstate,
        Action::Spam,
        Action::Reject,
        Action::Suspend,
    ]
    .into_iter()
    .filter(applies)
    .map(Button::from)
    .collect();
    let mut cards = Vec::new();
    for item in found.items {
        cards.push(Card::load(&visit, item, false).await?);
    }
    let scheme = if header_text(&headers, "x-forwarded-proto") == "https" {
        "https"
    } else {
        "http"
    };
    let address = format!(
        "{scheme}://{}{}",
        header_text(&headers, header::HOST),
        visit.shell.base
    );
    visit.render(&Queue {
        shell: &visit.shell,
        next: found.next.map(|cursor| {
            Search {
                status: Some(current.clone()),
                cursor: Some(cursor),
                ..search.clone()
            }
            .link()
        }),
        first_address: tabs.iter().all(|tab| tab.count == 0).then_some(address),
        kinds: visit
            .actor
            .site
            .config()
            .engine
            .kinds()
            .keys()
            .cloned()
            .collect(),
        warnings: visit.app.warnings(&visit.actor).await?,
        search,
        current,
        tabs,
        cards,
        bulk,
        search_fault,
    })
}
