//! What tells where a visitor was: their IP address, user agent and fingerprint. An operator can
//! have these dropped after some days, while the text stays.

use sluicegate_engine::Submission;
use sluicegate_store::{ItemId, Paging, SiteId, Status, Timestamp, Transaction};

use super::state::Ledger;
use crate::support::Result;

/// Few enough not to keep other writers waiting for long.
const ITEMS_PER_TRANSACTION: usize = 100;

/// Whether [`drop_address`] would find anything to drop.
pub(super) fn has_address(submission: &Submission) -> bool {
    let context = &submission.context;
    !context.ip.is_empty() || !context.user_agent.is_empty() || !context.fingerprint.is_empty()
}

pub(crate) fn drop_address(submission: &mut Submission) {
    let context = &mut submission.context;
    context.ip.clear();
    context.user_agent.clear();
    context.fingerprint.clear();
}

/// Drops the addresses of a site's items and reports from before `before`, but for items under
/// legal hold. That is no decision and no edit, so it makes no new version and no audit entry.
pub(crate) async fn drop_older_than(
    ledger: &Ledger,
    site: SiteId,
    before: Timestamp,
) -> Result<()> {
    loop {
        let items = ledger
            .store
            .items_with_old_address(site, before, ITEMS_PER_TRANSACTION)
            .await?;
        let is_last_batch = items.len() < ITEMS_PER_TRANSACTION;

        let transaction = ledger.store.begin().await?;
        for item in &items {
            drop_from_item(&transaction, site, &item.id).await?;
        }
        if is_last_batch {
            transaction.blank_reporter_addresses(site, before).await?;
        }
        transaction.commit().await?;

        if is_last_batch {
            return Ok(());
        }
    }
}

async fn drop_from_item(transaction: &Transaction, site: SiteId, id: &ItemId) -> Result<()> {
    let Some(mut item) = transaction.lock_item(site, id).await? else {
        return Ok(());
    };
    // The hold may have begun since the item was listed.
    if item.status == Status::Escalated {
        return Ok(());
    }

    drop_address(&mut item.body);
    let extras = &mut *item.extras;
    let in_undo = extras
        .undo
        .iter_mut()
        .flat_map(|step| &mut step.labelled_body);
    for earlier_text in in_undo.chain(&mut extras.labelled_body) {
        drop_address(earlier_text);
    }
    item.has_address = false;
    transaction.update_item(&item).await?;

    let mut next = Some(Paging::oldest(ITEMS_PER_TRANSACTION));
    while let Some(paging) = next {
        let page = transaction.revisions(id, paging).await?;
        next = paging.following(&page);

        for mut revision in page.items {
            drop_address(&mut revision.body);
            transaction.update_revision(&revision).await?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use sluicegate_engine::{Author, Context};
    use utoipa::PartialSchema;

    use super::*;

    /// The fields that outlive `retention.address_days`. A new field belongs here, or in both
    /// `has_address` and `drop_address`.
    const KEPT: &[&str] = &[
        "account",
        "author",
        "author.email",
        "author.id",
        "author.name",
        "author.phone",
        "author.url",
        "content",
        "context",
        "context.language",
        "context.page",
        "context.page_title",
        "context.referrer",
        "external_id",
        "fields",
        "form",
        "kind",
        "title",
        "url",
    ];

    fn fields_of<T: PartialSchema>() -> Vec<String> {
        let schema = serde_json::to_value(T::schema()).unwrap();
        let properties = schema["properties"].as_object().unwrap();
        properties.keys().cloned().collect()
    }

    /// Whether the field is dropped from a submission that has nothing else.
    fn is_dropped(section: &str, field: &str) -> bool {
        let mut submission = serde_json::from_value(json!({section: {field: "x"}})).unwrap();
        let is_noticed = has_address(&submission);

        drop_address(&mut submission);

        let is_dropped = submission == Submission::default();
        assert_eq!(is_noticed, is_dropped, "{section}.{field}");
        is_dropped
    }

    #[test]
    fn every_field_is_either_dropped_or_kept_on_purpose() {
        let mut kept = fields_of::<Submission>();
        let sections = [
            ("author", fields_of::<Author>()),
            ("context", fields_of::<Context>()),
        ];
        for (section, fields) in sections {
            for field in fields {
                if !is_dropped(section, &field) {
                    kept.push(format!("{section}.{field}"));
                }
            }
        }

        kept.sort();
        assert_eq!(kept, KEPT);
    }
}
