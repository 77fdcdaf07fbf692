//! The engine through its public API. Every example here is model-written.

mod accuracy;
mod compatibility;
mod families;
mod field_reports;
mod habits;
mod honest;
mod languages;
mod learning;
mod lists;
mod model;
mod policy;
mod purposes;
mod reference;
mod signals;
#[cfg(feature = "train")]
mod training;

use std::sync::LazyLock;

use serde_json::Value;
use sluicegate_engine::{Engine, InvalidPolicy, Model, SignalId, Submission, Verdict};

static ENGINE: LazyLock<Engine> = LazyLock::new(Engine::new);

/// A submission from its JSON. A plain string stands for a comment.
fn submission(value: impl Into<Value>) -> Submission {
    match value.into() {
        Value::String(text) => Submission::comment(text),
        object => serde_json::from_value(object).expect("a valid submission"),
    }
}

fn engine_with(policy: Value) -> Result<Engine, InvalidPolicy> {
    let policy = serde_json::from_value(policy).expect("a well-formed policy");
    Engine::configured(Model::shipped(), policy, &[])
}

/// The default engine's verdict.
fn check(value: impl Into<Value>) -> Verdict {
    check_with(&ENGINE, value)
}

fn check_with(engine: &Engine, value: impl Into<Value>) -> Verdict {
    engine.check(&submission(value)).expect("a verdict")
}

fn fired(verdict: &Verdict, id: SignalId) -> bool {
    verdict.signal(id).is_some()
}

#[track_caller]
fn assert_fired(verdict: &Verdict, id: SignalId) {
    assert!(fired(verdict, id), "{id} did not fire: {verdict:#?}");
}

#[track_caller]
fn assert_silent(verdict: &Verdict, id: SignalId) {
    assert!(!fired(verdict, id), "{id} fired: {verdict:#?}");
}
