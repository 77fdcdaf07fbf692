//! An edit is screened again, and the earlier text is kept.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;
use sluicegate_engine::{Author, Context, Trace};
use sluicegate_store::{Item, Revision, Role, Status, Timestamp, Window};
use utoipa::ToSchema;

use super::{flags_account, record};
use crate::moderation::accounts;
use crate::secret::id_number;
use crate::{Actor, App, Error, Result, outbox};

const EDITS: u32 = 60;
const EDIT_SPAN: Duration = Duration::from_secs(3600);

/// Each field that is given replaces the stored one, whole.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Edit {
    pub title: Option<String>,
    pub content: Option<String>,
    pub url: Option<String>,
    pub author: Option<Author>,
    pub context: Option<Context>,
    pub fields: Option<BTreeMap<String, String>>,
    /// The version that was edited; any other gets 409.
    pub version: Option<i64>,
}

impl App {
    pub async fn edit(&self, actor: &Actor, id: &str, edit: Edit) -> Result<Item> {
        let stored = self.item(actor, id).await?;
        actor.require(Role::Submit)?;
        crate::moderation::check_version(stored.version, edit.version)?;
        if matches!(stored.status, Status::Erased | Status::Escalated) {
            return Err(Error::Conflict(format!(
                "a submission that is {} cannot be edited",
                stored.status
            )));
        }
        let mut body = stored.body.0.clone();
        body.title = edit.title.unwrap_or(body.title);
        body.content = edit.content.unwrap_or(body.content);
        body.url = edit.url.unwrap_or(body.url);
        body.author = edit.author.unwrap_or(body.author);
        body.context = edit.context.unwrap_or(body.context);
        body.fields = edit.fields.unwrap_or(body.fields);
        body.replace_nul();
        // The same text from another address is no new text, and keeps whatever a person decided about it.
        let mut same_but_for_context = body.clone();
        same_but_for_context.context = stored.body.context.clone();
        if same_but_for_context == *stored.body {
            return Ok(stored);
        }
        let (site, config) = (&actor.site, actor.site.config());
        let mut analysis = self.gather(site, &config, &body).await?;
        self.admit(&[Window::new(&["edit", id], EDITS, EDIT_SPAN)])
            .await?;
        // An edit changes the text, not how the form was sent or what images came with it.
        crate::rescan::carry_circumstances(&stored, &mut analysis);
        self.ask_providers(site, &config, &mut analysis).await;
        let screened = record::new_item(site.id, self.id, &analysis);

        let mut change = self.change(actor, id, Some(stored.version)).await?;
        let (version, replaced_at) = (stored.version, Timestamp::now());
        let earlier = Revision {
            seq: 0,
            submission: stored.id,
            version,
            author_id: stored.author_id,
            email: stored.email,
            body: stored.body.clone(),
            replaced_at,
        };
        change.transaction.add_revision(&earlier).await?;
        let item = &mut change.item;
        if item.label.is_some() {
            item.extras.labelled_body.get_or_insert(stored.body.0);
        }
        // Editing is no way out of a rejection or a suspension.
        if !matches!(item.status, Status::Rejected | Status::Suspended) {
            (item.status, item.decided_by) = (screened.status, None);
        }
        item.extras.undo.clear();
        item.updated_at = replaced_at;
        (item.author_id, item.email, item.has_address) =
            (screened.author_id, screened.email, screened.has_address);
        (item.body, item.verdict, item.terms, item.trace) = (
            screened.body,
            screened.verdict,
            screened.terms,
            screened.trace,
        );
        change
            .writes
            .jobs
            .extend(outbox::alert_for_new(&config, item));
        if flags_account(&config, item)? {
            accounts::flag_for(&change.transaction, &config, item, &mut change.writes).await?;
        }
        let item = change.save("edit", "").await?;
        let mut memory = site.memory.write();
        memory.unobserve(id_number(id));
        Trace::of(&analysis)
            .into_iter()
            .for_each(|trace| memory.observe(id_number(id), trace, replaced_at.seconds()));
        Ok(item)
    }
}
