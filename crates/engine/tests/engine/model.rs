//! The model file.

use serde_json::{Map, Value};
use sluicegate_engine::{Engine, InvalidModel, Model, SignalId};

use crate::{assert_fired, check_with};

const SHIPPED: &[u8] = include_bytes!("../../data/model.bin");

#[test]
fn the_shipped_model_is_current_and_is_written_back_unchanged() {
    let model = Model::from_bytes(SHIPPED).unwrap();

    // `assert_eq!` would print megabytes.
    assert!(model.to_bytes() == SHIPPED, "the bytes differ");
}

#[test]
fn the_shipped_model_is_small() {
    assert!(SHIPPED.len() < 5_000_000, "{} bytes", SHIPPED.len());
}

#[test]
fn a_model_that_is_cut_short_is_refused() {
    let error = Model::from_bytes(&SHIPPED[..SHIPPED.len() - 1]).unwrap_err();

    assert!(matches!(error, InvalidModel::Damaged), "{error}");
}

#[test]
fn another_file_is_refused() {
    let error = Model::from_bytes(b"hello").unwrap_err();

    assert!(matches!(error, InvalidModel::NotAModel), "{error}");
}

/// The shipped model in the form that the first release wrote: no purposes, no features that come
/// from them, and no reference texts.
fn file_of_the_first_release() -> Vec<u8> {
    const FIRST_TABLES_BYTES: usize = 1_310_720;

    let mut parts = SHIPPED.splitn(3, |&byte| byte == b'\n');
    let [magic, header, tables] = [(); 3].map(|()| parts.next().expect("three parts"));

    let mut header: Map<String, Value> = serde_json::from_slice(header).expect("a header");
    header.remove("purposes");
    header.remove("reference");
    let features = header["features"].as_array_mut().expect("a list");
    features.retain(|name| name != "any_purpose" && name != "forbidden_purpose");

    let header = Value::Object(header).to_string();
    [magic, header.as_bytes(), &tables[..FIRST_TABLES_BYTES]].join(&b'\n')
}

#[test]
fn a_model_without_purposes_uses_the_shipped_ones() {
    let model = Model::from_bytes(&file_of_the_first_release()).unwrap();
    let engine = Engine::with_model(model.into());

    let verdict = check_with(
        &engine,
        "Best online casino: free spins and a welcome bonus on all slots",
    );

    assert_fired(&verdict, SignalId::Gambling);
}
