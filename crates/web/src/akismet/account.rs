//! The calls about a key's account. Sluicegate has no plans or quotas, so every valid key is active and unlimited.

use axum::Json;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use sluicegate_app::stats::Figures;
use sluicegate_store::Timestamp;

use super::Refusal;
use super::call::Call;
use crate::State;

const YEAR: u32 = 366;
/// A guess at what a moderator would spend on one spam comment; WordPress shows the product.
const SECONDS_SAVED_PER_SPAM: i64 = 30;

pub(super) async fn verify_key(_: Call) -> &'static str {
    "valid"
}

pub(super) async fn deactivate(_: Call) -> &'static str {
    "deactivated"
}

/// WordPress wants one for a page of Akismet's, which knows nothing of this site; it grants nothing here.
pub(super) async fn token(_: Call) -> &'static str {
    "sluicegate"
}

pub(super) async fn subscription(_: Call) -> Json<Value> {
    Json(json!({
        "account_id": 1,
        "status": "active",
        "account_type": "sluicegate",
        "account_name": "Sluicegate",
        "next_billing_date": false,
        "limit_reached": false,
    }))
}

pub(super) async fn stats(shared: State, call: Call) -> Result<Json<Value>, Refusal> {
    let days = match call.field("from") {
        "60-days" => 60,
        "6-months" => 183,
        _ => YEAR,
    };
    let totals = shared.app.akismet_stats(&call.client, days).await?.totals;
    let (spam, wrong) = (
        totals.flagged + totals.blocked,
        totals.misses + totals.false_positives,
    );
    Ok(Json(json!({
        "spam": spam,
        "ham": totals.allowed,
        "missed_spam": totals.misses,
        "false_positives": totals.false_positives,
        "accuracy": format!("{:.2}", 100.0 - 100.0 * wrong as f64 / totals.submissions.max(1) as f64),
        "time_saved": spam * SECONDS_SAVED_PER_SPAM,
    })))
}

/// The month that was asked for, or this one, with each of its days' figures.
async fn month_of(shared: &State, call: &Call) -> Result<(String, Vec<Figures>), Refusal> {
    let asked = Some(call.field("month"))
        .filter(|month| format!("{month}-01T00:00:00Z").parse::<Timestamp>().is_ok());
    let month = asked.map_or_else(|| Timestamp::now().date()[..7].to_owned(), str::to_owned);
    let days = shared.app.akismet_stats(&call.client, YEAR).await?.days;
    let figures = days
        .into_iter()
        .filter(|day| day.date.starts_with(&month))
        .map(|day| day.figures)
        .collect();
    Ok((month, figures))
}

pub(super) async fn usage_limit(shared: State, call: Call) -> Result<Json<Value>, Refusal> {
    let usage: i64 = month_of(&shared, &call)
        .await?
        .1
        .iter()
        .map(|day| day.submissions)
        .sum();
    Ok(Json(
        json!({ "limit": "none", "usage": usage, "percentage": "0.00", "throttled": false }),
    ))
}

/// A key belongs to one site, so there is at most one row.
pub(super) async fn key_sites(shared: State, call: Call) -> Result<Response, Refusal> {
    let (month, days) = month_of(&shared, &call).await?;
    let sum = |figure: fn(&Figures) -> i64| days.iter().map(figure).sum::<i64>();
    let (calls, ham) = (sum(|day| day.submissions), sum(|day| day.allowed));
    let (spam, missed, wrongly_held) = (
        calls - ham,
        sum(|day| day.misses),
        sum(|day| day.false_positives),
    );
    let (limit, offset) = (
        call.field("limit").parse().unwrap_or(500_u64),
        call.field("offset").parse().unwrap_or(0_u64),
    );
    let site = call.client.site_name();
    let total = u8::from(site.contains(call.field("filter")));
    let listed = total == 1 && limit > 0 && offset == 0;
    if call.field("format") == "csv" {
        // Nothing that would need quoting, or could start a formula.
        let site: String = site
            .chars()
            .filter(|c| c.is_alphanumeric() || " ._".contains(*c))
            .collect();
        let row = if listed {
            format!("{site},{calls},{spam},{ham},{missed},{wrongly_held},false\n")
        } else {
            String::new()
        };
        let heading = format!(
            "Active sites during {month} (limit:{limit} / offset: {offset} / total: {total})"
        );
        let table = format!(
            "{heading}\nSite,Total API Calls,Spam,Ham,Missed Spam,False Positives,Is Revoked\n{row}"
        );
        return Ok(([(header::CONTENT_TYPE, "text/csv; charset=utf-8")], table).into_response());
    }
    let row = json!({
        "site": site, "api_calls": calls, "spam": spam, "ham": ham,
        "missed_spam": missed, "false_positives": wrongly_held, "is_revoked": false,
    });
    Ok(Json(json!({ month: Vec::from_iter(listed.then_some(row)), "limit": limit, "offset": offset, "total": total })).into_response())
}
