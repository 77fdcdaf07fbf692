//! Sample texts, and small helpers that build and read the API's JSON.

use serde_json::{Value, json};

/// Allowed.
pub const HONEST: &str =
    "The second example fails on my machine because the path has a space in it.";
/// Held, and not blocked: all its evidence is in its wording.
pub const DOUBTFUL: &str = "Work from home and make money fast, guaranteed.";
/// Blocked: it links to a known spam domain.
pub const BLATANT: &str = "Claim your prize at http://gclnk.com/win";

/// A comment sent from an IP address.
pub fn from_address(content: &str, ip: &str) -> Value {
    json!({"content": content, "context": {"ip": ip}})
}

/// One copy of a harmless text. Copies under several names make a burst.
pub fn copy_by(name: &str) -> Value {
    json!({
        "content": "Halvorsen replaced our garage door springs within one afternoon",
        "author": {"name": name},
    })
}

/// The path of a stored item, followed by `rest`.
#[track_caller]
pub fn at(item: &Value, rest: &str) -> String {
    format!("/v1/submissions/{}{rest}", text_of(&item["id"]))
}

#[track_caller]
pub fn text_of(value: &Value) -> &str {
    let Some(text) = value.as_str() else {
        panic!("expected text, and found {value}");
    };
    text
}

#[track_caller]
pub fn array_of(value: &Value) -> &[Value] {
    let Some(array) = value.as_array() else {
        panic!("expected an array, and found {value}");
    };
    array
}

/// One field of each row. It is empty where a row has no text under that name.
pub fn column(rows: &[Value], name: &str) -> Vec<String> {
    rows.iter()
        .map(|row| row[name].as_str().unwrap_or_default().to_owned())
        .collect()
}

#[track_caller]
pub fn signal<'a>(verdict: &'a Value, id: &str) -> Option<&'a Value> {
    let signals = array_of(&verdict["signals"]);
    signals.iter().find(|signal| signal["id"] == id)
}

#[track_caller]
pub fn fired(verdict: &Value, id: &str) -> bool {
    signal(verdict, id).is_some()
}

/// The weight of a signal, if it fired.
#[track_caller]
pub fn weight_of(verdict: &Value, id: &str) -> Option<f64> {
    signal(verdict, id)?["weight"].as_f64()
}

/// The path of a small, model-written file, saved as some program would save it.
pub fn sample(name: &str) -> String {
    format!("{}/tests/fixtures/files/{name}", env!("CARGO_MANIFEST_DIR"))
}
