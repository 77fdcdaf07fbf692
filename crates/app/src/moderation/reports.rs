//! Visitors' reports. They hide an item, and never delete one.

use std::net::IpAddr;
use std::time::Duration;

use serde::Deserialize;
use sluicegate_engine::deserialize::{optional_object, optional_text};
use sluicegate_engine::{MAX_ID_BYTES, normalise_ip};
use sluicegate_store::{
    AuditAction, Item, ItemId, Report, ReportId, ReportStatus, ReporterId, ReporterRecord, Role,
    Status, SubjectType, Window,
};
use utoipa::ToSchema;

use super::hiding;
use super::queue;
use crate::app::App;
use crate::ledger::Change;
use crate::settings::AlertEvent;
use crate::site::{Actor, Identity, SiteConfig};
use crate::support::net::network_of;
use crate::support::text::non_empty;
use crate::support::validate::check_length;
use crate::support::{Error, Result, limiter};

const MAX_REASON_CHARS: usize = 200;
const MAX_DETAILS_CHARS: usize = 5000;
const MAX_REPORTS_PER_ITEM: usize = 1000;

const REPORT_SPAN: Duration = Duration::from_secs(3600);
const MAX_REPORTS_BY_REPORTER: u32 = 10;
/// For a network, which several people may share, and for all anonymous reporters together.
const MAX_REPORTS_BY_CROWD: u32 = 30;

#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewReport {
    /// A short category, such as `spam` or `scam`.
    pub reason: String,
    #[serde(default, deserialize_with = "optional_text")]
    pub details: Option<String>,
    #[serde(default, deserialize_with = "optional_object")]
    pub reporter: Option<Reporter>,
}

/// Reports with neither field are all kept, and together count as one person's.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Reporter {
    /// The caller's id for a signed-in person.
    #[serde(deserialize_with = "optional_text")]
    pub id: Option<String>,
    pub ip: Option<String>,
}

/// A report, and how its item stands after it.
pub struct Filed {
    pub report: Report,
    pub item: Item,
    /// False if this reporter had already reported the item. `report` is then the earlier one.
    pub is_new: bool,
}

/// A report, with how its reporter's reports on this site have ended.
pub struct ReportWithRecord {
    pub report: Report,
    pub reporter_record: ReporterRecord,
}

/// A report whose values have been checked.
struct Complaint {
    reason: String,
    details: String,
    reporter: ReporterId,
    /// Where it came from, which is known for some signed-in people too.
    network: Option<String>,
}

/// Stores a report, and suspends the item if its reports are now enough to hide it.
pub async fn file_report(app: &App, actor: &Actor, id: &ItemId, new: NewReport) -> Result<Filed> {
    actor.require(Role::Submit)?;
    let complaint = Complaint::check(new)?;
    let config = actor.site.config();

    // These come before the lock, so that a flood is turned away without holding up a writer.
    let item = queue::item(app, actor, id).await?;
    let earlier = app.store.reports(id).await?;
    if let Some(report) = complaint.repeated_in(&earlier) {
        return Ok(Filed::repeat(report, item));
    }
    limiter::admit(&app.counters, &complaint.windows(&config)).await?;

    // If the item is hidden, that is the doing of its reports together and not of this caller.
    let by_reports = actor.acting_as(Identity::Reports);
    let mut change = Change::begin(&app.ledger, &by_reports, id).await?;
    let mut reports = change.transaction().reports(id).await?;
    if let Some(report) = complaint.repeated_in(&reports) {
        return Ok(Filed::repeat(report, change.abandon()));
    }

    let report = add_report(&mut change, complaint, &reports).await?;
    reports.push(report.clone());
    let now = change.now();
    change.audit(actor.audit(SubjectType::Submission, id, AuditAction::Report, now));
    change.alert(&config, AlertEvent::Report);

    let item = save_or_hide(change, &config, &reports).await?;
    Ok(Filed {
        report,
        item,
        is_new: true,
    })
}

