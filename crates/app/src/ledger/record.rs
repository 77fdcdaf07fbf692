//! Builds the item that records a judged submission.

use sluicegate_engine::{Analysis, Form, Kind, Label, Outcome, Trace, canonical_email};
use sluicegate_store::{AccountId, Extras, Item, ItemId, Json, Seq, Status, search_terms};

use super::addresses::has_address;
use super::state::Ledger;
use crate::site::Site;
use crate::support::secret;
use crate::support::text::non_empty;

/// What the keys of imported items start with.
pub(crate) const IMPORT_PREFIX: &str = "import:";

pub(crate) fn is_imported(item: &Item) -> bool {
    let key = item.idempotency_key.as_ref();
    key.is_some_and(|key| key.starts_with(IMPORT_PREFIX))
}

/// The status of an item that nothing speaks against.
pub(crate) fn clean_status(kind: &Kind) -> Status {
    if kind.premoderated {
        Status::Pending
    } else {
        Status::Approved
    }
}

/// The status of an item that a person has labelled.
pub(crate) fn labelled_status(label: Label) -> Status {
    match label {
        Label::Spam => Status::Rejected,
        Label::Ham => Status::Approved,
    }
}

fn judged_status(outcome: Outcome, kind: &Kind) -> Status {
    match outcome {
        Outcome::Allow => clean_status(kind),
        Outcome::Review => Status::Flagged,
        Outcome::Block => Status::Blocked,
    }
}

/// A new item, not yet stored, with the status that its verdict gives it.
pub(crate) fn new_item(ledger: &Ledger, site: &Site, analysis: &Analysis) -> Item {
    let verdict = analysis.verdict();
    let now = ledger.clock.now();

    let mut body = analysis.submission().clone();
    // A token or a challenge's answer is spent, and of no use to anyone later.
    body.form = Form::default();
    // The default kind is spelled out.
    body.kind = body.kind().to_owned();

    Item {
        seq: Seq::NONE,
        id: ItemId::new(secret::new_id()),
        site: site.id,
        kind: body.kind.clone(),
        status: judged_status(verdict.outcome, analysis.kind()),
        version: 1,
        created_at: now,
        updated_at: now,
        label: None,
        lesson: None,
        labelled_at: None,
        is_copy: false,
        trace_change: None,
        edited_at: None,
        decided_by: None,
        open_reports: 0,
        has_address: has_address(&body),
        author_id: non_empty(&body.author.id).cloned(),
        email: canonical_email(&body.author.email),
        account: non_empty(&body.account).map(AccountId::new),
        external_id: non_empty(&body.external_id).cloned(),
        idempotency_key: None,
        request_hash: None,
        match_key: None,
        node: ledger.node,
        trace: Trace::of(analysis).map(|trace| trace.to_bytes()),
        terms: search_terms(analysis.search_words(), &verdict),
        verdict: Json(verdict),
        extras: Json(Extras {
            learning_effect: analysis.learning_effect(),
            ..Extras::default()
        }),
        body: Json(body),
    }
}

/// Gives a stored item the text and the verdict of `screened`.
pub(crate) fn take_text(item: &mut Item, screened: Item) {
    item.extras.learning_effect = screened.extras.learning_effect;
    item.author_id = screened.author_id;
    item.email = screened.email;
    // An earlier text may still hold one.
    item.has_address |= screened.has_address;
    item.body = screened.body;
    item.verdict = screened.verdict;
    item.terms = screened.terms;
    item.trace = screened.trace;
}

/// Whether only a person can have given this label or status, so that no rescan may overturn it.
pub(crate) fn is_persons_word(label: Option<Label>, status: Status) -> bool {
    label.is_some() || matches!(status, Status::Rejected | Status::Escalated)
}
