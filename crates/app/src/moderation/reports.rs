//! Reports hide and never delete.

use std::net::IpAddr;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sluicegate_engine::MAX_ID_BYTES;
use sluicegate_store::{
    Item, Report, ReportStatus, ReporterRecord, Role, Status, SubjectType, Timestamp, Window,
};
use utoipa::ToSchema;

use crate::error::check_length;
use crate::outbox::{self, AlertEvent};
use crate::screening::rate::network_of;
use crate::{Actor, App, Error, Result};

const ANONYMOUS: &str = "anonymous";
const REPORT_SPAN: Duration = Duration::from_secs(3600);
const REPORTS_PER_REPORTER: u32 = 10;
/// Several people may share an address, and everyone shares `anonymous`.
const REPORTS_PER_CROWD: u32 = 30;
const MOST_REPORTS_PER_ITEM: usize = 1000;

#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewReport {
    /// A short category, such as `spam` or `scam`.
    pub reason: String,
    #[serde(default)]
    pub details: Option<String>,
    #[serde(default)]
    pub reporter: Option<Reporter>,
}

/// Reports with neither field are all kept, and together count as one person's.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Reporter {
    /// The caller's id for a signed-in person.
    pub id: Option<String>,
    pub ip: Option<String>,
}

pub struct Filed {
    pub report: Report,
    pub item: Item,
    /// False if this reporter had already reported the item.
    pub is_new: bool,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct ReportWithRecord {
    #[serde(flatten)]
    pub report: Report,
    /// How the reporter's reports on this site have ended.
    pub reporter_record: ReporterRecord,
}

pub(super) fn reporter_with_id(id: &str) -> String {
    format!("id:{id}")
}

impl NewReport {
    /// The reporter's name and their rate limits.
    fn reporter(&self, site: &str) -> Result<(String, Vec<Window>)> {
        let Reporter { id, ip } = self.reporter.clone().unwrap_or_default();
        let id = id.filter(|id| !id.is_empty());
        check_length(
            "reporter.id",
            id.as_deref().unwrap_or_default(),
            MAX_ID_BYTES,
        )?;
        let ip = ip
            .filter(|ip| !ip.is_empty())
            .map(|ip| ip.trim().parse::<IpAddr>())
            .transpose();
        let address = ip
            .map_err(|_| Error::invalid("reporter.ip", "is not an IPv4 or IPv6 address"))?
            .map(network_of);
        let name = id
            .as_deref()
            .map(reporter_with_id)
            .or(address.as_ref().map(|address| format!("ip:{address}")));
        let own = name
            .iter()
            .map(|name| Window::new(&["report", site, name], REPORTS_PER_REPORTER, REPORT_SPAN));
        let crowd = address.as_deref().or(name.is_none().then_some(ANONYMOUS));
        let crowd = crowd.map(|crowd| {
            Window::new(
                &["reports from", site, crowd],
                REPORTS_PER_CROWD,
                REPORT_SPAN,
            )
        });
        let windows = own.chain(crowd).collect();
        Ok((name.unwrap_or_else(|| ANONYMOUS.to_owned()), windows))
    }
}

/// One dismissal halves a newcomer's weight, and upheld reports win it back.
fn weight(record: ReporterRecord) -> f64 {
    (record.upheld + 1) as f64 / (record.upheld + record.dismissed + 1) as f64
}

fn is_enough_to_hide(reports: &[Report], needed: u32) -> bool {
    let open: Vec<&Report> = reports
        .iter()
        .filter(|report| report.status == ReportStatus::Open && report.weight > 0.0)
        .collect();
    let was_cleared = reports
        .iter()
        .any(|report| report.status == ReportStatus::Dismissed);
    let lone_stranger = matches!(open[..], [only] if !only.reporter.starts_with("id:"));
    let total: f64 = open.iter().map(|report| report.weight).sum();
    needed > 0 && total + 1e-9 >= f64::from(needed) && !(was_cleared && lone_stranger)
}

impl App {
    pub async fn report(&self, actor: &Actor, id: &str, new: NewReport) -> Result<Filed> {
        actor.require(Role::Submit)?;
        let details = new.details.clone().unwrap_or_default();
        if new.reason.trim().is_empty() {
            return Err(Error::invalid("reason", "is needed"));
        }
        check_length("reason", &new.reason, 200)?;
        check_length("details", &details, 5000)?;
        let config = actor.site.config();
        let (reporter, windows) = new.reporter(&config.record.public_key)?;
        let is_repeat = |report: &Report| report.reporter == reporter && reporter != ANONYMOUS;
        // Asked before the item is locked, so that a flood is turned away without touching the writer.
        let item = self.item(actor, id).await?;
        if let Some(report) = self.store.reports(id).await?.into_iter().find(is_repeat) {
            return Ok(Filed {
                report,
                item,
                is_new: false,
            });
        }
        self.admit(&windows).await?;

        let by_reports = Actor {
            name: "reports".to_owned(),
            ..actor.clone()
        };
        let mut change = self.change(&by_reports, id, None).await?;
        let mut reports = change.transaction.reports(id).await?;
        if let Some(report) = reports.iter().find(|report| is_repeat(report)) {
            return Ok(Filed {
                report: report.clone(),
                item: change.item,
                is_new: false,
            });
        }
        if change.item.status == Status::Erased || reports.len() >= MOST_REPORTS_PER_ITEM {
            return Err(Error::Conflict(
                "this submission takes no more reports".to_owned(),
            ));
        }
        let record = change
            .transaction
            .reporter_record(actor.site.id, &reporter)
            .await?;
        // There is nothing left to review on an item that is already rejected.
        let status = if change.item.status == Status::Rejected {
            ReportStatus::Upheld
        } else {
            ReportStatus::Open
        };
        let is_further_anonymous = reports.iter().any(|report| report.reporter == reporter);
        let report = Report {
            seq: 0,
            site: actor.site.id,
            submission: id.to_owned(),
            weight: if reporter == ANONYMOUS {
                f64::from(!is_further_anonymous)
            } else {
                weight(record)
            },
            reporter: if is_further_anonymous {
                format!("{ANONYMOUS}:{}", reports.len() + 1)
            } else {
                reporter
            },
            reason: new.reason,
            details,
            status,
            created_at: Timestamp::now(),
            reviewed_by: None,
            reviewed_at: None,
            closed_in: None,
        };
        let report = change.transaction.add_report(&report).await?;
        reports.push(report.clone());
        change.item.open_reports += i64::from(status == ReportStatus::Open);
        change
            .writes
            .audit
            .push(actor.audit(SubjectType::Submission, id, "report"));
        change
            .writes
            .jobs
            .extend(outbox::alert(&config, AlertEvent::Report, Some(id), 1));
        let needed = config.kind(&change.item.kind)?.reports_to_hide;
        let item = if change.item.status == Status::Approved && is_enough_to_hide(&reports, needed)
        {
            change.make_undoable();
            change.item.status = Status::Suspended;
            change.save("suspend", "enough reports to hide it").await?
        } else {
            // The version stays, so that a report does not turn a moderator's decision away.
            change.transaction.update_item(&change.item).await?;
            change.transaction.write(&change.writes).await?;
            change.transaction.commit().await?;
            change.item
        };
        Ok(Filed {
            report,
            item,
            is_new: true,
        })
    }

    pub async fn reports(&self, actor: &Actor, id: &str) -> Result<Vec<ReportWithRecord>> {
        self.item_to_moderate(actor, id).await?;
        let mut found = Vec::new();
        for report in self.store.reports(id).await? {
            let reporter_record = self
                .store
                .reporter_record(actor.site.id, &report.reporter)
                .await?;
            found.push(ReportWithRecord {
                report,
                reporter_record,
            });
        }
        Ok(found)
    }
}