async fn add_report(
    change: &mut Change<'_>,
    complaint: Complaint,
    earlier: &[Report],
) -> Result<Report> {
    let item = change.item();
    if item.status == Status::Erased || earlier.len() >= MAX_REPORTS_PER_ITEM {
        let reason = "this submission takes no more reports";
        return Err(Error::Conflict(reason.to_owned()));
    }

    // Anyone else's second report was a repeat, so only `Anonymous` can be here already.
    let mut reporter = complaint.reporter;
    if earlier.iter().any(|report| report.reporter == reporter) {
        reporter = ReporterId::FurtherAnonymous(earlier.len() as u64 + 1);
    }
    let transaction = change.transaction();
    let record = transaction.reporter_record(item.site, &reporter).await?;

    // On an item that is already rejected there is nothing left to review.
    let status = match item.status {
        Status::Rejected => ReportStatus::Upheld,
        _ => ReportStatus::Open,
    };
    let report = Report {
        seq: ReportId::NONE,
        site: item.site,
        submission: item.id.clone(),
        weight: hiding::weight(&reporter, record),
        reporter,
        reason: complaint.reason,
        details: complaint.details,
        status,
        created_at: change.now(),
        reviewed_by: None,
        reviewed_at: None,
        closed_in: None,
    };
    let report = transaction.add_report(&report).await?;

    if status == ReportStatus::Open {
        change.item_mut().open_reports += 1;
    }
    Ok(report)
}

async fn save_or_hide(
    mut change: Change<'_>,
    config: &SiteConfig,
    reports: &[Report],
) -> Result<Item> {
    let item = change.item();
    let needed = config.kind(&item.kind).reports_to_hide;
    if !item.is_visible() || !hiding::are_enough_to_hide(reports, needed) {
        return change.save_report_count().await;
    }

    change.make_undoable();
    change.item_mut().status = Status::Suspended;
    let reason = "enough reports to hide it";
    change.save(AuditAction::Suspend, reason).await
}

/// The reports on an item, oldest first.
pub async fn reports_on(app: &App, actor: &Actor, id: &ItemId) -> Result<Vec<ReportWithRecord>> {
    let item = queue::item_to_moderate(app, actor, id).await?;

    let mut reports = Vec::new();
    for report in app.store.reports(id).await? {
        let reporter = &report.reporter;
        let reporter_record = app.store.reporter_record(item.site, reporter).await?;
        reports.push(ReportWithRecord {
            report,
            reporter_record,
        });
    }
    Ok(reports)
}

impl Filed {
    fn repeat(earlier: &Report, item: Item) -> Self {
        Self {
            report: earlier.clone(),
            item,
            is_new: false,
        }
    }
}

impl Complaint {
    fn check(new: NewReport) -> Result<Self> {
        if new.reason.trim().is_empty() {
            return Err(Error::invalid("reason", "is needed"));
        }
        check_length("reason", &new.reason, MAX_REASON_CHARS)?;

        let details = new.details.unwrap_or_default();
        check_length("details", &details, MAX_DETAILS_CHARS)?;

        let Reporter { id, ip } = new.reporter.unwrap_or_default();
        let id = id.and_then(non_empty);
        if let Some(id) = &id {
            check_length("reporter.id", id, MAX_ID_BYTES)?;
        }
        let network = match ip.map(normalise_ip).and_then(non_empty) {
            Some(ip) => Some(network_of(parse_ip(&ip)?)),
            None => None,
        };

        let reporter = match (id, &network) {
            (Some(id), _) => ReporterId::Person(id),
            (None, Some(network)) => ReporterId::Network(network.clone()),
            (None, None) => ReporterId::Anonymous,
        };
        Ok(Self {
            reason: new.reason,
            details,
            reporter,
            network,
        })
    }

    /// This reporter's earlier report among these. Anonymous reporters cannot be told apart.
    fn repeated_in<'a>(&self, reports: &'a [Report]) -> Option<&'a Report> {
        if self.reporter == ReporterId::Anonymous {
            return None;
        }
        reports
            .iter()
            .find(|report| report.reporter == self.reporter)
    }

    /// The rate limits that the report counts against.
    fn windows(&self, config: &SiteConfig) -> Vec<Window> {
        let site = config.record.public_key.as_str();
        let reporter = self.reporter.to_string();
        let crowd = |name: &str| {
            let key = ["reports from", site, name];
            Window::new(&key, MAX_REPORTS_BY_CROWD, REPORT_SPAN)
        };
        if self.reporter == ReporterId::Anonymous {
            return vec![crowd(&reporter)];
        }

        let key = ["report", site, &reporter];
        let mut windows = vec![Window::new(&key, MAX_REPORTS_BY_REPORTER, REPORT_SPAN)];
        if let Some(network) = &self.network {
            windows.push(crowd(network));
        }
        windows
    }
}

fn parse_ip(text: &str) -> Result<IpAddr> {
    text.trim()
        .parse()
        .map_err(|_| Error::invalid("reporter.ip", "is not an IPv4 or IPv6 address"))
}
