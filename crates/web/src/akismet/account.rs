//! The calls about a key's account, which WordPress's settings page makes.
//!
//! Sluicegate has no plans or quotas, so every valid key is active and unlimited. Taking a [`Call`]
//! checks the key, which is all that most of these handlers have to do.

use axum::Json;
use serde_json::{Value, json};
use sluicegate_app::figures::Figures;
use sluicegate_app::flows::akismet;

use super::call::Call;
use super::refusal::Refusal;
use crate::State;

/// The longest span that a site's figures can be read for.
pub(super) const DAYS_IN_YEAR: u32 = 366;
/// A guess at what a moderator would spend on one spam comment. WordPress shows the total.
const SECONDS_SAVED_PER_SPAM: i64 = 30;

pub(super) async fn verify_key(_: Call) -> &'static str {
    "valid"
}

/// WordPress calls this when it is disconnected. The key is not revoked.
pub(super) async fn deactivate(_: Call) -> &'static str {
    "deactivated"
}

/// WordPress wants a token to open a page on Akismet's own site. This one grants nothing anywhere.
pub(super) async fn token(_: Call) -> &'static str {
    "sluicegate"
}

/// WordPress lists these on its settings page, with logos from elsewhere, so there are none.
pub(super) async fn compatible_plugins() -> Json<Value> {
    Json(json!({}))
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
        "6-months" => DAYS_IN_YEAR / 2,
        _ => DAYS_IN_YEAR,
    };
    let stats = akismet::stats(&shared.app, &call.client, days).await?;

    let totals = stats.totals;
    let spam = totals.flagged + totals.blocked;
    Ok(Json(json!({
        "spam": spam,
        "ham": totals.allowed,
        "missed_spam": totals.misses,
        "false_positives": totals.false_positives,
        "accuracy": format!("{:.2}", accuracy_percent(&totals)),
        "time_saved": spam * SECONDS_SAVED_PER_SPAM,
    })))
}

/// The share of verdicts that nobody overturned, which is 100 while there are none.
fn accuracy_percent(totals: &Figures) -> f64 {
    let mistakes = totals.misses + totals.false_positives;
    let verdicts = totals.submissions.max(1);
    100.0 - 100.0 * mistakes as f64 / verdicts as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kinds_of_mistake_lower_the_accuracy() {
        let totals = Figures {
            submissions: 200,
            misses: 3,
            false_positives: 2,
            ..Figures::default()
        };
        assert_eq!(accuracy_percent(&totals), 97.5);
    }

    #[test]
    fn a_site_without_submissions_has_made_no_mistake() {
        assert_eq!(accuracy_percent(&Figures::default()), 100.0);
    }
}
