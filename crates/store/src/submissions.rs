//! Stored submissions, called items, and their earlier versions.

use serde::{Deserialize, Serialize};
use sluicegate_engine::{Label, SignalId, Submission, Verdict};

use crate::sql::{Bind, Column, Sql, named_enum, record, sql};
use crate::{Database, Json, Page, Paging, Result, Timestamp, Transaction};

named_enum! {
    /// Where a submission is in its life. Only `approved` is visible.
    Status {
        /// Suspected, and waiting for a moderator.
        Flagged = "flagged",
        /// Clean, and waiting for a moderator.
        Pending = "pending",
        /// Hidden by reports or by a moderator.
        Suspended = "suspended",
        /// Hidden under legal hold.
        Escalated = "escalated",
        Blocked = "blocked",
        Approved = "approved",
        Rejected = "rejected",
        /// Only a tombstone remains.
        Erased = "erased",
    }
}

named_enum! {
    /// A person's label, as stored.
    LabelColumn {
        Spam = "spam",
        Ham = "ham",
    }
}

impl From<LabelColumn> for Label {
    fn from(label: LabelColumn) -> Self {
        if label == LabelColumn::Spam {
            Self::Spam
        } else {
            Self::Ham
        }
    }
}

impl From<Label> for LabelColumn {
    fn from(label: Label) -> Self {
        if label.is_spam() {
            Self::Spam
        } else {
            Self::Ham
        }
    }
}

record! {
    "submissions",
    pub struct Item {
        pub seq: i64,
        pub id: String,
        pub site: i64,
        pub kind: String,
        pub status: Status,
        pub version: i64,
        pub created_at: Timestamp,
        pub updated_at: Timestamp,
        pub label: Option<LabelColumn>,
        /// The site's number for the last change to the label, its removal included.
        pub lesson: Option<i64>,
        pub labelled_at: Option<Timestamp>,
        /// The person or key that last decided on this text.
        pub decided_by: Option<String>,
        pub open_reports: i64,
        /// Whether the body still holds something that the retention of addresses would drop.
        pub has_address: bool,
        pub author_id: Option<String>,
        /// In canonical form.
        pub email: Option<String>,
        pub account: Option<String>,
        pub external_id: Option<String>,
        pub idempotency_key: Option<String>,
        pub request_hash: Option<String>,
        /// Finds the item again for clients that keep no id.
        pub match_key: Option<String>,
        /// The running process that screened it.
        pub node: i64,
        pub trace: Option<Vec<u8>>,
        pub verdict: Json<Verdict>,
        pub extras: Json<Extras>,
        pub body: Json<Submission>,
        /// What a search finds it by; see [`search_terms`].
        pub terms: String,
    }
}

/// What few items have and no query filters on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Extras {
    /// What each decision on this text replaced, oldest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub undo: Vec<UndoStep>,
    /// The text that the label is about, if it was edited since.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub labelled_body: Option<Submission>,
    /// The perceptual hashes of its images.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub image_hashes: Vec<String>,
    /// Where an Akismet client wants to hear of a later decision.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub callback: Option<serde_json::Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct UndoStep {
    pub status: Status,
    pub label: Option<LabelColumn>,
    pub decided_by: Option<String>,
    /// The version that the decision made.
    pub version: i64,
}

record! {
    "revisions",
    #[derive(Serialize, utoipa::ToSchema)]
    pub struct Revision {
        #[serde(skip)]
        pub seq: i64,
        #[serde(skip)]
        pub submission: String,
        /// The last version that had this text.
        pub version: i64,
        #[serde(skip)]
        pub author_id: Option<String>,
        #[serde(skip)]
        pub email: Option<String>,
        #[serde(rename = "submission")]
        #[schema(value_type = Submission)]
        pub body: Json<Submission>,
        pub replaced_at: Timestamp,
    }
}

pub struct StoredTrace {
    pub seq: i64,
    pub id: String,
    pub at: Timestamp,
    pub bytes: Vec<u8>,
}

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
    pub account: Option<String>,
    pub external_id: Option<String>,
    pub match_key: Option<String>,
    /// Only items with open reports.
    pub reported: bool,
    pub created_before: Option<Timestamp>,
}

impl Database {
    pub async fn item(&self, site: i64, id: &str) -> Result<Option<Item>> {
        self.one(sql!("id = ? AND site = ?", id, site)).await
    }

    pub async fn item_with_idempotency_key(&self, site: i64, key: &str) -> Result<Option<Item>> {
        self.one(sql!("site = ? AND idempotency_key = ?", site, key))
            .await
    }

