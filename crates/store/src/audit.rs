//! Who did what, when and why.

use serde::Serialize;

use crate::sql::{named_enum, record, sql};
use crate::{Database, Json, Page, Paging, Result, Timestamp, Transaction};

named_enum! {
    /// What an audit entry is about.
    SubjectType {
        Submission = "submission",
        Account = "account",
        Policy = "policy",
        Settings = "settings",
        List = "list",
        Key = "key",
        User = "user",
        Site = "site",
    }
}

record! {
    "audit",
    #[derive(Serialize, utoipa::ToSchema)]
    pub struct AuditEntry {
        #[serde(rename = "id")]
        pub seq: i64,
        #[serde(skip)]
        pub site: i64,
        pub subject_type: SubjectType,
        pub subject: String,
        pub action: String,
        /// `user:NAME`, `key:NAME`, `cli`, or the part of Sluicegate that acted.
        pub actor: String,
        #[serde(rename = "from")]
        pub from_status: Option<String>,
        #[serde(rename = "to")]
        pub to_status: Option<String>,
        pub reason: Option<String>,
        /// For a policy, its `before` and `after`.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(value_type = Option<Object>)]
        pub detail: Option<Json<serde_json::Value>>,
        #[serde(skip)]
        pub idempotency_key: Option<String>,
        pub at: Timestamp,
    }
}

impl AuditEntry {
    pub fn new(
        site: i64,
        subject_type: SubjectType,
        subject: impl ToString,
        action: &str,
        actor: &str,
    ) -> Self {
        Self {
            seq: 0,
            site,
            subject_type,
            subject: subject.to_string(),
            action: action.to_owned(),
            actor: actor.to_owned(),
            from_status: None,
            to_status: None,
            reason: None,
            detail: None,
            idempotency_key: None,
            at: Timestamp::now(),
        }
    }

    #[must_use]
    pub fn moving(self, from: impl ToString, to: impl ToString) -> Self {
        Self {
            from_status: Some(from.to_string()),
            to_status: Some(to.to_string()),
            ..self
        }
    }

    #[must_use]
    pub fn because(self, reason: &str) -> Self {
        Self {
            reason: Some(reason.trim().to_owned()).filter(|reason| !reason.is_empty()),
            ..self
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct AuditFilter {
    pub subject_type: Option<SubjectType>,
    pub actor: Option<String>,
}

impl Database {
    /// One subject's history, oldest first.
    pub async fn history(
        &self,
        site: i64,
        subject_type: SubjectType,
        subject: &str,
    ) -> Result<Vec<AuditEntry>> {
        self.all(sql!(
            "subject = ? AND site = ? AND subject_type = ? ORDER BY seq",
            subject,
            site,
            subject_type
        ))
        .await
    }

    /// Everything but the arrival of submissions.
    pub async fn audit_log(
        &self,
        site: i64,
        filter: &AuditFilter,
        paging: Paging,
    ) -> Result<Page<AuditEntry>> {
        let mut condition = sql!("site = ? AND action <> 'submit'", site);
        if let Some(subject_type) = filter.subject_type {
            condition.push(sql!(" AND subject_type = ?", subject_type));
        }
        if let Some(actor) = &filter.actor {
            condition.push(sql!(" AND actor = ?", actor));
        }
        self.page(condition, paging).await
    }

    pub async fn audit_entry(&self, site: i64, seq: i64) -> Result<Option<AuditEntry>> {
        self.one(sql!("seq = ? AND site = ?", seq, site)).await
    }
}

impl Transaction {
    pub async fn audit(&self, entry: &AuditEntry) -> Result<()> {
        self.insert_all(&[entry], "").await
    }

    /// Moderators quote the text in their reasons, so an erasure takes those too.
    pub async fn blank_reasons(&self, site: i64, submission: &str) -> Result<()> {
        let blank = sql!(
            "UPDATE audit SET reason = NULL, idempotency_key = NULL WHERE subject = ?",
            submission
        );
        self.execute(blank.then(sql!(" AND site = ? AND subject_type = 'submission'", site)))
            .await
            .map(drop)
    }
}
