//! The model file.

use sluicegate_engine::{InvalidModel, Model};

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
