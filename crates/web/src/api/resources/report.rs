//! A visitor's report and its reporter's record, as the API shows them.

use serde::Serialize;
use sluicegate_app::moderation::ReportWithRecord;
use sluicegate_store::{Report, ReportStatus, ReporterRecord, Timestamp};
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
#[schema(as = Report)]
pub(super) struct ReportResource {
    id: i64,
    submission: String,
    /// `id:` and the reporter's id, `ip:` and their address, or `anonymous`.
    reporter: String,
    reason: String,
    details: String,
    status: ReportStatus,
    /// From 0 to 1: how much it counts towards hiding the item.
    weight: f64,
    created_at: Timestamp,
    reviewed_by: Option<String>,
    reviewed_at: Option<Timestamp>,
}

impl From<Report> for ReportResource {
    fn from(report: Report) -> Self {
        Self {
            id: report.seq.get(),
            submission: report.submission.into(),
            reporter: report.reporter.to_string(),
            reason: report.reason,
            details: report.details,
            status: report.status,
            weight: report.weight,
            created_at: report.created_at,
            reviewed_by: report.reviewed_by,
            reviewed_at: report.reviewed_at,
        }
    }
}

/// How a reporter's reports on a site have ended.
#[derive(Serialize, ToSchema)]
#[schema(as = ReporterRecord)]
struct ReporterRecordResource {
    open: i64,
    upheld: i64,
    dismissed: i64,
}

impl From<ReporterRecord> for ReporterRecordResource {
    fn from(record: ReporterRecord) -> Self {
        Self {
            open: record.open,
            upheld: record.upheld,
            dismissed: record.dismissed,
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = ReportWithRecord)]
pub(crate) struct ReportWithRecordResource {
    #[serde(flatten)]
    report: ReportResource,
    /// How the reporter's reports on this site have ended.
    reporter_record: ReporterRecordResource,
}

impl From<ReportWithRecord> for ReportWithRecordResource {
    fn from(both: ReportWithRecord) -> Self {
        Self {
            report: both.report.into(),
            reporter_record: both.reporter_record.into(),
        }
    }
}
