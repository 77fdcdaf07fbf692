//! Lists the items that meet a filter.

use sluicegate_engine::SignalId;

use super::item::{Item, Status};
use super::terms::{signal_term, word_term};
use crate::database::Database;
use crate::driver::Dialect;
use crate::error::{During, QueryResult, Result};
use crate::ids::{AccountId, Seq, SiteId};
use crate::paging::{Order, Page, Paging};
use crate::sql::{Sql, sql};
use crate::timestamp::Timestamp;

/// How many consecutive items SQLite searches in its first query.
const FIRST_STRETCH: i64 = 16;
/// Each stretch that leaves the page unfilled is followed by one this many times as long.
const STRETCH_GROWTH: i64 = 4;
const MAX_STRETCH: i64 = 8192;

/// Which items to list. Whatever is left at its default is no condition.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub status: Option<Status>,
    pub kind: Option<String>,
    pub signal: Option<SignalId>,
    /// Folded words, all of which must be there.
    pub words: Vec<String>,
    pub author_id: Option<String>,
    /// In canonical form.
    pub email: Option<String>,
    pub account: Option<AccountId>,
    pub external_id: Option<String>,
    pub match_key: Option<String>,
    /// Only items with open reports.
    pub reported: bool,
    pub created_before: Option<Timestamp>,
}

impl Filter {
    /// The conditions on plain columns, which is all but the words and the signal.
    fn conditions(&self, site: SiteId) -> Vec<Sql> {
        let narrow = self.narrow_conditions();
        // A planner without statistics may choose the index on status or kind, which covers much
        // of a site, over one that leads to a few rows. Appending nothing to a column hides its
        // index.
        let unindexed = if narrow.is_empty() {
            Sql::default()
        } else {
            sql!("|| ''")
        };

        let mut conditions = vec![sql!("site = :site", site)];
        conditions.extend(narrow);
        if let Some(status) = self.status {
            conditions.push(sql!("status :unindexed = :status", unindexed, status));
        }
        if let Some(kind) = &self.kind {
            conditions.push(sql!("kind :unindexed = :kind", unindexed, kind));
        }
        if let Some(before) = self.created_before {
            conditions.push(sql!("created_at < :before", before));
        }
        conditions
    }

    /// The conditions that few items meet.
    fn narrow_conditions(&self) -> Vec<Sql> {
        let mut conditions = Vec::new();
        if let Some(author_id) = &self.author_id {
            conditions.push(sql!("author_id = :author_id", author_id));
        }
        if let Some(email) = &self.email {
            conditions.push(sql!("email = :email", email));
        }
        if let Some(account) = &self.account {
            conditions.push(sql!("account = :account", account));
        }
        if let Some(external_id) = &self.external_id {
            conditions.push(sql!("external_id = :external_id", external_id));
        }
        if let Some(match_key) = &self.match_key {
            conditions.push(sql!("match_key = :match_key", match_key));
        }
        if self.reported {
            conditions.push(sql!("open_reports > 0"));
        }
        conditions
    }

    /// The terms that an item must have.
    fn terms(&self) -> Vec<String> {
        let words = self.words.iter().filter_map(|word| word_term(word));
        let mut terms: Vec<String> = words.map(str::to_owned).collect();
        terms.extend(self.signal.map(signal_term));
        terms
    }
}

impl Database {
    /// One page of a site's items that meet the filter.
    pub async fn items(&self, site: SiteId, filter: &Filter, paging: Paging) -> Result<Page<Item>> {
        let mut conditions = filter.conditions(site);
        let terms = filter.terms();
        if terms.is_empty() && conditions.len() == 1 && self.dialect() == Dialect::Postgres {
            let page = self.whole_site_page(site, paging).await;
            return page.during("listing items");
        }
        if terms.is_empty() {
            return self.page(conditions, paging).await.during("listing items");
        }

        let found = match self.dialect() {
            Dialect::Sqlite => {
                let search = StretchSearch::new(self, conditions, &terms, paging.order);
                search.page(paging).await
            }
            Dialect::Postgres => {
                conditions.push(sql!(
                    "string_to_array(terms, ' ') @> string_to_array(:terms, ' ')",
                    terms = terms.join(" "),
                ));
                self.page(conditions, paging).await
            }
        };
        found.during("searching items")
    }

