//! The engine through its public API. Every example here is model-written.

mod field_reports;
mod learning;
mod lists;
mod policy;
mod reference;
mod signals;
#[cfg(feature = "train")]
mod training;

use std::sync::LazyLock;

use serde_json::Value;
use sluicegate_engine::{Engine, Submission, Verdict};

static ENGINE: LazyLock<Engine> = LazyLock::new(Engine::new);

/// Text stands for a comment.
fn submission(value: impl Into<Value>) -> Submission {
    match value.into() {
        Value::String(text) => Submission::comment(text),
        object => serde_json::from_value(object).expect("a valid submission"),
    }
}

fn check(value: impl Into<Value>) -> Verdict {
    ENGINE.check(&submission(value)).expect("a verdict")
}

fn fired(verdict: &Verdict, id: &str) -> bool {
    verdict.signal(id.parse().expect("a signal's id")).is_some()
}
