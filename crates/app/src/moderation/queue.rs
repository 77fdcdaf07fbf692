//! Reading items, their history and their neighbours.

use sluicegate_engine::{SignalId, canonical_email, query_words};
use sluicegate_store::{
    AccountId, AuditEntry, AuditFilter, Filter, Item, ItemId, Page, Paging, Revision, Role, Status,
    SubjectType,
};

use super::decision::MAX_TARGETS;
use crate::app::App;
use crate::site::{Actor, analyse_stored};
use crate::support::text::non_empty;
use crate::support::validate::check_length;
use crate::support::{Error, Result};

const MAX_SEARCH_CHARS: usize = 300;
/// An item and its near-copies fit into one decision.
const MAX_SIMILAR: usize = MAX_TARGETS - 1;
const AUTHOR_HISTORY_ITEMS: usize = 10;

/// Which items to list, as a moderator puts it. Empty text means no condition.
#[derive(Clone, Debug, Default)]
pub struct Query {
    pub status: Option<Status>,
    pub kind: String,
    pub signal: Option<SignalId>,
    /// Words that must all be there, or one mail address.
    pub text: String,
    pub author_id: String,
    pub email: String,
    pub account: String,
    pub external_id: String,
    /// Only items with open reports.
    pub reported: bool,
}

impl Query {
    fn to_filter(&self) -> Result<Filter> {
        let mut filter = Filter {
            status: self.status,
            kind: non_empty(self.kind.to_lowercase()),
            signal: self.signal,
            author_id: non_empty(&self.author_id).cloned(),
            // What is no mail address stays a condition, which then matches nothing.
            email: canonical_email(&self.email).or_else(|| non_empty(&self.email).cloned()),
            account: non_empty(&self.account).map(AccountId::new),
            external_id: non_empty(&self.external_id).cloned(),
            reported: self.reported,
            ..Filter::default()
        };

        check_length("q", &self.text, MAX_SEARCH_CHARS)?;
        let text = self.text.trim();
        if let Some(email) = canonical_email(text)
            && !text.contains(' ')
        {
            filter.email.get_or_insert(email);
        } else if !text.is_empty() {
            filter.words = searchable_words(text)?;
        }
        Ok(filter)
    }
}

/// A search for no words would find everything, so it is refused.
fn searchable_words(text: &str) -> Result<Vec<String>> {
    let words = query_words(text);
    if words.is_empty() {
        let reason =
            "holds only very common words or symbols, which are not searched; add a rarer word";
        return Err(Error::invalid("q", reason));
    }
    Ok(words)
}

/// One item. A `submit` key may ask, and the caller must then show it only the item's status.
pub async fn item(app: &App, actor: &Actor, id: &ItemId) -> Result<Item> {
    actor.require(Role::Submit)?;

    let item = app.store.item(actor.site.id, id).await?;
    item.ok_or(Error::NotFound("submission"))
}

/// One item, for a moderator. Reading what hangs on an item starts here, since this is what shows
/// that the item is on the actor's site.
pub(super) async fn item_to_moderate(app: &App, actor: &Actor, id: &ItemId) -> Result<Item> {
    actor.require(Role::Moderate)?;
    item(app, actor, id).await
}

/// One page of the items that meet a query.
pub async fn items(app: &App, actor: &Actor, query: &Query, paging: Paging) -> Result<Page<Item>> {
    actor.require(Role::Moderate)?;

    let filter = query.to_filter()?;
    Ok(app.store.items(actor.site.id, &filter, paging).await?)
}

/// An item's audit entries, oldest first.
pub async fn history(app: &App, actor: &Actor, id: &ItemId) -> Result<Vec<AuditEntry>> {
    let item = item_to_moderate(app, actor, id).await?;

    let subject_type = SubjectType::Submission;
    let history = app.store.history(item.site, subject_type, id.as_str());
    Ok(history.await?)
}

/// One page of an item's earlier texts.
pub async fn revisions(
    app: &App,
    actor: &Actor,
    id: &ItemId,
    paging: Paging,
) -> Result<Page<Revision>> {
    item_to_moderate(app, actor, id).await?;
    Ok(app.store.revisions(id, paging).await?)
}

/// One page of the site's audit log.
pub async fn audit_log(
    app: &App,
    actor: &Actor,
    filter: &AuditFilter,
    paging: Paging,
) -> Result<Page<AuditEntry>> {
    actor.require(Role::Moderate)?;
    Ok(app.store.audit_log(actor.site.id, filter, paging).await?)
}

/// The other recent near-copies of an item, newest first.
pub async fn similar(app: &App, actor: &Actor, id: &ItemId) -> Result<Vec<Item>> {
    let item = item_to_moderate(app, actor, id).await?;
    let site = &actor.site;
    app.sites.recall(site).await?;

    let found = analyse_stored(&site.config().engine, &item.body, |analysis| {
        site.memory.similar(&analysis, MAX_SIMILAR)
    });
    let mut copies = found.unwrap_or_default();
    copies.retain(|copy| copy != id);

    Ok(app.store.items_with_ids(site.id, &copies).await?)
}

/// The latest other items under the same author id or, failing that, the same mail address.
pub async fn by_same_author(app: &App, actor: &Actor, item: &Item) -> Result<Vec<Item>> {
    actor.require(Role::Moderate)?;

    let mut filter = Filter::default();
    if item.author_id.is_some() {
        filter.author_id = item.author_id.clone();
    } else if item.email.is_some() {
        filter.email = item.email.clone();
    } else {
        return Ok(Vec::new());
    }

    // One more, since the item itself is likely among them.
    let paging = Paging::newest(AUTHOR_HISTORY_ITEMS + 1);
    let mut page = app.store.items(actor.site.id, &filter, paging).await?;
    page.items.retain(|other| other.id != item.id);
    Ok(page.items)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(text: &str) -> Result<Filter> {
        let query = Query {
            text: text.to_owned(),
            ..Query::default()
        };
        query.to_filter()
    }

    #[test]
    fn a_lone_mail_address_is_searched_as_a_mailbox() {
        let filter = search(" Some.Name+x@gmail.com ").unwrap();

        assert_eq!(filter.email.as_deref(), Some("somename@gmail.com"));
        assert!(filter.words.is_empty());
    }

    #[test]
    fn a_search_that_would_find_everything_is_refused_and_an_empty_one_is_not() {
        assert!(matches!(search("?!"), Err(Error::Invalid { .. })));
        assert!(search("  ").unwrap().words.is_empty());
    }
}
