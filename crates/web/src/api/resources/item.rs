//! A stored submission, as the API shows it.

use std::collections::BTreeMap;

use serde::Serialize;
use sluicegate_app::Actor;
use sluicegate_engine::{Author, Context, Label, Verdict};
use sluicegate_store::{Item, Role, Status, Timestamp};
use utoipa::openapi::schema::AnyOfBuilder;
use utoipa::openapi::{Ref, RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

/// Where a submission stands.
#[derive(Debug, Serialize, ToSchema)]
pub struct ItemStatus {
    id: String,
    status: Status,
    /// Whether to publish it.
    visible: bool,
    /// Rises with each edit and decision.
    version: i64,
    kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    external_id: Option<String>,
    created_at: Timestamp,
    updated_at: Timestamp,
}

impl From<&Item> for ItemStatus {
    fn from(item: &Item) -> Self {
        Self {
            id: item.id.clone(),
            status: item.status,
            visible: item.status == Status::Approved,
            version: item.version,
            kind: item.kind.clone(),
            external_id: item.external_id.clone(),
            created_at: item.created_at,
            updated_at: item.updated_at,
        }
    }
}

/// A stored submission: its status, its verdict and the fields that were submitted.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Item)]
pub struct ItemResource {
    #[serde(flatten)]
    status: ItemStatus,
    #[serde(flatten)]
    verdict: Verdict,
    #[serde(flatten)]
    submitted: Submitted,
    /// What a person taught with it.
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<Label>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decided_by: Option<String>,
    open_reports: i64,
}

#[derive(Debug, Default, Serialize, ToSchema)]
#[serde(default)]
struct Submitted {
    #[serde(skip_serializing_if = "String::is_empty")]
    title: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    content: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    url: String,
    #[serde(skip_serializing_if = "Author::is_empty")]
    author: Author,
    #[serde(skip_serializing_if = "Context::is_empty")]
    context: Context,
    #[serde(skip_serializing_if = "String::is_empty")]
    account: String,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    fields: BTreeMap<String, String>,
}

impl From<Item> for ItemResource {
    fn from(item: Item) -> Self {
        let status = ItemStatus::from(&item);
        let sluicegate_engine::Submission {
            title,
            content,
            url,
            author,
            context,
            account,
            fields,
            ..
        } = item.body.0;
        Self {
            status,
            verdict: item.verdict.0,
            submitted: Submitted {
                title,
                content,
                url,
                author,
                context,
                account,
                fields,
            },
            // A label on an earlier text is not this one's.
            label: item
                .label
                .filter(|_| item.extras.labelled_body.is_none())
                .map(Label::from),
            decided_by: item.decided_by,
            open_reports: item.open_reports,
        }
    }
}

impl ItemResource {
    /// Keeps what others submitted, and what was read in it, from a key that may only submit.
    pub(crate) fn for_editor(item: Item, actor: &Actor) -> Self {
        let mut resource = Self::from(item);
        if actor.may(Role::Moderate) {
            return resource;
        }
        resource
            .verdict
            .signals
            .iter_mut()
            .for_each(|signal| signal.evidence.clear());
        Self {
            submitted: Submitted::default(),
            label: None,
            decided_by: None,
            ..resource
        }
    }
}

/// The whole item, or for a `submit` key only its status.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum ItemOrStatus {
    Item(Box<ItemResource>),
    Status(ItemStatus),
}

impl ToSchema for ItemOrStatus {}

impl PartialSchema for ItemOrStatus {
    fn schema() -> RefOr<Schema> {
        Schema::AnyOf(
            AnyOfBuilder::new()
                .item(Ref::from_schema_name("Item"))
                .item(Ref::from_schema_name("ItemStatus"))
                .build(),
        )
        .into()
    }
}
