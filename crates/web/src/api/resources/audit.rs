//! An entry of the audit log, as the API shows it.

use serde::Serialize;
use sluicegate_store::{AuditEntry, SubjectType, Timestamp};
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
#[schema(as = AuditEntry)]
pub(crate) struct AuditEntryResource {
    id: i64,
    subject_type: SubjectType,
    subject: String,
    action: String,
    /// `user:NAME`, `key:NAME`, `cli`, or the part of Sluicegate that acted.
    actor: String,
    from: Option<String>,
    to: Option<String>,
    reason: Option<String>,
    /// For a policy, its `before` and `after`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    detail: Option<serde_json::Value>,
    at: Timestamp,
}

impl From<AuditEntry> for AuditEntryResource {
    fn from(entry: AuditEntry) -> Self {
        Self {
            id: entry.seq.get(),
            subject_type: entry.subject_type,
            subject: entry.subject,
            action: entry.action.to_string(),
            actor: entry.actor,
            from: entry.from_status,
            to: entry.to_status,
            reason: entry.reason,
            detail: entry.detail.map(|detail| detail.0),
            at: entry.at,
        }
    }
}
