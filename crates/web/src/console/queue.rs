//! The queues: a tab for each, a search, and a page of items.

use std::fmt;
use std::str::FromStr;

use askama::Template;
use axum::http::{HeaderMap, header};
use serde::{Deserialize, Serialize};
use sluicegate_app::Error;
use sluicegate_app::figures::{self, Warning};
use sluicegate_app::moderation::{self, Action};
use sluicegate_engine::SignalId;
use sluicegate_store::{Item, Paging, Seq, Status};

use super::card::{Button, Card};
use super::failure::Page;
use super::filters;
use super::response::query_string;
use super::shell::Shell;
use super::signed_in::SignedIn;
use super::written::Extent;
use crate::extract::{Query, header_text};

/// Few enough for the undo of a whole page to fit in a cookie.
pub(super) const PAGE_SIZE: usize = 40;

const TABS: [Queue; 9] = [
    Queue::Status(Status::Flagged),
    Queue::Status(Status::Pending),
    Queue::Reported,
    Queue::Status(Status::Suspended),
    Queue::Status(Status::Escalated),
    Queue::Status(Status::Blocked),
    Queue::Status(Status::Approved),
    Queue::Status(Status::Rejected),
    Queue::All,
];

/// What can be done to several items at once.
const BULK_ACTIONS: [Action; 6] = [
    Action::Approve,
    Action::Unflag,
    Action::Reinstate,
    Action::Spam,
    Action::Reject,
    Action::Suspend,
];

/// Which items are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Queue {
    Status(Status),
    /// The items that have open reports, whatever their status.
    Reported,
    All,
}

impl Queue {
    fn status(self) -> Option<Status> {
        match self {
            Self::Status(status) => Some(status),
            Self::Reported | Self::All => None,
        }
    }

    fn waits_for_a_moderator(self) -> bool {
        matches!(
            self,
            Self::Status(Status::Flagged | Status::Pending) | Self::Reported
        )
    }
}

impl fmt::Display for Queue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Status(status) => status.as_str(),
            Self::Reported => "reported",
            Self::All => "all",
        })
    }
}

impl FromStr for Queue {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "reported" => Ok(Self::Reported),
            "all" => Ok(Self::All),
            _ => name
                .parse()
                .map(Self::Status)
                .map_err(|reason| Error::invalid("status", reason)),
        }
    }
}

/// The page's query string.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Search {
    /// The name of a [`Queue`].
    status: Option<String>,
    /// Words, a host or a mail address to look for.
    q: Option<String>,
    kind: Option<String>,
    signal: Option<SignalId>,
    /// `oldest` reverses the usual order.
    order: Option<String>,
    cursor: Option<Seq>,
}

impl Search {
    /// A link to the same search in `queue`, from `cursor` on.
    fn link(&self, queue: Queue, cursor: Option<Seq>) -> String {
        let search = Self {
            status: Some(queue.to_string()),
            cursor,
            ..self.clone()
        };
        format!("/queue?{}", query_string(search))
    }

    fn is_narrowed(&self) -> bool {
        self.q.is_some() || self.kind.is_some() || self.signal.is_some()
    }
}

struct Tab {
    queue: Queue,
    count: i64,
    link: String,
}

impl Tab {
    fn needs_attention(&self) -> bool {
        self.queue.waits_for_a_moderator() && self.count > 0
    }
}

/// One page of what a search found.
#[derive(Default)]
struct Found {
    items: Vec<Item>,
    next_cursor: Option<Seq>,
    /// Why the search could not be run.
    error: Option<String>,
}

#[derive(Template)]
#[template(path = "queue.html")]
struct QueuePage<'a> {
    shell: &'a Shell,
    search: &'a Search,
    current: Queue,
    tabs: Vec<Tab>,
    kinds: Vec<String>,
    cards: Vec<Card>,
    bulk_buttons: Vec<Button>,
    /// A link to the next page.
    next: Option<String>,
    warnings: Vec<Warning>,
    search_error: Option<String>,
    /// Until the site has a submission, the page shows how to send one instead of a queue.
    is_new_site: bool,
    server_url: String,
}

