//! A moderator's decision on one item or many.

use serde::Deserialize;
use sluicegate_store::{Item, LabelColumn, ReportStatus, Role, Status, SubjectType};
use utoipa::ToSchema;

use super::{Action, Change, check_version, erasure};
use crate::error::check_length;
use crate::screening::record::clean_status;
use crate::{Actor, App, Error, Result};

pub const MOST_BULK_ITEMS: usize = 500;
pub(super) const LONGEST_REASON: usize = 2000;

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
    #[serde(skip)]
    pub idempotency_key: Option<String>,
    /// An erasure by a retention rule is about the item, and leaves the sender's list entries and record alone.
    #[serde(skip)]
    pub is_routine: bool,
}

impl From<Action> for Decision {
    fn from(action: Action) -> Self {
        Self {
            action,
            reason: None,
            version: None,
            idempotency_key: None,
            is_routine: false,
        }
    }
}

impl Decision {
    fn reason(&self) -> &str {
        self.reason.as_deref().unwrap_or_default()
    }

    pub(super) fn check(&self, actor: &Actor) -> Result<()> {
        actor.require(self.action.role_needed(Status::Pending))?;
        check_length("reason", self.reason(), LONGEST_REASON)?;
        crate::screening::check_idempotency_key(self.idempotency_key.as_deref())?;
        if self.action == Action::Erase && self.reason().trim().is_empty() {
            return Err(Error::invalid("reason", "an erasure needs a reason"));
        }
        Ok(())
    }
}

impl App {
    /// Returns once the decision is on disk and this node has learned from it.
    pub async fn decide(&self, actor: &Actor, id: &str, decision: &Decision) -> Result<Item> {
        decision.check(actor)?;
        let item = self.apply(actor, id, decision).await?;
        self.settle(actor, decision.action).await;
        Ok(item)
    }

    /// One decision for many items, each named with the version that was seen. Each succeeds or fails alone.
    pub async fn decide_many(
        &self,
        actor: &Actor,
        items: &[(String, Option<i64>)],
        decision: &Decision,
    ) -> Result<Vec<Result<Item>>> {
        decision.check(actor)?;
        if !(1..=MOST_BULK_ITEMS).contains(&items.len()) {
            return Err(Error::invalid(
                "items",
                format!("name 1 to {MOST_BULK_ITEMS} submissions"),
            ));
        }
        let mut results = Vec::new();
        for (id, version) in items {
            match self
                .apply(
                    actor,
                    id,
                    &Decision {
                        version: *version,
                        ..decision.clone()
                    },
                )
                .await
            {
                Err(unavailable @ Error::Store(_)) => return Err(unavailable),
                result => results.push(result),
            }
        }
        self.settle(actor, decision.action).await;
        Ok(results)
    }

    /// What follows a commit. The decision stands even if this fails, and the background work catches up.
    pub(crate) async fn settle(&self, actor: &Actor, action: Action) {
        let settled = async {
            if action == Action::Erase {
                self.store.flush_log().await?;
                self.reload_config(&actor.site).await?;
            }
            self.learn(&actor.site).await
        };
        if let Err(error) = settled.await {
            tracing::warn!(%error, "a decision is stored but not yet learned from");
        }
    }

    pub(crate) async fn apply(&self, actor: &Actor, id: &str, decision: &Decision) -> Result<Item> {
        actor.require(Role::Moderate)?;
        let mut change = self.change(actor, id, None).await?;
        let (action, status) = (decision.action, change.item.status);
        if let Some(key) = &decision.idempotency_key {
            let history = change
                .transaction
                .history(actor.site.id, SubjectType::Submission, id)
                .await?;
            if history.iter().any(|entry| {
                entry.idempotency_key.as_ref() == Some(key) && entry.action == action.as_str()
            }) {
                return Ok(change.item);
            }
            change.idempotency_key = Some(key.clone());
        }
        check_version(change.item.version, decision.version)?;
        if !action.may_follow(status) {
            let hold = if status == Status::Escalated {
                ", under legal hold"
            } else {
                ""
            };
            return Err(Error::Conflict(format!(
                "{} does not apply to a submission that is {status}{hold}",
                action.as_str()
            )));
        }
        actor.require(action.role_needed(status))?;
        match action {
            Action::Undo => undo(&mut change).await?,
            Action::Erase => {
                if !decision.is_routine {
                    erasure::forget_sender(&mut change, actor).await?;
                }
                erasure::erase(&mut change, actor).await?;
            }
            _ => judge(&mut change, actor, action).await?,
        }
        change.save(action.as_str(), decision.reason()).await
    }
}

async fn judge(change: &mut Change<'_>, actor: &Actor, action: Action) -> Result<()> {
    use {LabelColumn::*, ReportStatus::*};
    let (status, label, reports) = match action {
        Action::Approve => (Status::Approved, Some(Ham), Some(Dismissed)),
        Action::Unflag => (
            clean_status(actor.site.config().kind(&change.item.kind)?),
            Some(Ham),
            None,
        ),
        Action::Spam => (Status::Rejected, Some(Spam), Some(Upheld)),
        Action::Reject => (Status::Rejected, None, Some(Upheld)),
        Action::Reinstate => (Status::Approved, None, Some(Dismissed)),
        Action::Suspend => (Status::Suspended, None, None),
        Action::Escalate | Action::Undo | Action::Erase => (Status::Escalated, None, None),
    };
    change.make_undoable();
    let version = change.next_version();
    let item = &mut change.item;
    (item.status, item.decided_by) = (status, Some(actor.name.clone()));
    if label.is_some() {
        // A label on an earlier text gives way to this one, and `undo` does not bring it back.
        if item.extras.labelled_body.take().is_some() {
            item.extras
                .undo
                .iter_mut()
                .for_each(|step| step.label = None);
        }
        item.label = label;
    }
    if let Some(outcome) = reports.filter(|_| item.open_reports > 0) {
        change
            .transaction
            .close_reports(&item.id, outcome, &actor.name, version)
            .await?;
        item.open_reports = 0;
    }
    Ok(())
}

async fn undo(change: &mut Change<'_>) -> Result<()> {
    let item = &mut change.item;
    let step = item.extras.undo.pop().ok_or_else(|| {
        Error::Conflict("there is no decision on this text to take back".to_owned())
    })?;
    (item.status, item.label, item.decided_by) = (step.status, step.label, step.decided_by);
    item.open_reports += change
        .transaction
        .reopen_reports(&item.id, step.version)
        .await? as i64;
    Ok(())
}
