//! Recognises a request that is sent again under the same `Idempotency-Key`.

use sluicegate_engine::{Form, Submission};
use sluicegate_store::Item;

use crate::app::App;
use crate::site::Site;
use crate::support::text::to_json;
use crate::support::validate::check_idempotency_key;
use crate::support::{Error, Result, secret};

/// What a request can be recognised by.
pub(super) enum Request {
    Unkeyed,
    Keyed {
        key: String,
        /// Of the submission as it was sent.
        hash: String,
    },
}

impl Request {
    pub fn new(key: Option<String>, submission: &Submission) -> Result<Self> {
        check_idempotency_key(key.as_deref())?;
        let Some(key) = key else {
            return Ok(Self::Unkeyed);
        };

        // A retry may have renewed the form's token, or solved a challenge.
        let mut without_form = submission.clone();
        without_form.form = Form::default();
        let hash = secret::hash(&[&to_json(&without_form)]);
        Ok(Self::Keyed { key, hash })
    }

    /// The item that an earlier try of this request stored, if there was one.
    pub async fn stored_item(&self, app: &App, site: &Site) -> Result<Option<Item>> {
        let Self::Keyed { key, hash } = self else {
            return Ok(None);
        };
        let Some(item) = app.store.item_with_idempotency_key(site.id, key).await? else {
            return Ok(None);
        };

        // A tombstone has no hash, and answers whatever comes under its key.
        if let Some(earlier_hash) = &item.request_hash
            && earlier_hash != hash
        {
            let reason = "was used before for a different submission";
            return Err(Error::invalid("Idempotency-Key", reason));
        }
        Ok(Some(item))
    }

    /// Marks a new item as this request's.
    pub fn mark(&self, item: &mut Item) {
        if let Self::Keyed { key, hash } = self {
            item.idempotency_key = Some(key.clone());
            item.request_hash = Some(hash.clone());
        }
    }
}
