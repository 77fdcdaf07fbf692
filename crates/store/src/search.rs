//! Finds items by their words and signals.

use std::collections::BTreeSet;

use sluicegate_engine::{SignalId, Verdict};

use crate::sql::{Sql, sql};
use crate::{Database, Filter, Item, Page, Paging, Result};

/// A search finds an item by this many of its first distinct words.
const MOST_TERMS: usize = 1000;
const LONGEST_TERM: usize = 64;
/// How many consecutive items SQLite searches at first, and at most, in one query.
const FIRST_STRETCH: i64 = 16;
const LONGEST_STRETCH: i64 = 8192;

/// The distinct words, and a term for each signal that speaks against the item, joined by spaces.
pub fn search_terms<'a>(words: impl Iterator<Item = &'a str>, verdict: &Verdict) -> String {
    let mut distinct = BTreeSet::new();
    for word in words.map(term).filter(|word| !word.is_empty()) {
        if distinct.len() < MOST_TERMS {
            distinct.insert(word);
        }
    }
    let fired = verdict
        .signals
        .iter()
        .filter(|signal| signal.weight > 0.0 || signal.id.default_weight() < 0.0);
    let signals: Vec<String> = fired.map(|signal| signal_term(signal.id)).collect();
    distinct
        .into_iter()
        .chain(signals.iter().map(String::as_str))
        .collect::<Vec<_>>()
        .join(" ")
}

/// SQLite's tokeniser splits at ASCII punctuation and PostgreSQL's array does not, so terms hold none.
fn term(word: &str) -> &str {
    let word = word
        .split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric())
        .next()
        .unwrap_or_default();
    &word[..word.floor_char_boundary(LONGEST_TERM)]
}

/// No word holds `§`, so a visitor cannot type a signal.
fn signal_term(id: SignalId) -> String {
    format!("§{}", id.as_str().replace(['.', '_'], ""))
}

impl Database {
    /// The items that meet `condition` and have the filter's words and signal.
    pub(crate) async fn search(
        &self,
        condition: Sql,
        filter: &Filter,
        paging: Paging,
    ) -> Result<Page<Item>> {
        let words = filter
            .words
            .iter()
            .map(|word| term(word).to_owned())
            .filter(|word| !word.is_empty());
        let terms: Vec<String> = words.chain(filter.signal.map(signal_term)).collect();
        if terms.is_empty() {
            self.page(condition, paging).await
        } else if self.is_sqlite() {
            self.search_in_stretches(&condition, &format!("\"{}\"", terms.join("\" \"")), paging)
                .await
        } else {
            let has_terms = sql!(
                " AND string_to_array(terms, ' ') @> string_to_array(?, ' ')",
                terms.join(" ")
            );
            self.page(condition.then(has_terms), paging).await
        }
    }

    /// In one query, SQLite would list every item with a common word before it looked at the first. So this leaps to
    /// where both the condition and the words can hold, and searches a stretch there, until the page is full.
    async fn search_in_stretches(
        &self,
        condition: &Sql,
        query: &str,
        paging: Paging,
    ) -> Result<Page<Item>> {
        let (beyond, order, direction, outset) = if paging.oldest_first {
            (">", "ASC", 1, 0)
        } else {
            ("<", "DESC", -1, i64::MAX)
        };
        let matches = || {
            sql!(
                "SELECT rowid AS value FROM submission_search WHERE submission_search MATCH ?",
                query
            )
        };
        let (mut cursor, mut stretch) = (paging.cursor.unwrap_or(outset), FIRST_STRETCH);
        let mut items = Vec::<Item>::new();
        while items.len() <= paging.limit {
            let candidate = sql!("SELECT seq AS value FROM submissions WHERE ")
                .then(condition.clone())
                .then(sql!(
                    " AND seq {beyond} ? ORDER BY seq {order} LIMIT 1",
                    cursor
                ));
            let Some(candidate) = self.value::<i64>(candidate).await? else {
                break;
            };
            let start = matches().then(sql!(
                " AND rowid {beyond}= ? ORDER BY rowid {order} LIMIT 1",
                candidate
            ));
            let Some(start) = self.value::<i64>(start).await? else {
                break;
            };
            cursor = start + direction * stretch;
            stretch = LONGEST_STRETCH.min(stretch * 4);
            let within = sql!(
                " AND rowid BETWEEN ? AND ?)",
                start.min(cursor),
                start.max(cursor)
            );
            let wanted = paging.limit + 1 - items.len();
            let found = condition
                .clone()
                .then(sql!(" AND seq IN ("))
                .then(matches())
                .then(within);
            items.extend(
                self.all(found.then(sql!(" ORDER BY seq {order} LIMIT {wanted}")))
                    .await?,
            );
        }
        Ok(Page::of(items, paging.limit))
    }
}
