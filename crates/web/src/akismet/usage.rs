//! The calls that report how much a key was used in a month.

use axum::Json;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use sluicegate_app::flows::akismet;
use sluicegate_store::Timestamp;

use super::account::DAYS_IN_YEAR;
use super::call::Call;
use super::refusal::Refusal;
use crate::State;

const DEFAULT_SITE_LIMIT: u64 = 500;
const CSV_COLUMNS: &str = "Site,Total API Calls,Spam,Ham,Missed Spam,False Positives,Is Revoked";

pub(super) async fn usage_limit(shared: State, call: Call) -> Result<Json<Value>, Refusal> {
    let month = requested_month(&call, shared.app.clock().now());
    let usage = Usage::in_month(&shared, &call, &month).await?;

    Ok(Json(json!({
        "limit": "none",
        "usage": usage.calls,
        "percentage": "0.00",
        "throttled": false,
    })))
}

pub(super) async fn key_sites(shared: State, call: Call) -> Result<Response, Refusal> {
    let month = requested_month(&call, shared.app.clock().now());
    let usage = Usage::in_month(&shared, &call, &month).await?;

    let site = call.client.site_name();
    let list = SiteList {
        month,
        matches_filter: site.contains(call.field("filter")),
        site,
        usage,
        limit: call.field("limit").parse().unwrap_or(DEFAULT_SITE_LIMIT),
        offset: call.field("offset").parse().unwrap_or(0),
    };

    if call.field("format") == "csv" {
        let content_type = [(header::CONTENT_TYPE, "text/csv; charset=utf-8")];
        Ok((content_type, list.to_csv()).into_response())
    } else {
        Ok(Json(list.to_json()).into_response())
    }
}

/// The month that the call names, such as `2026-01`, or else the present one.
fn requested_month(call: &Call, now: Timestamp) -> String {
    let month = call.field("month");
    let first_moment = format!("{month}-01T00:00:00Z");
    if first_moment.parse::<Timestamp>().is_ok() {
        return month.to_owned();
    }

    let today = now.date();
    today[.."YYYY-MM".len()].to_owned()
}

/// A site's figures for one month, in Akismet's words.
#[derive(Default)]
struct Usage {
    calls: i64,
    spam: i64,
    ham: i64,
    missed_spam: i64,
    false_positives: i64,
}

impl Usage {
    async fn in_month(shared: &State, call: &Call, month: &str) -> Result<Self, Refusal> {
        let stats = akismet::stats(&shared.app, &call.client, DAYS_IN_YEAR).await?;

        let mut usage = Self::default();
        for day in stats.days.iter().filter(|day| day.date.starts_with(month)) {
            let figures = &day.figures;
            usage.calls += figures.submissions;
            usage.spam += figures.submissions - figures.allowed;
            usage.ham += figures.allowed;
            usage.missed_spam += figures.misses;
            usage.false_positives += figures.false_positives;
        }
        Ok(usage)
    }
}

/// A page of the sites that use a key. A key belongs to one site, so there is at most one row.
struct SiteList {
    month: String,
    site: String,
    usage: Usage,
    matches_filter: bool,
    limit: u64,
    offset: u64,
}

impl SiteList {
    /// How many sites match the filter, on this page or not.
    fn total(&self) -> u8 {
        if self.matches_filter { 1 } else { 0 }
    }

    fn has_row(&self) -> bool {
        self.matches_filter && self.limit > 0 && self.offset == 0
    }

    fn to_json(&self) -> Value {
        let mut rows = Vec::new();
        if self.has_row() {
            rows.push(self.json_row());
        }

        json!({
            &self.month: rows,
            "limit": self.limit,
            "offset": self.offset,
            "total": self.total(),
        })
    }

    fn json_row(&self) -> Value {
        json!({
            "site": self.site,
            "api_calls": self.usage.calls,
            "spam": self.usage.spam,
            "ham": self.usage.ham,
            "missed_spam": self.usage.missed_spam,
            "false_positives": self.usage.false_positives,
            "is_revoked": false,
        })
    }

    fn to_csv(&self) -> String {
        let heading = format!(
            "Active sites during {} (limit:{} / offset: {} / total: {})",
            self.month,
            self.limit,
            self.offset,
            self.total(),
        );

        let mut csv = format!("{heading}\n{CSV_COLUMNS}\n");
        if self.has_row() {
            csv.push_str(&self.csv_row());
        }
        csv
    }

    fn csv_row(&self) -> String {
        // The name keeps nothing that would need quoting, or that could start a formula.
        let is_safe = |character: &char| character.is_alphanumeric() || " ._".contains(*character);
        let site: String = self.site.chars().filter(is_safe).collect();

        let Usage {
            calls,
            spam,
            ham,
            missed_spam,
            false_positives,
        } = self.usage;
        format!("{site},{calls},{spam},{ham},{missed_spam},{false_positives},false\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_page() -> SiteList {
        SiteList {
            month: "2026-01".to_owned(),
            site: "=Tea, cake".to_owned(),
            usage: Usage {
                calls: 10,
                spam: 3,
                ham: 7,
                missed_spam: 2,
                false_positives: 1,
            },
            matches_filter: true,
            limit: 500,
            offset: 0,
        }
    }

    #[test]
    fn the_csv_has_a_row_whose_name_is_safe_in_a_spreadsheet() {
        assert_eq!(
            first_page().to_csv(),
            "Active sites during 2026-01 (limit:500 / offset: 0 / total: 1)\n\
             Site,Total API Calls,Spam,Ham,Missed Spam,False Positives,Is Revoked\n\
             Tea cake,10,3,7,2,1,false\n"
        );
    }

    #[test]
    fn a_later_page_counts_the_site_but_does_not_list_it() {
        let list = SiteList {
            offset: 1,
            ..first_page()
        };
        let expected = json!({ "2026-01": [], "limit": 500, "offset": 1, "total": 1 });
        assert_eq!(list.to_json(), expected);
    }

    #[test]
    fn a_site_that_is_filtered_out_is_not_counted() {
        let list = SiteList {
            matches_filter: false,
            ..first_page()
        };
        let expected = json!({ "2026-01": [], "limit": 500, "offset": 0, "total": 0 });
        assert_eq!(list.to_json(), expected);
    }
}
