//! Assertions that show what they looked at when they fail.

use serde_json::Value;

use super::fired;

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

#[track_caller]
pub fn assert_lacks(text: &str, part: &str) {
    assert!(!text.contains(part), "{part:?} is in:\n{text}");
}

#[track_caller]
pub fn assert_starts_with(text: &str, start: &str) {
    assert!(text.starts_with(start), "{start:?} does not start:\n{text}");
}

#[track_caller]
pub fn assert_ends_with(text: &str, end: &str) {
    assert!(text.ends_with(end), "{end:?} does not end:\n{text}");
}

#[track_caller]
pub fn assert_empty<T: std::fmt::Debug>(rows: &[T]) {
    assert!(rows.is_empty(), "expected nothing, and found {rows:?}");
}

#[track_caller]
pub fn assert_fired(verdict: &Value, id: &str) {
    assert!(fired(verdict, id), "{id} did not fire: {verdict}");
}

#[track_caller]
pub fn assert_not_fired(verdict: &Value, id: &str) {
    assert!(!fired(verdict, id), "{id} fired: {verdict}");
}
