//! How templates write times, shares and submitted text.

use askama::{Error, Result, Values};
use serde_json::Value;
use sluicegate_store::Timestamp;

use super::marked::{Evidence, Marked};

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
/// Shorter times are given in hours, which also avoids "1 days".
const TWO_DAYS: i64 = 2 * DAY;

const MAX_SCORE_SHOWN: f64 = 0.99;

/// Submitted text, with invisible characters shown.
#[askama::filter_fn]
pub fn visible(text: impl std::fmt::Display, _: &dyn Values) -> Result<Marked> {
    Ok(Evidence::default().mark(&text.to_string()))
}

/// `5 min ago`, or `in 3 days`.
#[askama::filter_fn]
pub fn relative(time: &Timestamp, _: &dyn Values) -> Result<String> {
    let seconds_ago = Timestamp::now().seconds() - time.seconds();
    Ok(describe_time(seconds_ago))
}

fn describe_time(seconds_ago: i64) -> String {
    let is_past = seconds_ago >= 0;
    let seconds = seconds_ago.abs();

    let span = match seconds {
        0..MINUTE if is_past => return "just now".to_owned(),
        0..MINUTE => return "in a moment".to_owned(),
        MINUTE..HOUR => format!("{} min", seconds / MINUTE),
        HOUR..TWO_DAYS => format!("{} h", seconds / HOUR),
        _ => format!("{} days", seconds / DAY),
    };

    if is_past {
        format!("{span} ago")
    } else {
        format!("in {span}")
    }
}

/// A share from 0 to 1, as a whole percentage.
#[askama::filter_fn]
pub fn percent(share: &f64, _: &dyn Values) -> Result<String> {
    Ok(format!("{:.0}%", share * 100.0))
}

/// Rounded down, so that a score never reads as certain or as over a threshold that it is under.
#[askama::filter_fn]
pub fn score(score: &f64, _: &dyn Values) -> Result<String> {
    let rounded_down = (score * 100.0).floor() / 100.0;
    Ok(format!("{:.2}", rounded_down.min(MAX_SCORE_SHOWN)))
}

/// The name that JSON has for an enum's value.
#[askama::filter_fn]
pub fn named(value: &impl serde::Serialize, _: &dyn Values) -> Result<String> {
    match serde_json::to_value(value).map_err(Error::custom)? {
        Value::String(name) => Ok(name),
        other => Err(Error::custom(format!("{other} is not a name"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_rounded_down_to_its_largest_unit() {
        let cases = [
            (0, "just now"),
            (59, "just now"),
            (60, "1 min ago"),
            (HOUR - 1, "59 min ago"),
            (HOUR, "1 h ago"),
            (TWO_DAYS - 1, "47 h ago"),
            (TWO_DAYS, "2 days ago"),
            (-1, "in a moment"),
            (-3 * DAY, "in 3 days"),
        ];
        for (seconds_ago, expected) in cases {
            assert_eq!(describe_time(seconds_ago), expected);
        }
    }
}
