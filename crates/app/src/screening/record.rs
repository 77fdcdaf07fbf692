//! Builds the stored item from an analysis.

use sluicegate_engine::{Analysis, Kind, Outcome, Submission, Trace, canonical_email};
use sluicegate_store::{Item, Json, Status, Timestamp, search_terms};

use crate::secret;

/// The status of an item that nothing speaks against.
pub(crate) fn clean_status(kind: &Kind) -> Status {
    if kind.premoderated {
        Status::Pending
    } else {
        Status::Approved
    }
}

pub(crate) fn status_for(outcome: Outcome, kind: &Kind) -> Status {
    match outcome {
        Outcome::Allow => clean_status(kind),
        Outcome::Review => Status::Flagged,
        Outcome::Block => Status::Blocked,
    }
}

pub(crate) fn has_address(submission: &Submission) -> bool {
    let context = &submission.context;
    [&context.ip, &context.user_agent, &context.fingerprint]
        .iter()
        .any(|field| !field.is_empty())
}

pub(crate) fn new_item(site: i64, node: i64, analysis: &Analysis) -> Item {
    let (verdict, now) = (analysis.verdict(), Timestamp::now());
    let mut body = analysis.submission().clone();
    // A token or a challenge's answer is spent, and of no use to anyone later.
    body.form = Default::default();
    body.kind = body.kind().to_owned();
    let given = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
    Item {
        seq: 0,
        id: secret::new_id(),
        site,
        kind: body.kind.clone(),
        status: status_for(verdict.outcome, analysis.kind()),
        version: 1,
        created_at: now,
        updated_at: now,
        label: None,
        lesson: None,
        labelled_at: None,
        decided_by: None,
        open_reports: 0,
        has_address: has_address(&body),
        author_id: given(&body.author.id),
        email: canonical_email(&body.author.email),
        account: given(&body.account),
        external_id: given(&body.external_id),
        idempotency_key: None,
        request_hash: None,
        match_key: None,
        node,
        trace: Trace::of(analysis).map(|trace| trace.to_bytes()),
        terms: search_terms(analysis.search_words(), &verdict),
        verdict: Json(verdict),
        extras: Json::default(),
        body: Json(body),
    }
}