    /// Given the site as an equality, PostgreSQL may walk through the other sites' items in the
    /// order of `seq`. As a range of pairs, it can only be read through the site's own index.
    async fn whole_site_page(&self, site: SiteId, paging: Paging) -> QueryResult<Page<Item>> {
        let (far_end, start) = match paging.order {
            Order::NewestFirst => (sql!("site >= :site", site), Seq::new(i64::MAX)),
            Order::OldestFirst => (sql!("site <= :site", site), Seq::NONE),
        };

        let query = sql!(
            "SELECT * FROM submissions
             WHERE :far_end AND (site, seq) :comes_after (:site, :start)
             ORDER BY site :direction, seq :direction
             LIMIT :limit",
            far_end,
            comes_after = paging.order.comes_after(),
            site,
            start = paging.cursor.unwrap_or(start),
            direction = paging.order.direction(),
            limit = paging.limit + 1,
        );
        Ok(Page::cut(self.all(query).await?, paging.limit))
    }
}

/// A search for terms on SQLite.
///
/// Given the terms and the other conditions in one query, SQLite lists every item with a common
/// word before it looks at the first. So this takes turns between the two indexes. The ordinary
/// one finds the next item that meets the conditions, and the full-text one finds the first item
/// from there on that has the terms. Nothing that was leapt over can meet both, so only a stretch
/// from that item on is searched in full. That is repeated until the page is full.
struct StretchSearch<'a> {
    database: &'a Database,
    conditions: Sql,
    /// The terms in FTS5's syntax.
    phrases: String,
    order: Order,
}

impl<'a> StretchSearch<'a> {
    fn new(database: &'a Database, conditions: Vec<Sql>, terms: &[String], order: Order) -> Self {
        // A term holds no quotation mark, so quoting it keeps it from being read as an operator.
        let quoted: Vec<String> = terms.iter().map(|term| format!("\"{term}\"")).collect();
        Self {
            database,
            conditions: Sql::all_of(conditions),
            phrases: quoted.join(" "),
            order,
        }
    }

    async fn page(&self, paging: Paging) -> QueryResult<Page<Item>> {
        // Everything up to and including this `seq` has been searched.
        let mut searched = match (paging.cursor, self.order) {
            (Some(cursor), _) => cursor.get(),
            (None, Order::OldestFirst) => 0,
            (None, Order::NewestFirst) => i64::MAX,
        };
        let mut stretch = FIRST_STRETCH;
        let mut items = Vec::new();

        let wanted = paging.limit + 1;
        while items.len() < wanted {
            let Some(candidate) = self.next_meeting_conditions(searched).await? else {
                break;
            };
            let Some(start) = self.first_with_terms(candidate).await? else {
                break;
            };

            let end = match self.order {
                Order::OldestFirst => start + stretch,
                Order::NewestFirst => start - stretch,
            };
            let found = self.search(start, end, wanted - items.len()).await?;
            items.extend(found);

            searched = end;
            stretch = MAX_STRETCH.min(stretch * STRETCH_GROWTH);
        }
        Ok(Page::cut(items, paging.limit))
    }

    async fn next_meeting_conditions(&self, after: i64) -> QueryResult<Option<i64>> {
        let query = sql!(
            "SELECT seq AS value FROM submissions
             WHERE :conditions AND seq :comes_after :after
             ORDER BY seq :direction
             LIMIT 1",
            conditions = self.conditions,
            comes_after = self.order.comes_after(),
            after,
            direction = self.order.direction(),
        );
        self.database.value(query).await
    }

    /// `from` itself counts.
    async fn first_with_terms(&self, from: i64) -> QueryResult<Option<i64>> {
        let at_or_after = match self.order {
            Order::OldestFirst => sql!(">="),
            Order::NewestFirst => sql!("<="),
        };

        let query = sql!(
            "SELECT rowid AS value FROM submission_search
             WHERE submission_search MATCH :phrases AND rowid :at_or_after :from
             ORDER BY rowid :direction
             LIMIT 1",
            phrases = self.phrases,
            at_or_after,
            from,
            direction = self.order.direction(),
        );
        self.database.value(query).await
    }

    /// The items from `start` to `end`, both included, that meet the conditions and have the terms.
    async fn search(&self, start: i64, end: i64, limit: usize) -> QueryResult<Vec<Item>> {
        let query = sql!(
            "SELECT * FROM submissions
             WHERE :conditions
               AND seq IN (
                   SELECT rowid FROM submission_search
                   WHERE submission_search MATCH :phrases AND rowid BETWEEN :low AND :high
               )
             ORDER BY seq :direction
             LIMIT :limit",
            conditions = self.conditions,
            phrases = self.phrases,
            low = start.min(end),
            high = start.max(end),
            direction = self.order.direction(),
            limit,
        );
        self.database.all(query).await
    }
}
