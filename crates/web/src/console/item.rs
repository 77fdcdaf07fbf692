//! One item, with its history and its neighbours.

use askama::Template;
use sluicegate_app::moderation::{self, Action};
use sluicegate_app::{admin, excerpt};
use sluicegate_engine::EntryType;
use sluicegate_store::{AuditEntry, Item, ItemId, Paging, Revision, Status};

use super::card::Card;
use super::decide::target;
use super::failure::Page;
use super::filters;
use super::marked::Evidence;
use super::shell::Shell;
use super::signed_in::SignedIn;
use super::written::{Extent, Written};
use crate::extract::Path;

const MAX_SIMILAR_SHOWN: usize = 8;
const MAX_REVISIONS_SHOWN: usize = 50;
const MAX_BY_AUTHOR_SHOWN: usize = 10;

#[derive(Template)]
#[template(path = "item.html")]
struct ItemPage<'a> {
    shell: &'a Shell,
    card: Card,
    history: Vec<AuditEntry>,
    /// The texts that edits replaced, newest first.
    revisions: Vec<(Revision, Written)>,
    has_more_revisions: bool,
    by_author: Vec<Item>,
    similar: Vec<Item>,
    /// How many more similar items there are than the page lists.
    more_similar: usize,
    /// The targets for one decision on this item and its copies.
    campaign: Vec<String>,
    /// What in the item could be put on a list.
    listable: Vec<(EntryType, String)>,
    may_erase: bool,
}

pub(super) async fn show(signed_in: SignedIn, Path((_site, id)): Path<(String, ItemId)>) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;

    let item = moderation::item(app, actor, &id).await?;
    let history = moderation::history(app, actor, &id).await?;
    let listable = admin::listable(actor, &item)?;
    let may_erase = Action::open_to(actor.role, &item).any(|action| action == Action::Erase);

    let newest = Paging::newest(MAX_REVISIONS_SHOWN);
    let revisions = moderation::revisions(app, actor, &id, newest).await?;
    let has_more_revisions = revisions.next.is_some();
    let revisions = revisions.items.into_iter().map(with_its_text).collect();

    // The campaign takes in every similar item, even those that there is no room to list.
    let mut similar = moderation::similar(app, actor, &id).await?;
    let campaign = campaign(&item, &similar);
    let more_similar = similar.len().saturating_sub(MAX_SIMILAR_SHOWN);
    similar.truncate(MAX_SIMILAR_SHOWN);

    let mut by_author = moderation::by_same_author(app, actor, &item).await?;
    by_author.truncate(MAX_BY_AUTHOR_SHOWN);

    let card = Card::load(&signed_in, item, Extent::Full).await?;

    signed_in.render(&ItemPage {
        shell: &signed_in.shell,
        card,
        history,
        revisions,
        has_more_revisions,
        by_author,
        similar,
        more_similar,
        campaign,
        listable,
        may_erase,
    })
}

/// Nothing is highlighted, because the verdict is about the current text.
fn with_its_text(revision: Revision) -> (Revision, Written) {
    let written = Written::new(&revision.body, &Evidence::default(), Extent::Full);
    (revision, written)
}

/// The item and its copies, leaving out those that are suspended or that a person has decided on.
fn campaign(item: &Item, similar: &[Item]) -> Vec<String> {
    std::iter::once(item)
        .chain(similar)
        .filter(|item| item.decided_by.is_none() && item.status != Status::Suspended)
        .map(target)
        .collect()
}
