//! A submission's earlier text, as the API shows it.

use serde::Serialize;
use sluicegate_engine::Submission;
use sluicegate_store::{Revision, Timestamp};
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
#[schema(as = Revision)]
pub(crate) struct RevisionResource {
    /// The last version that had this text.
    version: i64,
    submission: Submission,
    replaced_at: Timestamp,
}

impl From<Revision> for RevisionResource {
    fn from(revision: Revision) -> Self {
        Self {
            version: revision.version,
            submission: revision.body.0,
            replaced_at: revision.replaced_at,
        }
    }
}
