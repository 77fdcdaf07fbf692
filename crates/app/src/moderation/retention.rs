//! The retention rules that an operator has set. Items under legal hold are left alone.

use sluicegate_engine::Submission;
use sluicegate_store::{Filter, Item, LabelColumn, Paging, Status, Timestamp};

use super::{Action, Decision};
use crate::{Actor, App, Error, Result};

const BATCH: usize = 100;

fn drop_address(submission: &mut Submission) {
    let context = &mut submission.context;
    (context.ip, context.user_agent, context.fingerprint) = Default::default();
}

impl App {
    /// Applies every site's rules as of `now`, and clears out what has lapsed.
    pub async fn sweep(&self, now: Timestamp) -> Result<()> {
        for record in self.store.sites().await? {
            let actor = Actor::system(self.site(record.seq).await?, "retention");
            let retention = actor.site.config().settings().retention.clone();
            if let Some(days) = retention.address_days {
                self.drop_addresses(record.seq, now.add_days(-i64::from(days)))
                    .await?;
            }
            if let Some(days) = retention.spam_days {
                self.erase_old_spam(&actor, now, days).await?;
            }
        }
        let transaction = self.store.begin().await?;
        transaction.remove_lapsed_reputations(now).await?;
        transaction.remove_finished_jobs(now.add_days(-30)).await?;
        Ok(transaction.commit().await?)
    }

    async fn drop_addresses(&self, site: i64, before: Timestamp) -> Result<()> {
        loop {
            let old = self
                .store
                .items_with_old_address(site, before, BATCH)
                .await?;
            let transaction = self.store.begin().await?;
            for Item { id, .. } in &old {
                let locked = transaction.lock_item(site, id).await?;
                let Some(mut item) = locked.filter(|item| item.status != Status::Escalated) else {
                    continue;
                };
                drop_address(&mut item.body);
                item.extras.labelled_body.iter_mut().for_each(drop_address);
                item.has_address = false;
                transaction.update_item(&item).await?;
                for mut revision in transaction.revisions(id).await? {
                    drop_address(&mut revision.body);
                    transaction.update_revision(&revision).await?;
                }
            }
            if old.len() < BATCH {
                transaction.blank_reporter_addresses(site, before).await?;
                return Ok(transaction.commit().await?);
            }
            transaction.commit().await?;
        }
    }

    async fn erase_old_spam(&self, actor: &Actor, now: Timestamp, days: u32) -> Result<()> {
        let erasure = Decision {
            reason: Some(format!("spam is kept for {days} days")),
            is_routine: true,
            ..Action::Erase.into()
        };
        for status in [Status::Blocked, Status::Rejected] {
            let filter = Filter {
                status: Some(status),
                created_before: Some(now.add_days(-i64::from(days))),
                ..Filter::default()
            };
            let mut paging = Some(Paging::oldest(BATCH));
            while let Some(current) = paging {
                let page = self.store.items(actor.site.id, &filter, current).await?;
                paging = page.next.map(|next| current.after(Some(next)));
                for item in page.items.iter().filter(|item| {
                    status == Status::Blocked || item.label == Some(LabelColumn::Spam)
                }) {
                    match self
                        .apply(
                            actor,
                            &item.id,
                            &Decision {
                                version: Some(item.version),
                                ..erasure.clone()
                            },
                        )
                        .await
                    {
                        // A moderator or another node got there first.
                        Ok(_) | Err(Error::Conflict(_)) => {}
                        Err(error) => return Err(error),
                    }
                }
            }
        }
        self.settle(actor, Action::Erase).await;
        Ok(())
    }
}
