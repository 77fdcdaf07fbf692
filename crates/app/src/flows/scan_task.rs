//! What a rescan is asked to do, and how far it has come.

use serde::{Deserialize, Serialize};
use sluicegate_store::{AccountId, ItemId, Job, Seq};
use utoipa::ToSchema;

use crate::support::{During, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ScanMode {
    /// Only say what would be flagged.
    #[default]
    Preview,
    /// Flag those items, and the accounts whose names they are.
    Flag,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct NewScan {
    pub mode: ScanMode,
    /// Only this kind; all unless given.
    pub kind: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct ScanProgress {
    pub mode: ScanMode,
    pub kind: Option<String>,
    pub started_by: String,
    /// How many items the site had at the start.
    pub total: i64,
    pub scanned: i64,
    /// How many items today's rules would hold.
    pub matched: i64,
    /// The ids of the first 200 of those.
    #[schema(value_type = Vec<String>)]
    pub submissions: Vec<ItemId>,
    /// The accounts whose names are among them.
    #[schema(value_type = Vec<String>)]
    pub accounts: Vec<AccountId>,
}

/// A scan's job. Its JSON is stored, and a queued scan outlives an upgrade.
#[derive(Serialize, Deserialize)]
pub(super) struct ScanTask {
    pub progress: ScanProgress,
    /// Where the next page starts.
    pub cursor: Option<Seq>,
    /// The newest item at the start. Later ones were judged by today's rules when they came.
    pub last: Seq,
}

impl ScanTask {
    pub fn of(job: &Job) -> Result<Self> {
        Self::deserialize(&*job.task).during("reading a scan's progress")
    }
}
