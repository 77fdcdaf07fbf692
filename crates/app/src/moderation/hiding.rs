//! How much a report counts, and when reports hide an item.

use sluicegate_store::{Report, ReportStatus, ReporterId, ReporterRecord};

/// Weights are fractions, and three thirds must make one.
const ROUNDING_TOLERANCE: f64 = 1e-9;

/// From 0 to 1. One dismissal halves a newcomer's weight, and upheld reports win it back.
pub(super) fn weight(reporter: &ReporterId, record: ReporterRecord) -> f64 {
    match reporter {
        ReporterId::Person(_) | ReporterId::Network(_) => {
            let credit = record.upheld + 1;
            credit as f64 / (credit + record.dismissed) as f64
        }
        // An item's anonymous reports may all be one person's, so only the first counts.
        ReporterId::Anonymous => 1.0,
        ReporterId::FurtherAnonymous(_) | ReporterId::Erased(_) => 0.0,
    }
}

/// Whether an item's reports hide it, where its kind asks for `needed`. Zero means never.
pub(super) fn are_enough_to_hide(reports: &[Report], needed: u32) -> bool {
    if needed == 0 {
        return false;
    }

    let counting: Vec<&Report> = reports
        .iter()
        .filter(|report| report.status == ReportStatus::Open && report.weight > 0.0)
        .collect();

    // Once a moderator has cleared an item, a stranger with a new address cannot hide it again.
    let was_cleared = reports
        .iter()
        .any(|report| report.status == ReportStatus::Dismissed);
    if let [only] = counting[..]
        && was_cleared
        && !matches!(only.reporter, ReporterId::Person(_))
    {
        return false;
    }

    let total: f64 = counting.iter().map(|report| report.weight).sum();
    total + ROUNDING_TOLERANCE >= f64::from(needed)
}

#[cfg(test)]
mod tests {
    use sluicegate_store::{ItemId, ReportId, SiteId, Timestamp};

    use super::*;

    fn report(reporter: &str, status: ReportStatus, weight: f64) -> Report {
        Report {
            seq: ReportId::NONE,
            site: SiteId::new(1),
            submission: ItemId::new("item"),
            reporter: reporter.parse().unwrap(),
            reason: "spam".to_owned(),
            details: String::new(),
            status,
            weight,
            created_at: Timestamp::from_day(1),
            reviewed_by: None,
            reviewed_at: None,
            closed_in: None,
        }
    }

    fn open(reporter: &str, weight: f64) -> Report {
        report(reporter, ReportStatus::Open, weight)
    }

    #[test]
    fn dismissals_cost_weight_and_upheld_reports_win_it_back() {
        let reporter = ReporterId::Person("7".to_owned());
        let after = |upheld, dismissed| {
            let record = ReporterRecord {
                open: 0,
                upheld,
                dismissed,
            };
            weight(&reporter, record)
        };

        assert_eq!(after(0, 0), 1.0);
        assert_eq!(after(0, 1), 0.5);
        assert_eq!(after(2, 1), 0.75);
    }

    #[test]
    fn weights_add_up_to_what_the_kind_needs() {
        let tenths = vec![open("id:1", 0.1); 10];

        assert!(are_enough_to_hide(&tenths, 1));
        assert!(!are_enough_to_hide(&tenths[1..], 1));
        assert!(!are_enough_to_hide(&tenths, 0));
    }

    #[test]
    fn a_cleared_item_is_hidden_again_by_a_known_person_or_two_strangers() {
        let hides = |further: &[Report]| {
            let mut reports = vec![report("id:1", ReportStatus::Dismissed, 1.0)];
            reports.extend_from_slice(further);
            are_enough_to_hide(&reports, 1)
        };
        let stranger = open("ip:192.0.2.1", 1.0);

        assert!(hides(&[open("id:2", 1.0)]));
        assert!(hides(&[stranger.clone(), open("anonymous", 1.0)]));
        assert!(!hides(&[stranger, open("anonymous:3", 0.0)]));
    }
}
