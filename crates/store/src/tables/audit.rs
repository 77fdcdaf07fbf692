//! Who did what, when and why.

use super::accounts::AccountStatus;
use super::item::Status;
use crate::database::Database;
use crate::error::{During, Result};
use crate::ids::{AuditId, ItemId, SiteId};
use crate::paging::{Page, Paging};
use crate::sql::{Json, Sql, named_enum, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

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
        /// Someone whose data was exported or erased. The log does not say who.
        Person = "person",
    }
}

named_enum! {
    /// What was done to an audit entry's subject.
    AuditAction {
        // To a submission or an account.
        Submit = "submit",
        Edit = "edit",
        Report = "report",
        Flag = "flag",
        Unflag = "unflag",
        Approve = "approve",
        Spam = "spam",
        Reject = "reject",
        Suspend = "suspend",
        Reinstate = "reinstate",
        Restore = "restore",
        Escalate = "escalate",
        Undo = "undo",
        Erase = "erase",
        Export = "export",

        // To a site's configuration, keys and users.
        Create = "create",
        Add = "add",
        Change = "change",
        Remove = "remove",
        Revoke = "revoke",
        Rotate = "rotate",
        Disable = "disable",
        Keep = "keep",
        Forget = "forget",
        SetPassword = "set password",
    }
}

/// The status of an item or an account, which are the subjects that have one.
pub trait SubjectStatus: ToString {}

impl SubjectStatus for Status {}
impl SubjectStatus for AccountStatus {}

record! {
    "audit",
    /// One line of the audit log.
    pub struct AuditEntry {
        pub seq: AuditId,
        pub site: SiteId,
        pub subject_type: SubjectType,
        /// The subject's id or name.
        pub subject: String,
        pub action: AuditAction,
        /// The name of who acted. It is for people to read, and nothing parses it.
        pub actor: String,
        pub from_status: Option<String>,
        pub to_status: Option<String>,
        pub reason: Option<String>,
        /// For a change to the policy, its `before` and `after`.
        pub detail: Option<Json<serde_json::Value>>,
        /// The key that came with a decision, by which a retry of it is recognised.
        pub idempotency_key: Option<String>,
        pub at: Timestamp,
    }
}

impl AuditEntry {
    pub fn new(
        site: SiteId,
        subject_type: SubjectType,
        subject: impl ToString,
        action: AuditAction,
        actor: impl ToString,
        at: Timestamp,
    ) -> Self {
        Self {
            seq: AuditId::NONE,
            site,
            subject_type,
            subject: subject.to_string(),
            action,
            actor: actor.to_string(),
            from_status: None,
            to_status: None,
            reason: None,
            detail: None,
            idempotency_key: None,
            at,
        }
    }

    /// Notes the status that the subject had before.
    #[must_use]
    pub fn leaving(mut self, status: impl SubjectStatus) -> Self {
        self.from_status = Some(status.to_string());
        self
    }

    /// Notes the status that the subject has afterwards.
    #[must_use]
    pub fn entering(mut self, status: impl SubjectStatus) -> Self {
        self.to_status = Some(status.to_string());
        self
    }

    /// Notes the reason, unless it is blank.
    #[must_use]
    pub fn because(mut self, reason: &str) -> Self {
        let reason = reason.trim();
        if !reason.is_empty() {
            self.reason = Some(reason.to_owned());
        }
        self
    }
}

/// Which entries of the audit log to list. `None` means no condition.
#[derive(Clone, Debug, Default)]
pub struct AuditFilter {
    pub subject_type: Option<SubjectType>,
    pub actor: Option<String>,
}

impl Database {
    /// One subject's entries, oldest first.
    pub async fn history(
        &self,
        site: SiteId,
        subject_type: SubjectType,
        subject: &str,
    ) -> Result<Vec<AuditEntry>> {
        let query = sql!(
            "SELECT * FROM audit
             WHERE subject = :subject AND site = :site AND subject_type = :subject_type
             ORDER BY seq",
            subject,
            site,
            subject_type,
        );
        self.all(query).await.during("reading a history")
    }

    /// Everything but the arrival of submissions, which would drown the rest.
    pub async fn audit_log(
        &self,
        site: SiteId,
        filter: &AuditFilter,
        paging: Paging,
    ) -> Result<Page<AuditEntry>> {
        let submit = Sql::literal(AuditAction::Submit.as_str());
        let mut conditions = vec![sql!("site = :site AND action <> :submit", site, submit)];
        if let Some(subject_type) = filter.subject_type {
            conditions.push(sql!("subject_type = :subject_type", subject_type));
        }
        if let Some(actor) = &filter.actor {
            conditions.push(sql!("actor = :actor", actor));
        }

        self.page(conditions, paging)
            .await
            .during("reading the audit log")
    }

    pub async fn audit_entry(&self, site: SiteId, id: AuditId) -> Result<Option<AuditEntry>> {
        let query = sql!(
            "SELECT * FROM audit WHERE seq = :id AND site = :site",
            id,
            site,
        );
        self.one(query).await.during("reading an audit entry")
    }
}

impl Transaction {
    pub async fn audit(&self, entry: &AuditEntry) -> Result<()> {
        self.add_audit_entries(&[entry]).await
    }

    pub(crate) async fn add_audit_entries(&self, entries: &[&AuditEntry]) -> Result<()> {
        self.insert_all(entries)
            .await
            .during("writing to the audit log")
    }

    /// Removes the entries from before `before` that are about neither an item nor an account.
    pub async fn remove_site_changes(&self, site: SiteId, before: Timestamp) -> Result<()> {
        let delete = sql!(
            "DELETE FROM audit
             WHERE site = :site AND action <> :submit AND at < :before
               AND subject_type NOT IN (:submission, :account)",
            site,
            submit = Sql::literal(AuditAction::Submit.as_str()),
            before,
            submission = SubjectType::Submission,
            account = SubjectType::Account,
        );
        self.execute(delete).await.during("pruning the audit log")
    }

    /// Moderators quote an item's text in their reasons, so its erasure takes those too.
    pub async fn blank_reasons(&self, site: SiteId, item: &ItemId) -> Result<()> {
        let blank = sql!(
            "UPDATE audit SET reason = NULL, idempotency_key = NULL
             WHERE subject = :item AND site = :site AND subject_type = :subject_type",
            item,
            site,
            subject_type = SubjectType::Submission,
        );
        self.execute(blank).await.during("erasing reasons")
    }
}
