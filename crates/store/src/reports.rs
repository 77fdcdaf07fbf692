//! What visitors have reported.

use serde::Serialize;

use crate::sql::{Column, named_enum, record, sql};
use crate::{Database, Result, Timestamp, Transaction};

named_enum! {
    /// What a moderator made of a report.
    ReportStatus {
        Open = "open",
        Upheld = "upheld",
        Dismissed = "dismissed",
    }
}

record! {
    "reports",
    #[derive(Serialize, utoipa::ToSchema)]
    pub struct Report {
        #[serde(rename = "id")]
        pub seq: i64,
        #[serde(skip)]
        pub site: i64,
        pub submission: String,
        /// `id:` and the reporter's id, `ip:` and their address, or `anonymous`.
        pub reporter: String,
        pub reason: String,
        pub details: String,
        pub status: ReportStatus,
        /// From 0 to 1: how much it counts towards hiding the item.
        pub weight: f64,
        pub created_at: Timestamp,
        pub reviewed_by: Option<String>,
        pub reviewed_at: Option<Timestamp>,
        /// The item's version that closed it.
        #[serde(skip)]
        pub closed_in: Option<i64>,
    }
}

/// How a reporter's reports on a site have ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct ReporterRecord {
    pub open: i64,
    pub upheld: i64,
    pub dismissed: i64,
}

impl Database {
    pub async fn reports(&self, submission: &str) -> Result<Vec<Report>> {
        self.all(sql!("submission = ? ORDER BY seq", submission))
            .await
    }

    pub async fn reports_by(&self, site: i64, reporter: &str) -> Result<Vec<Report>> {
        self.all(sql!(
            "site = ? AND reporter = ? ORDER BY seq",
            site,
            reporter
        ))
        .await
    }

    pub async fn reporter_record(&self, site: i64, reporter: &str) -> Result<ReporterRecord> {
        let totals = sql!(
            "SELECT status, COUNT(*) AS total FROM reports WHERE site = ? AND reporter = ?",
            site,
            reporter
        );
        let mut record = ReporterRecord::default();
        for row in self.rows(totals.then(sql!(" GROUP BY status"))).await? {
            *match ReportStatus::read(&row, "status")? {
                ReportStatus::Open => &mut record.open,
                ReportStatus::Upheld => &mut record.upheld,
                ReportStatus::Dismissed => &mut record.dismissed,
            } = i64::read(&row, "total")?;
        }
        Ok(record)
    }

    /// How many items have open reports, counting no further than `most`.
    pub async fn reported_count(&self, site: i64, most: usize) -> Result<i64> {
        let reported = sql!(
            "SELECT 1 FROM submissions WHERE site = ? AND open_reports > 0 LIMIT {most}",
            site
        );
        let count = sql!("SELECT COUNT(*) AS value FROM (")
            .then(reported)
            .then(sql!(") AS reported"));
        Ok(self.value(count).await?.unwrap_or_default())
    }
}

/// Stays unique, as the table requires, and names nobody.
const NOBODY: &str = "'erased:' || CAST(seq AS TEXT)";

impl Transaction {
    pub async fn add_report(&self, report: &Report) -> Result<Report> {
        self.insert(report).await
    }

    pub async fn close_reports(
        &self,
        submission: &str,
        status: ReportStatus,
        by: &str,
        version: i64,
    ) -> Result<()> {
        let close = sql!(
            "UPDATE reports SET status = ?, reviewed_by = ?, reviewed_at = ?",
            status,
            by,
            Timestamp::now()
        );
        let open = sql!(
            ", closed_in = ? WHERE submission = ? AND status = 'open'",
            version,
            submission
        );
        self.execute(close.then(open)).await.map(drop)
    }

    /// Reopens the reports that `version` closed, and returns how many.
    pub async fn reopen_reports(&self, submission: &str, version: i64) -> Result<u64> {
        let reopen = sql!(
            "UPDATE reports SET status = 'open', reviewed_by = NULL, reviewed_at = NULL, closed_in = NULL"
        );
        self.execute(reopen.then(sql!(
            " WHERE submission = ? AND closed_in = ?",
            submission,
            version
        )))
        .await
    }

    pub async fn blank_reports_on(&self, submission: &str) -> Result<()> {
        let blank = sql!(
            "UPDATE reports SET reporter = {NOBODY}, reason = '', details = '' WHERE submission = ?",
            submission
        );
        self.execute(blank).await.map(drop)
    }

    pub async fn blank_reports_by(&self, site: i64, reporter: &str) -> Result<()> {
        let blank = sql!(
            "UPDATE reports SET reporter = {NOBODY}, details = '' WHERE site = ? AND reporter = ?",
            site,
            reporter
        );
        self.execute(blank).await.map(drop)
    }

    /// Drops reporters' addresses from before `before`, except on items under legal hold.
    pub async fn blank_reporter_addresses(&self, site: i64, before: Timestamp) -> Result<()> {
        let blank = sql!(
            "UPDATE reports SET reporter = {NOBODY} WHERE site = ? AND created_at < ?",
            site,
            before
        );
        let held = sql!(
            "SELECT id FROM submissions WHERE site = ? AND status = 'escalated')",
            site
        );
        self.execute(
            blank
                .then(sql!(" AND reporter LIKE 'ip:%' AND submission NOT IN ("))
                .then(held),
        )
        .await
        .map(drop)
    }
}
