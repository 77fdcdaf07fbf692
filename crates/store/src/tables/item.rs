//! An item: a stored submission, with its verdict and what people have decided about it.

use serde::{Deserialize, Serialize};
use sluicegate_engine::{Label, LearningEffect, Submission, Verdict};

use super::reputations::Earning;
use crate::ids::{AccountId, ItemId, KeyId, LessonNumber, NodeId, Seq, SiteId};
use crate::sql::{Json, named_enum, record};
use crate::timestamp::Timestamp;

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

record! {
    "submissions",
    /// A stored submission.
    pub struct Item {
        pub seq: Seq,
        pub id: ItemId,
        pub site: SiteId,
        pub kind: String,
        pub status: Status,
        /// Rises with each edit and decision.
        pub version: i64,
        pub created_at: Timestamp,
        pub updated_at: Timestamp,
        /// What a person taught with it. After an edit it is about [`Extras::labelled_body`].
        pub label: Option<Label>,
        /// The site's number for the last change to the label, its removal included.
        pub lesson: Option<LessonNumber>,
        pub labelled_at: Option<Timestamp>,
        /// Whether several copies of its text had the same label when it was given its own.
        pub is_copy: bool,
        /// The site's number for its last edit or its erasure, either of which changes its trace.
        pub trace_change: Option<LessonNumber>,
        pub edited_at: Option<Timestamp>,
        /// The name of the person or key that last decided on this text.
        pub decided_by: Option<String>,
        pub open_reports: i64,
        /// Whether the body still holds something that the retention of IP addresses would drop.
        pub has_address: bool,
        /// This and the next three repeat fields of the body, so that an index can find them.
        pub author_id: Option<String>,
        /// In canonical form.
        pub email: Option<String>,
        pub account: Option<AccountId>,
        pub external_id: Option<String>,
        /// The caller's key for the request, by which a retry is recognised.
        pub idempotency_key: Option<String>,
        /// Tells a retry from another submission under the same key.
        pub request_hash: Option<String>,
        /// Finds the item again for clients that keep no id.
        pub match_key: Option<String>,
        /// The process that screened it, and so has its trace already.
        pub node: NodeId,
        /// The engine's sketch of the text, with which other nodes find near-copies.
        pub trace: Option<Vec<u8>>,
        pub verdict: Json<Verdict>,
        pub extras: Json<Extras>,
        /// What was submitted, as of the last edit.
        pub body: Json<Submission>,
        /// What a search finds it by, from [`search_terms`](crate::search_terms).
        pub terms: String,
    }
}

impl Item {
    /// The text that the label is about, which is an earlier one if it was edited since.
    pub fn labelled_body(&self) -> &Submission {
        self.extras.labelled_body.as_ref().unwrap_or(&self.body)
    }

    /// The label, unless it is about an earlier text.
    pub fn current_label(&self) -> Option<Label> {
        match self.extras.labelled_body {
            Some(_) => None,
            None => self.label,
        }
    }

    /// The label that the site learns from. A text that stands rejected never teaches "honest",
    /// though an import or an earlier release may have left it with that label.
    pub fn taught_label(&self) -> Option<Label> {
        let is_overruled =
            self.status == Status::Rejected && self.current_label() == Some(Label::Ham);
        self.label.filter(|_| !is_overruled)
    }

    /// Whether the site should show it.
    pub fn is_visible(&self) -> bool {
        self.status == Status::Approved
    }
}

/// What few items have, and no query filters on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Extras {
    /// What each decision on this text replaced, oldest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub undo: Vec<UndoStep>,
    /// The text that the label is about, if it was edited since.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub labelled_body: Option<Submission>,
    /// The perceptual hashes of its images, in hexadecimal.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub image_hashes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub callback: Option<Callback>,
    /// How the site's lessons changed its verdict, if they did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub learning_effect: Option<LearningEffect>,
    /// The version that the last correction by an import made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corrected_in: Option<i64>,
    /// What its label has added to its senders' reputations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub earned: Vec<Earning>,
}

/// How an item stood before a decision.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct UndoStep {
    pub status: Status,
    pub label: Option<Label>,
    pub decided_by: Option<String>,
    /// The version that the decision made.
    pub version: i64,
    /// As in [`Extras::earned`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earned: Vec<Earning>,
    /// The earlier text that `label` was about, if the decision labelled the current one instead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub labelled_body: Option<Submission>,
}

/// Where a client wants to hear of a later decision on an item.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Callback {
    pub url: String,
    /// The key that the call must quote to be believed.
    pub key: KeyId,
}
