//! Takes in a site's history with its labels. That raises no alert or webhook, and counts against
//! no limit.

use sluicegate_engine::{Analysis, Lesson, Repeats};
use sluicegate_store::{Item, ItemId, Role};

use super::import_correction::correct;
use super::import_match::{Matcher, loose_key};
use super::import_row::status_for;
pub use super::import_row::{HistoryRow, RowOutcome};
use crate::app::App;
use crate::ledger::arrival::{self, PastItem};
use crate::ledger::record::{self, IMPORT_PREFIX};
use crate::site::Actor;
use crate::support::text::to_json;
use crate::support::{Result, secret};

/// One import, of any number of batches.
pub struct Importer<'a> {
    app: &'a App,
    actor: &'a Actor,
    repeats: Repeats,
    matcher: Matcher,
}

impl<'a> Importer<'a> {
    pub fn new(app: &'a App, actor: &'a Actor) -> Result<Self> {
        actor.require(Role::Admin)?;

        Ok(Self {
            app,
            actor,
            repeats: Repeats::new(),
            matcher: Matcher::default(),
        })
    }

    /// Stores, in one transaction, the rows that are not yet here, and corrects the items of those
    /// that are. Returns an outcome for each row.
    pub async fn import(&mut self, rows: Vec<HistoryRow>) -> Result<Vec<RowOutcome>> {
        let (app, actor) = (self.app, self.actor);
        let config = actor.site.config();

        let mut outcomes = Vec::new();
        let mut new_items = Vec::new();
        for mut row in rows {
            row.submission.replace_nul();
            let analysis = match config.engine.analyse(&row.submission) {
                Ok(analysis) => analysis,
                Err(fault) => {
                    outcomes.push(RowOutcome::Invalid(fault.into()));
                    continue;
                }
            };

            let mut item = item_for(app, actor, &row, &analysis);
            if is_known(app, &row, &item, &new_items).await? {
                outcomes.push(RowOutcome::AlreadyThere);
                continue;
            }
            if let Some(stored) = self.matcher.find(app, &item).await? {
                self.matcher.note(&stored);
                outcomes.push(correct(app, actor, &stored, &row).await?);
                continue;
            }
            self.matcher.note(&item);

            let label = row.label;
            if let Some(label) = label {
                let lesson = Lesson::new(&analysis, label, item.created_at.seconds());
                item.is_copy = self.repeats.note(&lesson);
            }
            new_items.push(PastItem { item, label });
            outcomes.push(RowOutcome::Added);
        }

        arrival::store_history(&app.ledger, actor, new_items).await?;
        Ok(outcomes)
    }
}

fn item_for(app: &App, actor: &Actor, row: &HistoryRow, analysis: &Analysis) -> Item {
    let mut item = record::new_item(&app.ledger, &actor.site, analysis);

    // The same row gets the same key in every release, so importing it again adds nothing.
    let content = to_json(&(&*item.body, row.created_at, row.repeat));
    item.idempotency_key = Some(format!("{IMPORT_PREFIX}{}", secret::hash(&[&content])));
    if item.external_id.is_none() {
        item.match_key = Some(loose_key(&item.body, row.created_at));
    }
    item.created_at = row.created_at.unwrap_or(item.created_at);
    item.status = status_for(row, &item);
    item
}

/// Whether the row is in this batch already, or was exported from this site.
async fn is_known(app: &App, row: &HistoryRow, item: &Item, batch: &[PastItem]) -> Result<bool> {
    let has_same_key = |other: &PastItem| other.item.idempotency_key == item.idempotency_key;
    if batch.iter().any(has_same_key) {
        return Ok(true);
    }

    let own_id = ItemId::new(&row.id);
    Ok(app.store.item(item.site, &own_id).await?.is_some())
}
