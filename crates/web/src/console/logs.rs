//! The audit log and the delivery log.

use askama::Template;
use serde::{Deserialize, Serialize};
use sluicegate_app::outbox::Delivery;
use sluicegate_store::{AuditEntry, AuditFilter, Paging, SubjectType};

use super::filters;
use super::visit::{Page, Shell, Visit};
use crate::extract::Query;

const PAGE_SIZE: usize = 100;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Selection {
    subject_type: Option<SubjectType>,
    actor: Option<String>,
    cursor: Option<i64>,
}

#[derive(Template)]
#[template(path = "audit.html")]
struct Audit<'a> {
    shell: &'a Shell,
    selection: Selection,
    entries: Vec<AuditEntry>,
    /// The next page's query.
    next: Option<String>,
}

pub(super) async fn audit(visit: Visit, Query(selection): Query<Selection>) -> Page {
    let filter = AuditFilter {
        subject_type: selection.subject_type,
        actor: selection.actor.clone(),
    };
    let page = visit
        .app
        .audit_log(
            &visit.actor,
            &filter,
            Paging::newest(PAGE_SIZE).after(selection.cursor),
        )
        .await?;
    let next = page.next.and_then(|next| {
        serde_urlencoded::to_string(Selection {
            cursor: Some(next),
            ..selection.clone()
        })
        .ok()
    });
    visit.render(&Audit {
        shell: &visit.shell,
        selection,
        entries: page.items,
        next,
    })
}

#[derive(Template)]
#[template(path = "deliveries.html")]
struct Deliveries<'a> {
    shell: &'a Shell,
    deliveries: Vec<Delivery>,
    next: Option<i64>,
}

pub(super) async fn deliveries(visit: Visit, Query(selection): Query<Selection>) -> Page {
    let page = visit
        .app
        .deliveries(
            &visit.actor,
            Paging::newest(PAGE_SIZE).after(selection.cursor),
        )
        .await?;
    visit.render(&Deliveries {
        shell: &visit.shell,
        deliveries: page.items,
        next: page.next,
    })
}
