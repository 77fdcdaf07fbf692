//! Small conversions of text.

use serde::Serialize;

/// `None` for empty text, which is how a submission or a form leaves a field out.
pub(crate) fn non_empty<T: AsRef<str>>(text: T) -> Option<T> {
    if text.as_ref().is_empty() {
        None
    } else {
        Some(text)
    }
}

/// One of the program's own types as JSON.
pub(crate) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("only a map with keys that JSON cannot write fails")
}
