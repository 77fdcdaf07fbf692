//! What visitors have reported.

use super::item::Status;
use super::reporter::{self, ReporterId};
use crate::database::Database;
use crate::driver::Row;
use crate::error::{During, QueryResult, Result};
use crate::ids::{ItemId, ReportId, SiteId};
use crate::sql::{Column, Sql, named_enum, record, sql};
use crate::timestamp::Timestamp;
use crate::transaction::Transaction;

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
    /// One visitor's report on one item.
    pub struct Report {
        pub seq: ReportId,
        pub site: SiteId,
        pub submission: ItemId,
        pub reporter: ReporterId,
        pub reason: String,
        pub details: String,
        pub status: ReportStatus,
        /// From 0 to 1: how much it counts towards hiding the item.
        pub weight: f64,
        pub created_at: Timestamp,
        pub reviewed_by: Option<String>,
        pub reviewed_at: Option<Timestamp>,
        /// The item's version that closed it, so that undoing that decision can reopen it.
        pub closed_in: Option<i64>,
    }
}

/// How a reporter's reports on a site have ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReporterRecord {
    pub open: i64,
    pub upheld: i64,
    pub dismissed: i64,
}

/// A decision that closes an item's open reports.
pub struct Review {
    pub outcome: ReportStatus,
    /// The name of who decided.
    pub by: String,
    pub at: Timestamp,
    /// The item's version that the decision makes.
    pub version: i64,
}

impl Database {
    /// The reports on an item, oldest first.
    pub async fn reports(&self, item: &ItemId) -> Result<Vec<Report>> {
        let query = sql!(
            "SELECT * FROM reports WHERE submission = :item ORDER BY seq",
            item,
        );
        self.all(query).await.during("reading an item's reports")
    }

    /// The reports that someone filed on a site, oldest first.
    pub async fn reports_by(&self, site: SiteId, reporter: &ReporterId) -> Result<Vec<Report>> {
        let query = sql!(
            "SELECT * FROM reports WHERE site = :site AND reporter = :reporter ORDER BY seq",
            site,
            reporter,
        );
        self.all(query).await.during("reading a reporter's reports")
    }

    /// A report on an item that was already rejected told nobody anything, and is left out.
    pub async fn reporter_record(
        &self,
        site: SiteId,
        reporter: &ReporterId,
    ) -> Result<ReporterRecord> {
        let query = sql!(
            "SELECT status, COUNT(*) AS total FROM reports
             WHERE site = :site AND reporter = :reporter
               AND (status = :open OR reviewed_by IS NOT NULL)
             GROUP BY status",
            open = ReportStatus::Open,
            site,
            reporter,
        );
        let totals = self
            .read_rows(query, read_status_total)
            .await
            .during("reading a reporter's record")?;

        let mut record = ReporterRecord::default();
        for (status, total) in totals {
            match status {
                ReportStatus::Open => record.open = total,
                ReportStatus::Upheld => record.upheld = total,
                ReportStatus::Dismissed => record.dismissed = total,
            }
        }
        Ok(record)
    }
}

fn read_status_total(row: &Row) -> QueryResult<(ReportStatus, i64)> {
    let status = Column::read(row, "status")?;
    let total = Column::read(row, "total")?;
    Ok((status, total))
}

/// The expression that makes a row's reporter a [`ReporterId::Erased`].
fn erased_reporter() -> Sql {
    let prefix = Sql::literal(reporter::ERASED);
    sql!(":prefix || CAST(seq AS TEXT)", prefix)
}

impl Transaction {
    /// Returns the report with its id.
    pub async fn add_report(&self, report: &Report) -> Result<Report> {
        self.insert(report).await.during("adding a report")
    }

    /// Closes an item's open reports.
    pub async fn close_reports(&self, item: &ItemId, review: &Review) -> Result<()> {
        let close = sql!(
            "UPDATE reports
             SET status = :outcome, reviewed_by = :by, reviewed_at = :at, closed_in = :version
             WHERE submission = :item AND status = :open",
            outcome = review.outcome,
            by = review.by,
            at = review.at,
            version = review.version,
            item,
            open = ReportStatus::Open,
        );
        self.execute(close).await.during("closing reports")
    }

    /// Reopens the reports that one version of an item closed, and returns how many.
    pub async fn reopen_reports(&self, item: &ItemId, version: i64) -> Result<u64> {
        let reopen = sql!(
            "UPDATE reports
             SET status = :open, reviewed_by = NULL, reviewed_at = NULL, closed_in = NULL
             WHERE submission = :item AND closed_in = :version",
            open = ReportStatus::Open,
            item,
            version,
        );
        self.count_changed(reopen).await.during("reopening reports")
    }

    /// Erases who reported an item, and what they wrote, which may quote it.
    pub async fn blank_reports_on(&self, item: &ItemId) -> Result<()> {
        let blank = sql!(
            "UPDATE reports SET reporter = :nobody, reason = '', details = ''
             WHERE submission = :item",
            nobody = erased_reporter(),
            item,
        );
        self.execute(blank)
            .await
            .during("erasing an item's reports")
    }

    /// Erases a reporter's name and words from their reports, but for items under legal hold. The
    /// reports still count.
    pub async fn blank_reports_by(&self, site: SiteId, reporter: &ReporterId) -> Result<()> {
        let blank = sql!(
            "UPDATE reports SET reporter = :nobody, reason = '', details = ''
             WHERE site = :site
               AND reporter = :reporter
               AND submission NOT IN (
                   SELECT id FROM submissions WHERE site = :site AND status = :held
               )",
            held = Status::Escalated,
            nobody = erased_reporter(),
            site,
            reporter,
        );
        self.execute(blank).await.during("erasing a reporter")
    }

    /// Erases reporters' IP addresses from before `before`, but for items under legal hold.
    pub async fn blank_reporter_addresses(&self, site: SiteId, before: Timestamp) -> Result<()> {
        let blank = sql!(
            "UPDATE reports SET reporter = :nobody
             WHERE site = :site
               AND created_at < :before
               AND reporter LIKE :by_network
               AND submission NOT IN (
                   SELECT id FROM submissions WHERE site = :site AND status = :held
               )",
            nobody = erased_reporter(),
            site,
            before,
            by_network = format!("{}%", reporter::NETWORK),
            held = Sql::literal(Status::Escalated.as_str()),
        );
        self.execute(blank)
            .await
            .during("erasing reporters' IP addresses")
    }
}
