//! A stored submission, as the API shows it.

use std::collections::BTreeMap;

use serde::Serialize;
use sluicegate_app::Actor;
use sluicegate_engine::{Author, Context, Label, Submission, Verdict};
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
            id: item.id.to_string(),
            status: item.status,
            visible: item.is_visible(),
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

impl From<Item> for ItemResource {
    fn from(item: Item) -> Self {
        let label = item.current_label();

        Self {
            status: ItemStatus::from(&item),
            verdict: item.verdict.0,
            submitted: Submitted::from(item.body.0),
            label,
            decided_by: item.decided_by,
            open_reports: item.open_reports,
        }
    }
}

impl ItemResource {
    /// The item as `actor` may see it after editing it.
    ///
    /// A key that may only submit can edit any item. It must not thereby learn what others
    /// submitted, whether from the stored fields or from the evidence that quotes them.
    pub(crate) fn for_editor(item: Item, actor: &Actor) -> Self {
        let mut resource = Self::from(item);
        if actor.may(Role::Moderate) {
            return resource;
        }

        resource.submitted = Submitted::default();
        resource.label = None;
        resource.decided_by = None;
        for signal in &mut resource.verdict.signals {
            signal.evidence.clear();
        }
        resource
    }
}

// The published fields of a `Submission`, but for `kind` and `external_id`, which `ItemStatus` has.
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

impl From<Submission> for Submitted {
    fn from(submission: Submission) -> Self {
        Self {
            title: submission.title,
            content: submission.content,
            url: submission.url,
            author: submission.author,
            context: submission.context,
            account: submission.account,
            fields: submission.fields,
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

impl ItemOrStatus {
    /// As much of the item as `actor` may read.
    pub fn for_reader(item: Item, actor: &Actor) -> Self {
        if actor.may(Role::Moderate) {
            Self::Item(Box::new(item.into()))
        } else {
            Self::Status(ItemStatus::from(&item))
        }
    }
}

impl ToSchema for ItemOrStatus {}

// The derive would say `oneOf`, which a whole item fails, since it also fits `ItemStatus`.
impl PartialSchema for ItemOrStatus {
    fn schema() -> RefOr<Schema> {
        let either = AnyOfBuilder::new()
            .item(Ref::from_schema_name("Item"))
            .item(Ref::from_schema_name("ItemStatus"))
            .build();
        Schema::AnyOf(either).into()
    }
}
