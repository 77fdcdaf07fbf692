//! The audit log and the delivery log.

use askama::Template;
use serde::{Deserialize, Serialize};
use sluicegate_app::delivery::{self, Delivery};
use sluicegate_app::moderation;
use sluicegate_store::{AuditEntry, AuditFilter, JobId, JobStatus, Paging, Seq, SubjectType};

use super::failure::Page;
use super::filters;
use super::posted::Posted;
use super::response::query_string;
use super::shell::Shell;
use super::signed_in::SignedIn;
use crate::extract::Query;

const PAGE_SIZE: usize = 100;

/// The query string. The delivery log uses only the cursor.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Selection {
    subject_type: Option<SubjectType>,
    actor: Option<String>,
    cursor: Option<Seq>,
}

impl Selection {
    fn paging(&self) -> Paging {
        Paging::newest(PAGE_SIZE).after(self.cursor)
    }

    /// The query string of the same selection, from `cursor` on.
    fn query_from(&self, cursor: Seq) -> String {
        query_string(Self {
            cursor: Some(cursor),
            ..self.clone()
        })
    }
}

#[derive(Template)]
#[template(path = "audit.html")]
struct AuditPage<'a> {
    shell: &'a Shell,
    selection: &'a Selection,
    entries: Vec<AuditEntry>,
    next_query: Option<String>,
}

pub(super) async fn audit(signed_in: SignedIn, Query(selection): Query<Selection>) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;

    let filter = AuditFilter {
        subject_type: selection.subject_type,
        actor: selection.actor.clone(),
    };
    let page = moderation::audit_log(app, actor, &filter, selection.paging()).await?;

    signed_in.render(&AuditPage {
        shell: &signed_in.shell,
        selection: &selection,
        entries: page.items,
        next_query: page.next.map(|cursor| selection.query_from(cursor)),
    })
}

#[derive(Template)]
#[template(path = "deliveries.html")]
struct DeliveriesPage<'a> {
    shell: &'a Shell,
    deliveries: Vec<Delivery>,
    next_cursor: Option<Seq>,
}

pub(super) async fn deliveries(signed_in: SignedIn, Query(selection): Query<Selection>) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;

    let page = delivery::deliveries(app, actor, selection.paging()).await?;

    signed_in.render(&DeliveriesPage {
        shell: &signed_in.shell,
        deliveries: page.items,
        next_cursor: page.next,
    })
}

pub(super) async fn retry_delivery(Posted(signed_in, form): Posted) -> Page {
    let id = JobId::new(form.get("id"));
    delivery::retry_delivery(&signed_in.app, &signed_in.actor, &id).await?;

    signed_in.redirect("/deliveries", "It is being sent again.")
}
