//! An edit is screened again, and the earlier text is kept.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;
use sluicegate_engine::deserialize::{optional_fields, optional_object, optional_text};
use sluicegate_engine::{Analysis, Author, Context, Finding, Group, Submission, Trace};
use sluicegate_store::{AuditAction, Item, ItemId, Revision, Role, Status, Window};
use utoipa::ToSchema;

use super::evidence;
use super::forms;
use super::second_opinion;
use crate::app::App;
use crate::ledger::{Change, record};
use crate::site::Actor;
use crate::support::validate::check_version;
use crate::support::{Error, Result, limiter};

const MAX_EDITS_PER_HOUR: u32 = 60;

/// Each field that is given replaces the stored one, whole.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Edit {
    #[serde(deserialize_with = "optional_text")]
    pub title: Option<String>,
    #[serde(deserialize_with = "optional_text")]
    pub content: Option<String>,
    #[serde(deserialize_with = "optional_text")]
    pub url: Option<String>,
    #[serde(deserialize_with = "optional_object")]
    pub author: Option<Author>,
    #[serde(deserialize_with = "optional_object")]
    pub context: Option<Context>,
    #[serde(deserialize_with = "optional_fields")]
    pub fields: Option<BTreeMap<String, String>>,
    /// The version that was edited; any other gets 409.
    pub version: Option<i64>,
}

impl Edit {
    fn applied_to(self, mut body: Submission) -> Submission {
        let Self {
            title,
            content,
            url,
            author,
            context,
            fields,
            version: _,
        } = self;

        body.title = title.unwrap_or(body.title);
        body.content = content.unwrap_or(body.content);
        body.url = url.unwrap_or(body.url);
        body.author = author.unwrap_or(body.author);
        body.context = context.unwrap_or(body.context);
        body.fields = fields.unwrap_or(body.fields);
        body.replace_nul();
        body
    }
}

/// Replaces an item's text and judges it again. An edit that changes nothing leaves it as it is.
pub async fn edit(app: &App, actor: &Actor, id: &ItemId, edit: Edit) -> Result<Item> {
    actor.require(Role::Submit)?;
    let site = &actor.site;

    let stored = app.store.item(site.id, id).await?;
    let stored = stored.ok_or(Error::NotFound("submission"))?;
    check_version(stored.version, edit.version)?;
    if matches!(stored.status, Status::Erased | Status::Escalated) {
        let reason = format!("a submission that is {} cannot be edited", stored.status);
        return Err(Error::Conflict(reason));
    }

    let config = site.config();
    let mut body = edit.applied_to(stored.body.0.clone());
    forms::collect_honeypots(&config, &mut body);
    if is_same_text(&body, &stored.body) {
        return Ok(stored);
    }

    // Judging may wait for outside services, so it is done before the item is locked.
    let mut analysis = evidence::gather(app, site, &config, &body).await?;
    let key = ["edit", id.as_str()];
    let window = Window::new(&key, MAX_EDITS_PER_HOUR, Duration::from_hours(1));
    limiter::admit(&app.counters, &[window]).await?;
    carry_circumstances(&stored, &mut analysis);
    forms::judge_honeypot(&mut analysis);
    second_opinion::gather(app, site, &config, &mut analysis).await;
    let screened = record::new_item(&app.ledger, site, &analysis);

    let mut change = Change::begin(&app.ledger, actor, id).await?;
    check_version(change.item().version, Some(stored.version))?;
    let revision = Revision::of(&stored, change.now());
    change.transaction().add_revision(&revision).await?;

    replace_text(change.item_mut(), screened, revision);
    change.alert_on_verdict(&config);
    change.flag_suspect_account(&config).await?;
    let item = change.save(AuditAction::Edit, "").await?;

    let trace = Trace::of(&analysis);
    site.memory.replace_trace(id, trace, item.updated_at);
    Ok(item)
}

/// The same text from another address is no new text, and keeps what a person decided about it.
fn is_same_text(edited: &Submission, stored: &Submission) -> bool {
    let mut in_stored_context = edited.clone();
    in_stored_context.context = stored.context.clone();
    in_stored_context == *stored
}

/// Adds again the findings about how the item was sent and what images came with it. An edit
/// changes neither, and they cannot be observed a second time.
fn carry_circumstances(item: &Item, analysis: &mut Analysis) {
    // Once a person has decided on the item, how it was sent no longer counts.
    if item.decided_by.is_some() {
        return;
    }

    for signal in &item.verdict.signals {
        if matches!(signal.id.group(), Group::Form | Group::Rate | Group::Image) {
            analysis.add(Finding::new(signal.id, signal.evidence.clone()));
        }
    }
}

/// Gives an item the text and the verdict of `screened`, in place of `earlier`.
fn replace_text(item: &mut Item, screened: Item, earlier: Revision) {
    // A label goes on teaching the text that it was given to.
    if item.label.is_some() {
        item.extras.labelled_body.get_or_insert(earlier.body.0);
    }
    // The decisions on the earlier text cannot be taken back on this one.
    item.extras.undo.clear();

    // Editing is no way out of a rejection or a suspension.
    if !matches!(item.status, Status::Rejected | Status::Suspended) {
        item.status = screened.status;
        item.decided_by = None;
    }

    item.updated_at = earlier.replaced_at;
    item.edited_at = Some(earlier.replaced_at);
    record::take_text(item, screened);
}
