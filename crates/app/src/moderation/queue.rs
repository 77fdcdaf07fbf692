//! Reading items, their history and their neighbours.

use sluicegate_engine::{SignalId, canonical_email, query_words};
use sluicegate_store::{
    AuditEntry, AuditFilter, Filter, Item, Page, Paging, Revision, Role, Status, SubjectType,
};

use super::MOST_BULK_ITEMS;
use crate::error::check_length;
use crate::secret::id_text;
use crate::site::read_stored;
use crate::{Actor, App, Error, Result};

const LONGEST_SEARCH: usize = 300;
const AUTHOR_HISTORY: usize = 10;

/// What to list. Empty text means no condition.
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
    pub reported: bool,
}

impl Query {
    fn filter(&self) -> Result<Filter> {
        check_length("q", &self.text, LONGEST_SEARCH)?;
        let given = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
        let text = self.text.trim();
        let searched_email = canonical_email(text).filter(|_| !text.contains(' '));
        let words = if searched_email.is_some() {
            Vec::new()
        } else {
            query_words(text)
        };
        if words.is_empty() && searched_email.is_none() && !text.is_empty() {
            return Err(Error::invalid(
                "q",
                "holds only very common words or symbols, which are not searched; add a rarer word",
            ));
        }
        Ok(Filter {
            status: self.status,
            kind: given(&self.kind),
            signal: self.signal,
            author_id: given(&self.author_id),
            email: canonical_email(&self.email)
                .or(given(&self.email))
                .or(searched_email),
            account: given(&self.account),
            external_id: given(&self.external_id),
            reported: self.reported,
            words,
            ..Filter::default()
        })
    }
}

impl App {
    /// The caller shows a `submit` key only the item's status.
    pub async fn item(&self, actor: &Actor, id: &str) -> Result<Item> {
        actor.require(Role::Submit)?;
        self.store
            .item(actor.site.id, id)
            .await?
            .ok_or(Error::NotFound("submission"))
    }

    pub async fn items(&self, actor: &Actor, query: &Query, paging: Paging) -> Result<Page<Item>> {
        actor.require(Role::Moderate)?;
        Ok(self
            .store
            .items(actor.site.id, &query.filter()?, paging)
            .await?)
    }

    pub(super) async fn item_to_moderate(&self, actor: &Actor, id: &str) -> Result<Item> {
        actor.require(Role::Moderate)?;
        self.item(actor, id).await
    }

    pub async fn history(&self, actor: &Actor, id: &str) -> Result<Vec<AuditEntry>> {
        self.item_to_moderate(actor, id).await?;
        Ok(self
            .store
            .history(actor.site.id, SubjectType::Submission, id)
            .await?)
    }

    pub async fn revisions(&self, actor: &Actor, id: &str) -> Result<Vec<Revision>> {
        self.item_to_moderate(actor, id).await?;
        Ok(self.store.revisions(id).await?)
    }

    pub async fn audit_log(
        &self,
        actor: &Actor,
        filter: &AuditFilter,
        paging: Paging,
    ) -> Result<Page<AuditEntry>> {
        actor.require(Role::Moderate)?;
        Ok(self.store.audit_log(actor.site.id, filter, paging).await?)
    }

    /// The other recent near-copies of an item, newest first.
    pub async fn similar(&self, actor: &Actor, id: &str) -> Result<Vec<Item>> {
        let item = self.item_to_moderate(actor, id).await?;
        self.recall(&actor.site).await?;
        let most = MOST_BULK_ITEMS - 1;
        let copies = read_stored(&actor.site.config().engine, &item.body, |analysis| {
            actor.site.memory.read().similar(&analysis, most)
        });
        let ids: Vec<String> = copies
            .into_iter()
            .flatten()
            .map(id_text)
            .filter(|other| other != id)
            .collect();
        Ok(self.store.items_with_ids(actor.site.id, &ids).await?)
    }

    /// The latest other items under the same author id or, failing that, mail address.
    pub async fn by_same_author(&self, actor: &Actor, item: &Item) -> Result<Vec<Item>> {
        actor.require(Role::Moderate)?;
        let filter = match (&item.author_id, &item.email) {
            (Some(_), _) => Filter {
                author_id: item.author_id.clone(),
                ..Filter::default()
            },
            (None, Some(_)) => Filter {
                email: item.email.clone(),
                ..Filter::default()
            },
            (None, None) => return Ok(Vec::new()),
        };
        let mut items = self
            .store
            .items(actor.site.id, &filter, Paging::newest(AUTHOR_HISTORY + 1))
            .await?
            .items;
        items.retain(|other| other.id != item.id);
        Ok(items)
    }
}
