//! One item, with its history and its neighbours.

use askama::Template;
use sluicegate_app::moderation::Action;
use sluicegate_app::tuning::excerpt;
use sluicegate_engine::EntryType;
use sluicegate_store::{AuditEntry, Item, Revision, Status};

use super::card::{Card, Written, target};
use super::filters;
use super::marked::Evidence;
use super::visit::{Page, Shell, Visit};
use crate::extract::Path;

#[derive(Template)]
#[template(path = "item.html")]
struct ItemPage<'a> {
    shell: &'a Shell,
    card: Card,
    history: Vec<AuditEntry>,
    revisions: Vec<(Revision, Written)>,
    by_author: Vec<Item>,
    similar: Vec<Item>,
    /// This item and its copies, leaving out those that a person has already decided on.
    campaign: Vec<String>,
    listable: Vec<(EntryType, String)>,
    may_erase: bool,
}

pub(super) async fn show(visit: Visit, Path((_, id)): Path<(String, String)>) -> Page {
    let (app, actor) = (&visit.app, &visit.actor);
    let item = app.item(actor, &id).await?;
    let similar = app.similar(actor, &id).await?;
    let is_open = |item: &&Item| item.decided_by.is_none() && item.status != Status::Suspended;
    let campaign = [&item]
        .into_iter()
        .chain(&similar)
        .filter(is_open)
        .map(target)
        .collect();
    let written = |revision: Revision| {
        let written = Written::new(&revision.body, &Evidence::default(), true);
        (revision, written)
    };
    let revisions = app
        .revisions(actor, &id)
        .await?
        .into_iter()
        .rev()
        .map(written)
        .collect();
    let may_erase = Action::open_to(actor.role, &item).any(|action| action == Action::Erase);
    let (listable, by_author) = (
        app.listable(actor, &item),
        app.by_same_author(actor, &item).await?,
    );
    let (history, card) = (
        app.history(actor, &id).await?,
        Card::load(&visit, item, true).await?,
    );
    visit.render(&ItemPage {
        shell: &visit.shell,
        card,
        history,
        revisions,
        by_author,
        similar,
        campaign,
        listable,
        may_erase,
    })
}
