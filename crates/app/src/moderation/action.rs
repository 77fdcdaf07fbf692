//! Which action may follow which status. The console's buttons and the API's refusals both come
//! from here.

use serde::{Deserialize, Serialize};
use sluicegate_store::{AuditAction, Item, Role, Status};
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
    /// Reject it for another reason, and take back an earlier approval.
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
    /// In the order in which the console offers them.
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

    /// The action's name in a request, which is also its name in the audit log.
    pub fn as_str(self) -> &'static str {
        self.audited_as().as_str()
    }

    pub(super) fn audited_as(self) -> AuditAction {
        match self {
            Self::Approve => AuditAction::Approve,
            Self::Unflag => AuditAction::Unflag,
            Self::Reinstate => AuditAction::Reinstate,
            Self::Spam => AuditAction::Spam,
            Self::Reject => AuditAction::Reject,
            Self::Suspend => AuditAction::Suspend,
            Self::Escalate => AuditAction::Escalate,
            Self::Undo => AuditAction::Undo,
            Self::Erase => AuditAction::Erase,
        }
    }

    /// Whether the action applies to an item in this status.
    pub fn may_follow(self, status: Status) -> bool {
        use Status::{Approved, Blocked, Erased, Escalated, Flagged, Pending, Rejected, Suspended};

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

    /// The role that the action needs whatever the item. Only an admin erases.
    pub(super) fn min_role(self) -> Role {
        if self == Self::Erase {
            Role::Admin
        } else {
            Role::Moderate
        }
    }

    /// The role that the action needs on an item in this status. Only an admin ends a legal hold.
    pub(super) fn role_needed(self, status: Status) -> Role {
        if status == Status::Escalated {
            Role::Admin
        } else {
            self.min_role()
        }
    }

    /// What someone in this role can do with the item now.
    pub fn open_to(role: Role, item: &Item) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |&action| {
            let has_effect = action != Self::Undo || !item.extras.undo.is_empty();
            let is_permitted = role.includes(action.role_needed(item.status));
            has_effect && is_permitted && action.may_follow(item.status)
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use utoipa::PartialSchema;

    use super::*;

    #[test]
    fn every_action_of_the_api_is_listed_under_its_own_name() {
        let schema = json!(Action::schema());

        assert_eq!(json!(Action::ALL), schema["enum"]);
        assert_eq!(json!(Action::ALL.map(Action::as_str)), schema["enum"]);
    }
}
