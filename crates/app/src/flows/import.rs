//! Takes in a site's history with its labels. That raises no alert or webhook, and counts against
//! no limit.

use sluicegate_engine::{Analysis, Label, Lesson, Outcome, Repeats, Submission};
use sluicegate_store::{Item, ItemId, Role, Status, Timestamp};

use crate::app::App;
use crate::ledger::arrival::{self, PastItem};
use crate::ledger::record;
use crate::site::Actor;
use crate::support::text::to_json;
use crate::support::{Error, Result, secret};

/// One submission from a site's history.
#[derive(Clone, Debug, Default)]
pub struct HistoryRow {
    pub submission: Submission,
    pub label: Option<Label>,
    /// Without one the label decides, and without either the verdict does.
    pub status: Option<Status>,
    /// Its id where it came from, which may be this very site.
    pub id: String,
    /// How many rows just like it came earlier in its file. Each of them is an item of its own.
    pub repeat: usize,
    pub created_at: Option<Timestamp>,
}

/// What became of one row.
#[derive(Debug)]
pub enum RowOutcome {
    Added,
    AlreadyThere,
    Invalid(Error),
}

/// One import, of any number of batches.
pub struct Importer<'a> {
    app: &'a App,
    actor: &'a Actor,
    repeats: Repeats,
}

impl<'a> Importer<'a> {
    pub fn new(app: &'a App, actor: &'a Actor) -> Result<Self> {
        actor.require(Role::Admin)?;

        Ok(Self {
            app,
            actor,
            repeats: Repeats::new(),
        })
    }

    /// Stores, in one transaction, the rows that are not yet here. Returns an outcome for each row.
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
    item.idempotency_key = Some(format!("import:{}", secret::hash(&[&content])));
    item.created_at = row.created_at.unwrap_or(item.created_at);
    item.status = status_for(row, &item);
    item
}

fn status_for(row: &HistoryRow, judged: &Item) -> Status {
    let is_suspect = judged.verdict.outcome != Outcome::Allow;
    match (row.status, row.label) {
        // Other systems have one queue, and here the suspect items have their own.
        (Some(Status::Pending), None) if is_suspect => Status::Flagged,
        (Some(status), _) => status,
        (None, Some(label)) => record::labelled_status(label),
        (None, None) => judged.status,
    }
}

/// Whether the row is in this batch already, was exported from this site, or was imported before.
async fn is_known(app: &App, row: &HistoryRow, item: &Item, batch: &[PastItem]) -> Result<bool> {
    let has_same_key = |other: &PastItem| other.item.idempotency_key == item.idempotency_key;
    if batch.iter().any(has_same_key) {
        return Ok(true);
    }

    let own_id = ItemId::new(&row.id);
    if app.store.item(item.site, &own_id).await?.is_some() {
        return Ok(true);
    }

    let Some(key) = &item.idempotency_key else {
        return Ok(false);
    };
    let imported = app.store.item_with_idempotency_key(item.site, key).await?;
    Ok(imported.is_some())
}