    /// Those of the ids that exist, newest first.
    pub async fn items_with_ids(&self, site: i64, ids: &[String]) -> Result<Vec<Item>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let ids = Sql::tuples([ids.iter().map(Bind::bind).collect()]);
        let mut items: Vec<Item> = self.all(sql!("id IN ").then(ids)).await?;
        items.retain(|item| item.site == site);
        items.sort_by_key(|item| std::cmp::Reverse(item.seq));
        Ok(items)
    }

    pub async fn items(&self, site: i64, filter: &Filter, paging: Paging) -> Result<Page<Item>> {
        let mut condition = sql!("site = ?", site);
        let keys = [
            ("author_id", &filter.author_id),
            ("email", &filter.email),
            ("account", &filter.account),
            ("external_id", &filter.external_id),
            ("match_key", &filter.match_key),
        ];
        let narrow = filter.reported || keys.iter().any(|(_, value)| value.is_some());
        for (column, value) in keys.into_iter().filter(|(_, value)| value.is_some()) {
            condition.push(sql!(" AND {column} = ?", value));
        }
        // Appending nothing hides a column's index from a planner that has no statistics to go by.
        let unindexed = if narrow { " || ''" } else { "" };
        if let Some(status) = filter.status {
            condition.push(sql!(" AND status{unindexed} = ?", status));
        }
        if let Some(kind) = &filter.kind {
            condition.push(sql!(" AND kind{unindexed} = ?", kind));
        }
        if filter.reported {
            condition.push(sql!(" AND open_reports > 0"));
        }
        if let Some(before) = filter.created_before {
            condition.push(sql!(" AND created_at < ?", before));
        }
        self.search(condition, filter, paging).await
    }

    /// The items whose label changed after lesson `after`, in that order.
    pub async fn lessons_after(&self, site: i64, after: i64, limit: usize) -> Result<Vec<Item>> {
        self.all(sql!(
            "site = ? AND lesson > ? ORDER BY lesson LIMIT {limit}",
            site,
            after
        ))
        .await
    }

    /// The lesson after which the site's last `count` labels come.
    pub async fn lesson_before_last(&self, site: i64, count: usize) -> Result<i64> {
        let labelled = sql!(
            "SELECT lesson AS value FROM submissions WHERE site = ? AND lesson IS NOT NULL",
            site
        );
        let query = labelled.then(sql!(
            " AND label IS NOT NULL ORDER BY lesson DESC LIMIT 1 OFFSET {count}"
        ));
        Ok(self.value(query).await?.unwrap_or_default())
    }

    /// The traces of the last `limit` items after `after` that other nodes screened, oldest first.
    pub async fn traces_after(
        &self,
        site: i64,
        after: i64,
        not_by: i64,
        limit: usize,
    ) -> Result<Vec<StoredTrace>> {
        let latest = sql!(
            "SELECT seq, id, created_at, trace FROM submissions WHERE site = ? AND seq > ?",
            site,
            after
        );
        let rows = self
            .rows(latest.then(sql!(
                " AND node <> ? ORDER BY seq DESC LIMIT {limit}",
                not_by
            )))
            .await?;
        let trace = |row| {
            let bytes = Vec::read_optional(row, "trace")?.unwrap_or_default();
            let (seq, id, at) = (
                i64::read(row, "seq")?,
                String::read(row, "id")?,
                Timestamp::read(row, "created_at")?,
            );
            Ok(StoredTrace { seq, id, at, bytes })
        };
        rows.iter().rev().map(trace).collect()
    }

    pub async fn latest_item_seq(&self, site: i64) -> Result<i64> {
        let latest = sql!(
            "SELECT seq AS value FROM submissions WHERE site = ? ORDER BY seq DESC LIMIT 1",
            site
        );
        Ok(self.value(latest).await?.unwrap_or_default())
    }

    /// Items from before `before` that still hold a visitor's address, leaving out those under legal hold.
    pub async fn items_with_old_address(
        &self,
        site: i64,
        before: Timestamp,
        limit: usize,
    ) -> Result<Vec<Item>> {
        let old = sql!(
            "site = ? AND has_address AND created_at < ? AND status <> 'escalated'",
            site,
            before
        );
        self.all(old.then(sql!(" ORDER BY created_at LIMIT {limit}")))
            .await
    }

    /// The items whose earlier versions had the filter's author id or mail address.
    pub async fn items_once_by(&self, site: i64, filter: &Filter) -> Result<Vec<Item>> {
        let edited = sql!(
            "id IN (SELECT submission FROM revisions WHERE author_id = ? OR email = ?)",
            filter.author_id,
            filter.email
        );
        let mut items: Vec<Item> = self.all(edited).await?;
        items.retain(|item| item.site == site);
        Ok(items)
    }

    pub async fn revisions(&self, submission: &str) -> Result<Vec<Revision>> {
        self.all(sql!("submission = ? ORDER BY seq", submission))
            .await
    }
}

impl Transaction {
    pub async fn lock_item(&self, site: i64, id: &str) -> Result<Option<Item>> {
        self.lock(sql!("id = ? AND site = ?", id, site)).await
    }

    pub async fn update_item(&self, item: &Item) -> Result<()> {
        self.update(item).await
    }

    pub async fn add_revision(&self, revision: &Revision) -> Result<()> {
        self.insert_all(&[revision], "").await
    }

    pub async fn update_revision(&self, revision: &Revision) -> Result<()> {
        self.update(revision).await
    }

    pub async fn remove_revisions(&self, submission: &str) -> Result<()> {
        self.execute(sql!(
            "DELETE FROM revisions WHERE submission = ?",
            submission
        ))
        .await
        .map(drop)
    }
}
