//! Works a site's reputations out again from its items. A migration asks for this, for scores that
//! were stored without a record of what each label had added.

use std::collections::HashMap;

use sluicegate_engine::Label;
use sluicegate_store::{
    Earning, Filter, Item, MAX_SCORE, Paging, Reputation, SiteId, Store, Transaction,
};

use super::record;
use super::reputation::{Holder, credit_for, points_for};
use crate::support::Result;

const ITEMS_PER_PAGE: usize = 500;

/// Recounts every site that is marked for it, each in one transaction.
pub(crate) async fn run_where_needed(store: &Store) -> Result<()> {
    for site in store.sites_to_recount().await? {
        let transaction = store.begin_long().await?;
        if transaction.claim_recount(site).await? {
            recount(&transaction, site).await?;
        }
        transaction.commit().await?;
    }
    Ok(())
}

/// What the items say of one stored score.
struct Tally {
    stored: Reputation,
    /// If no item names the subject any more, as after retention, the stored score stands.
    has_items: bool,
    credit: i64,
    from_labels: i64,
}

async fn recount(transaction: &Transaction, site: SiteId) -> Result<()> {
    let mut tallies = HashMap::new();
    for stored in transaction.reputations(site).await? {
        let tally = Tally {
            stored,
            has_items: false,
            credit: 0,
            from_labels: 0,
        };
        tallies.insert(tally.stored.subject.clone(), tally);
    }

    let mut next = Some(Paging::oldest(ITEMS_PER_PAGE));
    while let Some(paging) = next {
        let page = transaction.items(site, &Filter::default(), paging).await?;
        next = paging.following(&page);

        for mut item in page.items {
            let unchanged = item.extras.clone();
            count(&mut item, &mut tallies);
            if item.extras != unchanged {
                transaction.update_item(&item).await?;
            }
        }
    }

    for tally in tallies.values().filter(|tally| tally.has_items) {
        let score = tally.credit.min(MAX_SCORE) + tally.from_labels;
        let Reputation {
            seq, score: old, ..
        } = tally.stored;
        transaction.adjust_reputation(seq, score - old).await?;
    }
    Ok(())
}

/// Adds an item to the tallies, and notes on it what its labels have earned.
fn count(item: &mut Item, tallies: &mut HashMap<String, Tally>) {
    let is_imported = record::is_imported(item);
    // A label that came with the item bears the item's own date, or was there before any decision.
    let first_step = item.extras.undo.first();
    let has_decision = first_step.is_some() || item.extras.labelled_body.is_some();
    let is_earned = has_decision && item.labelled_at != Some(item.created_at);
    // An approval that was followed by a rejection earns nothing.
    let standing_label = item.taught_label().filter(|_| is_earned);
    let first_label = first_step.and_then(|step| step.label);

    for holder in Holder::ALL {
        let subject = holder.subject(item.labelled_body());
        let Some(tally) = subject.and_then(|subject| tallies.get_mut(&subject)) else {
            continue;
        };
        tally.has_items = true;
        if holder == Holder::Ip && !is_imported {
            tally.credit += credit_for(item);
        }

        let earning = |label: Label| Earning {
            reputation: tally.stored.seq,
            amount: points_for(label),
        };
        let steps = item.extras.undo.iter_mut();
        for step in steps.skip_while(|step| step.label == first_label) {
            step.earned.extend(step.label.map(earning));
        }
        if let Some(label) = standing_label {
            item.extras.earned.push(earning(label));
            tally.from_labels += points_for(label);
        }
    }
}
