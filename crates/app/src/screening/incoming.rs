//! A submission as it arrives.

use sluicegate_engine::Submission;
use sluicegate_store::Callback;

/// A submission, with what came along.
#[derive(Debug, Default)]
pub struct Incoming {
    pub submission: Submission,
    /// Image files, which are judged and never stored.
    pub images: Vec<Vec<u8>>,
    /// A second submission with the same key gets the item that the first one stored.
    pub idempotency_key: Option<String>,
    pub(crate) reference: ClientReference,
    pub(crate) at_limit: AtLimit,
}

/// What becomes of a submission whose sender is past a rate limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum AtLimit {
    #[default]
    Refuse,
    /// For a client that will not send it again. It is stored, and waits for a moderator.
    Hold,
    /// For a client that can neither send it again nor hold it. It is stored as its verdict says.
    Store,
    /// It arrived long ago, and counts against no limit now.
    Exempt,
}

/// How a client that keeps no id of ours stays in touch with its item.
#[derive(Debug, Default)]
pub(crate) struct ClientReference {
    /// Lets the client find the item again by its text.
    pub match_key: Option<String>,
    /// Lets the client hear of later decisions.
    pub callback: Option<Callback>,
}

impl From<Submission> for Incoming {
    fn from(submission: Submission) -> Self {
        Self {
            submission,
            ..Self::default()
        }
    }
}
