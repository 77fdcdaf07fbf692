//! How templates write times, shares and submitted text.

use askama::{Result, Values};
use sluicegate_store::Timestamp;

use super::marked::{Evidence, Marked};

/// Submitted text, with invisible characters shown.
#[askama::filter_fn]
pub fn visible(text: impl std::fmt::Display, _: &dyn Values) -> Result<Marked> {
    Ok(Evidence::default().mark(&text.to_string()))
}

/// `5 min ago`, or `in 3 days`.
#[askama::filter_fn]
pub fn relative(time: &Timestamp, _: &dyn Values) -> Result<String> {
    let seconds = Timestamp::now().seconds() - time.seconds();
    let span = match seconds.abs() {
        0..60 => {
            return Ok(if seconds >= 0 {
                "just now"
            } else {
                "in a moment"
            }
            .to_owned());
        }
        seconds @ 60..3600 => format!("{} min", seconds / 60),
        seconds @ 3600..172_800 => format!("{} h", seconds / 3600),
        seconds => format!("{} days", seconds / 86_400),
    };
    Ok(if seconds >= 0 {
        format!("{span} ago")
    } else {
        format!("in {span}")
    })
}

#[askama::filter_fn]
pub fn percent(share: &f64, _: &dyn Values) -> Result<String> {
    Ok(format!("{:.0}%", share * 100.0))
}

/// Rounded down, so that a score never reads as certain or as over a threshold that it is under.
#[askama::filter_fn]
pub fn score(score: &f64, _: &dyn Values) -> Result<String> {
    Ok(format!(
        "{:.2}",
        ((score * 100.0).floor() / 100.0).min(0.99)
    ))
}

/// The name that JSON has for an enum's value.
#[askama::filter_fn]
pub fn named(value: &impl serde::Serialize, _: &dyn Values) -> Result<String> {
    Ok(serde_json::to_value(value)
        .ok()
        .and_then(|name| name.as_str().map(str::to_owned))
        .unwrap_or_default())
}
