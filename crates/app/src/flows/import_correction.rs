//! Brings an imported item into line with its row, when a file is imported again.

use serde_json::{Value, json};
use sluicegate_engine::Submission;
use sluicegate_store::{Item, Status};

use super::import_row::{HistoryRow, RowOutcome, status_for};
use crate::app::App;
use crate::ledger::{Change, record};
use crate::site::Actor;
use crate::support::{During, Result};

pub(super) async fn correct(
    app: &App,
    actor: &Actor,
    stored: &Item,
    row: &HistoryRow,
) -> Result<RowOutcome> {
    if stored.status == Status::Erased {
        return Ok(RowOutcome::AlreadyThere);
    }

    let has_other_label = row.label.is_some() && row.label != stored.current_label();
    if !is_as_imported(stored) {
        return Ok(if has_other_label {
            RowOutcome::DecidedHere
        } else {
            RowOutcome::AlreadyThere
        });
    }

    let body = merged(&stored.body, &row.submission)?;
    let config = actor.site.config();
    let analysis = match config.engine.analyse(&body) {
        Ok(analysis) => analysis,
        Err(fault) => return Ok(RowOutcome::Invalid(fault.into())),
    };
    let screened = record::new_item(&app.ledger, &actor.site, &analysis);
    let is_new_text = screened.body != stored.body;

    // A row that says nothing of its fate leaves that as it is.
    let (label, status) = if row.label.is_some() || row.status.is_some() {
        let judged = if is_new_text { &screened } else { stored };
        (row.label, status_for(row, judged))
    } else if is_new_text && stored.decided_by.is_none() {
        (None, screened.status)
    } else {
        (stored.label, stored.status)
    };
    if !is_new_text && (label, status) == (stored.label, stored.status) {
        return Ok(RowOutcome::AlreadyThere);
    }

    let mut change = Change::begin(&app.ledger, actor, &stored.id).await?;
    if change.item().version != stored.version {
        return Ok(RowOutcome::DecidedHere);
    }
    let item = change.item_mut();
    if is_new_text {
        item.account = screened.account.clone();
        record::take_text(item, screened);
    }
    item.label = label;
    item.status = status;
    item.decided_by = record::is_persons_word(label, status).then(|| actor.name());

    change.save_correction().await?;
    Ok(RowOutcome::Corrected)
}

/// Whether it came by an import, and nobody here has edited it or decided on it.
fn is_as_imported(item: &Item) -> bool {
    let is_untouched = item.version == item.extras.corrected_in.unwrap_or(1);

    record::is_imported(item) && is_untouched && item.status != Status::Escalated
}

/// The row's fields, and the stored ones where the row has none.
fn merged(stored: &Submission, row: &Submission) -> Result<Submission> {
    fn overlay(base: &mut Value, newer: Value) {
        match newer {
            Value::Object(members) => {
                for (name, member) in members {
                    overlay(&mut base[name], member);
                }
            }
            text => *base = text,
        }
    }

    let mut body = json!(stored);
    // Earlier releases stored WordPress's user 0, who is nobody.
    if stored.author.id == "0" {
        body["author"]["id"] = Value::Null;
    }
    overlay(&mut body, json!(row));
    serde_json::from_value(body).during("merging a row with its item")
}