pub(super) async fn show(
    signed_in: SignedIn,
    headers: HeaderMap,
    Query(search): Query<Search>,
) -> Page {
    let tabs = tabs(&signed_in, &search).await?;
    let is_new_site = tabs.iter().all(|tab| tab.count == 0);
    let current = match &search.status {
        Some(name) => name.parse()?,
        None => default_queue(&tabs),
    };

    let found = find(&signed_in, current, &search).await?;
    let bulk_buttons = bulk_buttons(&found.items);
    let next = found
        .next_cursor
        .map(|cursor| search.link(current, Some(cursor)));

    let mut cards = Vec::new();
    for item in found.items {
        cards.push(Card::load(&signed_in, item, Extent::Preview).await?);
    }

    let warnings = figures::warnings(&signed_in.app, &signed_in.actor).await?;

    signed_in.render(&QueuePage {
        shell: &signed_in.shell,
        search: &search,
        current,
        tabs,
        kinds: signed_in.kind_names(),
        cards,
        bulk_buttons,
        next,
        warnings,
        search_error: found.error,
        is_new_site,
        server_url: server_url(&headers, &signed_in.shell.base),
    })
}

async fn tabs(signed_in: &SignedIn, search: &Search) -> Result<Vec<Tab>, Error> {
    let by_status = figures::status_counts(&signed_in.app, &signed_in.actor).await?;
    let reported = figures::reported_count(&signed_in.app, &signed_in.actor).await?;

    let mut tabs = Vec::new();
    for queue in TABS {
        let count = match queue {
            Queue::Status(status) => by_status.get(status),
            Queue::Reported => reported,
            Queue::All => by_status.total(),
        };
        let link = search.link(queue, None);
        tabs.push(Tab { queue, count, link });
    }
    Ok(tabs)
}

/// The first queue that has work in it.
fn default_queue(tabs: &[Tab]) -> Queue {
    tabs.iter()
        .find(|tab| tab.needs_attention())
        .map_or(Queue::Status(Status::Flagged), |tab| tab.queue)
}

async fn find(signed_in: &SignedIn, queue: Queue, search: &Search) -> Result<Found, Error> {
    let query = moderation::Query {
        status: queue.status(),
        kind: search.kind.clone().unwrap_or_default(),
        signal: search.signal,
        text: search.q.clone().unwrap_or_default(),
        reported: queue == Queue::Reported,
        ..Default::default()
    };
    let first_page = match search.order.as_deref() {
        Some("oldest") => Paging::oldest(PAGE_SIZE),
        _ => Paging::newest(PAGE_SIZE),
    };
    let paging = first_page.after(search.cursor);

    let page = moderation::items(&signed_in.app, &signed_in.actor, &query, paging).await;
    match page {
        Ok(page) => Ok(Found {
            items: page.items,
            next_cursor: page.next,
            error: None,
        }),
        // This is said on the page itself, where the search can be corrected.
        Err(Error::Invalid { reason, .. }) => Ok(Found {
            error: Some(format!("The search {reason}.")),
            ..Found::default()
        }),
        Err(error) => Err(error),
    }
}

/// A button for each bulk action that applies to at least one of the items.
fn bulk_buttons(items: &[Item]) -> Vec<Button> {
    BULK_ACTIONS
        .into_iter()
        .filter(|action| items.iter().any(|item| action.may_follow(item.status)))
        .map(Button::from)
        .collect()
}

/// This server's URL, as the browser reached it.
fn server_url(headers: &HeaderMap, base: &str) -> String {
    let scheme = match header_text(headers, "x-forwarded-proto") {
        "https" => "https",
        _ => "http",
    };
    let host = header_text(headers, header::HOST);
    format!("{scheme}://{host}{base}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tab_is_found_by_its_name() {
        for queue in TABS {
            assert_eq!(queue.to_string().parse::<Queue>().unwrap(), queue);
        }
    }

    #[test]
    fn a_link_keeps_the_search_but_not_the_place_in_it() {
        let search = Search {
            q: Some("a&b".to_owned()),
            signal: Some("content.spam_phrase".parse().unwrap()),
            cursor: Some(Seq::new(7)),
            ..Search::default()
        };

        assert_eq!(
            search.link(Queue::Reported, None),
            "/queue?status=reported&q=a%26b&signal=content.spam_phrase"
        );
    }
}
