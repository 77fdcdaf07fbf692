//! Which action may follow which status. The console's buttons and the API's 409s both come from here.

use serde::{Deserialize, Serialize};
use sluicegate_store::{Item, Role, Status};
use utoipa::ToSchema;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    /// Publish it, and learn that it is honest.
    Approve,
    /// Give it the status of a clean item, and learn that it is honest.
    Unflag,
    /// Publish it again, and dismiss its reports.
    Reinstate,
    /// Reject it, and learn that it is spam.
    Spam,
    /// Reject it for another reason.
    Reject,
    /// Hide it for now.
    Suspend,
    /// Hide it under legal hold.
    Escalate,
    /// Take the last decision back.
    Undo,
    /// Destroy its text, names and addresses.
    Erase,
}

impl Action {
    pub const ALL: [Self; 9] = [
        Self::Approve,
        Self::Unflag,
        Self::Reinstate,
        Self::Spam,
        Self::Reject,
        Self::Suspend,
        Self::Escalate,
        Self::Undo,
        Self::Erase,
    ];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Approve => "approve",
            Self::Unflag => "unflag",
            Self::Reinstate => "reinstate",
            Self::Spam => "spam",
            Self::Reject => "reject",
            Self::Suspend => "suspend",
            Self::Escalate => "escalate",
            Self::Undo => "undo",
            Self::Erase => "erase",
        }
    }

    pub fn may_follow(self, status: Status) -> bool {
        use Status::*;
        match self {
            Self::Approve => matches!(status, Pending | Flagged | Blocked | Rejected | Approved),
            Self::Unflag => matches!(status, Flagged | Blocked),
            Self::Reinstate => matches!(status, Suspended | Escalated),
            Self::Spam | Self::Undo => status != Erased,
            Self::Reject => !matches!(status, Rejected | Erased),
            Self::Suspend => status == Approved,
            Self::Escalate | Self::Erase => !matches!(status, Escalated | Erased),
        }
    }

    /// Only an admin erases, or ends a legal hold.
    pub fn role_needed(self, status: Status) -> Role {
        if self == Self::Erase || status == Status::Escalated {
            Role::Admin
        } else {
            Role::Moderate
        }
    }

    /// What someone in this role can do with the item now.
    pub fn open_to(role: Role, item: &Item) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |&action| {
            let has_effect = action != Self::Undo || !item.extras.undo.is_empty();
            has_effect
                && action.may_follow(item.status)
                && role.includes(action.role_needed(item.status))
        })
    }
}
