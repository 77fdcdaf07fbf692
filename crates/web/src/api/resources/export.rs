//! All that is stored about one person, as the API and the console hand it over.

use serde::Serialize;
use sluicegate_app::moderation::PersonalData;
use sluicegate_store::{Item, Revision};
use utoipa::ToSchema;

use super::item::ItemResource;
use super::report::ReportResource;
use super::revision::RevisionResource;

#[derive(Serialize, ToSchema)]
pub(crate) struct PersonalExport {
    submissions: Vec<ExportedItem>,
    /// The reports that the person filed.
    reports: Vec<ReportResource>,
}

impl From<PersonalData> for PersonalExport {
    fn from(data: PersonalData) -> Self {
        let submissions = data
            .items
            .into_iter()
            .map(|(item, revisions)| ExportedItem::new(item, revisions))
            .collect();
        let reports = data.reports.into_iter().map(ReportResource::from).collect();

        Self {
            submissions,
            reports,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct ExportedItem {
    #[serde(flatten)]
    item: ItemResource,
    revisions: Vec<RevisionResource>,
}

impl ExportedItem {
    fn new(item: Item, revisions: Vec<Revision>) -> Self {
        Self {
            item: item.into(),
            revisions: revisions.into_iter().map(RevisionResource::from).collect(),
        }
    }
}
