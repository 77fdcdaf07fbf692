//! Takes in a site's history with its labels. It raises no alert or webhook, and counts against no limit.

use sluicegate_engine::{Label, Outcome, Submission};
use sluicegate_store::{Account, Item, Role, Status, SubjectType, Timestamp, Writes};

use crate::screening::record;
use crate::{Actor, App, Result, secret, stats};

#[derive(Clone, Debug, Default)]
pub struct Past {
    pub submission: Submission,
    pub label: Option<Label>,
    /// Without one, the label decides; without either, the verdict.
    pub status: Option<Status>,
    /// Its id where it came from, which may be this very site.
    pub id: String,
    /// Tells apart the rows of one file that are otherwise the same.
    pub repeat: usize,
    pub created_at: Option<Timestamp>,
}

pub(crate) fn status_of(label: Label) -> Status {
    if label.is_spam() {
        Status::Rejected
    } else {
        Status::Approved
    }
}

impl App {
    /// Stores the rows that are not yet here. For each, says whether it was new, or why it is not valid.
    pub async fn import(&self, actor: &Actor, rows: Vec<Past>) -> Result<Vec<Result<bool>>> {
        actor.require(Role::Admin)?;
        let config = actor.site.config();
        let (mut outcomes, mut items) = (Vec::new(), Vec::<(Item, Option<Label>)>::new());
        for Past {
            mut submission,
            label,
            status,
            created_at,
            id,
            repeat,
        } in rows
        {
            submission.replace_nul();
            let mut item = match config.engine.analyse(&submission) {
                Ok(analysis) => record::new_item(actor.site.id, self.id, &analysis),
                Err(invalid) => {
                    outcomes.push(Err(invalid.into()));
                    continue;
                }
            };
            let written =
                serde_json::to_string(&(&item.body, created_at, repeat)).unwrap_or_default();
            let key = format!("import:{}", secret::hash(&[&written]));
            let is_new = !items
                .iter()
                .any(|(other, _)| other.idempotency_key.as_ref() == Some(&key))
                && self.store.item(actor.site.id, &id).await?.is_none()
                && self
                    .store
                    .item_with_idempotency_key(actor.site.id, &key)
                    .await?
                    .is_none();
            outcomes.push(Ok(is_new));
            if is_new {
                item.idempotency_key = Some(key);
                item.created_at = created_at.unwrap_or(item.created_at);
                item.status = match status.or(label.map(status_of)) {
                    Some(Status::Pending)
                        if label.is_none() && item.verdict.outcome != Outcome::Allow =>
                    {
                        Status::Flagged
                    }
                    Some(status) => status,
                    None => item.status,
                };
                items.push((item, label));
            }
        }
        self.store_history(actor, items).await?;
        Ok(outcomes)
    }

    pub(crate) async fn store_history(
        &self,
        actor: &Actor,
        items: Vec<(Item, Option<Label>)>,
    ) -> Result<()> {
        let transaction = self.store.begin().await?;
        let mut writes = Writes::default();
        for (mut item, label) in items {
            if let Some(label) = label {
                (item.label, item.labelled_at) = (Some(label.into()), Some(item.created_at));
                item.lesson = Some(transaction.next_lesson(item.site).await?);
            }
            if label.is_some() || matches!(item.status, Status::Rejected | Status::Escalated) {
                item.decided_by = Some(actor.name.clone());
            }
            let mut entry = actor
                .audit(SubjectType::Submission, &item.id, "submit")
                .because("brought in from elsewhere");
            entry.to_status = Some(item.status.to_string());
            writes.audit.push(entry);
            writes
                .accounts
                .extend(item.account.iter().map(|id| Account::new(item.site, id)));
            stats::count(&item, 1, &mut writes.counts);
            writes.items.push(item);
        }
        transaction.write(&writes).await?;
        Ok(transaction.commit().await?)
    }
}
