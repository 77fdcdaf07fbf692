//! Finds the item that a row of history is about, although the row may have changed since it was
//! last imported.

use std::collections::HashSet;

use sluicegate_engine::Submission;
use sluicegate_store::{Filter, Item, ItemId, Paging, Status, Timestamp};

use super::match_key::bare_letters;
use crate::app::App;
use crate::ledger::record::IMPORT_PREFIX;
use crate::support::{Result, secret};

/// How many items with the row's id or text are compared with it.
const MAX_CANDIDATES: usize = 20;

/// What finds a row that has no id: its text and its date, if it has one.
pub(super) fn loose_key(submission: &Submission, date: Option<Timestamp>) -> String {
    let date = date.map(|date| date.to_string()).unwrap_or_default();
    let hash = secret::hash(&[submission.kind(), &bare_text(submission), &date]);
    format!("{IMPORT_PREFIX}{hash}")
}

/// Matches the rows of one import.
#[derive(Default)]
pub(super) struct Matcher {
    /// The items that this import has added or met. Another row that is merely like one of them is
    /// another submission.
    met: HashSet<ItemId>,
}

impl Matcher {
    pub fn note(&mut self, item: &Item) {
        self.met.insert(item.id.clone());
    }

    /// The stored item that `row`, which is not stored, stands for.
    pub async fn find(&self, app: &App, row: &Item) -> Result<Option<Item>> {
        if let Some(key) = &row.idempotency_key
            && let Some(item) = app.store.item_with_idempotency_key(row.site, key).await?
        {
            return Ok(Some(item));
        }

        let mut filter = Filter::default();
        if row.external_id.is_some() {
            filter.external_id = row.external_id.clone();
        } else {
            filter.match_key = row.match_key.clone();
        }

        let paging = Paging::newest(MAX_CANDIDATES);
        let mut candidates = app.store.items(row.site, &filter, paging).await?.items;
        let found = candidates.iter().position(|item| self.is_same(item, row));
        Ok(found.map(|index| candidates.swap_remove(index)))
    }

    /// An id is not enough, since every blog has a comment number 1.
    fn is_same(&self, stored: &Item, row: &Item) -> bool {
        let has_same_date = stored.created_at == row.created_at;
        if stored.status == Status::Erased {
            return has_same_date;
        }
        if stored.kind != row.kind || !may_have_same_author(&stored.body, &row.body) {
            return false;
        }

        let has_same_text = bare_text(&stored.body) == bare_text(&row.body);
        if self.met.contains(&stored.id) {
            return row.external_id.is_some() && has_same_date && has_same_text;
        }
        if row.external_id.is_none() {
            let (page, other_page) = (&stored.body.context.page, &row.body.context.page);
            return page.is_empty() || other_page.is_empty() || page == other_page;
        }
        // A whole day is too long to tell one text from another by.
        let has_time = row.created_at != Timestamp::from_day(row.created_at.day());
        has_same_text || (has_same_date && has_time) || stored.body.content.is_empty()
    }
}

/// One file may say more about an author than another, but neither contradicts the other.
fn may_have_same_author(stored: &Submission, row: &Submission) -> bool {
    let pairs = [
        (&stored.author.id, &row.author.id),
        (&stored.author.name, &row.author.name),
        (&stored.author.email, &row.author.email),
        (&stored.author.url, &row.author.url),
        (&stored.context.ip, &row.context.ip),
    ];

    // Earlier releases stored WordPress's user 0, who is nobody.
    let is_unknown = |value: &str| value.is_empty() || value == "0";
    pairs.into_iter().all(|(stored, row)| {
        is_unknown(stored) || is_unknown(row) || bare_letters(stored) == bare_letters(row)
    })
}

/// A sign-up has no text, and is told by its author instead.
fn bare_text(submission: &Submission) -> String {
    let author = &submission.author;
    let mut texts = vec![&submission.content];
    if submission.content.is_empty() {
        texts.extend([&submission.title, &submission.url]);
        texts.extend([&author.name, &author.email]);
        texts.extend(submission.fields.values());
    }

    let squeezed = texts.into_iter().flat_map(|text| text.split_whitespace());
    squeezed.collect()
}
