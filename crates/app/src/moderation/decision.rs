//! A decision, as a moderator asks for it.

use serde::Deserialize;
use sluicegate_store::ItemId;
use utoipa::ToSchema;

use super::action::Action;
use crate::site::Actor;
use crate::support::validate::{check_idempotency_key, check_reason};
use crate::support::{Error, Result};

/// How many items one decision may cover.
pub(super) const MAX_TARGETS: usize = 500;

#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    pub action: Action,
    /// For the audit log. `erase` needs one.
    #[serde(default)]
    pub reason: Option<String>,
    /// The version that the moderator saw; any other gets 409.
    #[serde(default)]
    pub version: Option<i64>,
    /// A second decision with the same key and action changes nothing.
    #[serde(skip)]
    pub idempotency_key: Option<String>,
    #[serde(skip)]
    pub erasure_scope: ErasureScope,
}

/// How much an erasure takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ErasureScope {
    /// The item, and the list entries and reputations that name its sender.
    #[default]
    ItemAndSender,
    /// The item alone. A retention rule must not clear a spammer's record.
    ItemOnly,
}

/// One of the items that a decision on many is about.
#[derive(Clone, Debug)]
pub struct Target {
    pub id: ItemId,
    /// The version that the moderator saw.
    pub version: Option<i64>,
}

impl From<Action> for Decision {
    fn from(action: Action) -> Self {
        Self {
            action,
            reason: None,
            version: None,
            idempotency_key: None,
            erasure_scope: ErasureScope::default(),
        }
    }
}

impl Decision {
    /// Empty if none was given.
    pub(super) fn reason(&self) -> &str {
        self.reason.as_deref().unwrap_or("")
    }

    /// Checks all that can be checked without the item.
    pub(super) fn check(&self, actor: &Actor) -> Result<()> {
        actor.require(self.action.min_role())?;
        check_reason(self.reason())?;
        check_idempotency_key(self.idempotency_key.as_deref())?;

        if self.action == Action::Erase && self.reason().trim().is_empty() {
            return Err(Error::invalid("reason", "an erasure needs a reason"));
        }
        Ok(())
    }
}
