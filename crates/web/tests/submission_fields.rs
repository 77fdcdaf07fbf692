//! A field that is added to `Submission` must also be published in an item, and be editable.
//!
//! The compiler cannot see to that, since `Item` and `Edit` list their fields themselves. These
//! tests compare the three schemas in the OpenAPI document.

use std::collections::BTreeSet;

use serde_json::Value;

/// What a protected form sent along is judged once, and never stored.
const NOT_IN_ITEM: &[&str] = &["form"];

const NOT_IN_EDIT: &[&str] = &[
    // These say what the item is and whose it is, which an edit does not change.
    "account",
    "external_id",
    "kind",
    // An edit changes the text, and not how the form was sent.
    "form",
];

/// The names of a schema's top-level properties, with those of the schemas flattened into it.
fn properties(document: &Value, schema: &Value) -> BTreeSet<String> {
    if let Some(reference) = schema["$ref"].as_str() {
        let pointer = reference.trim_start_matches('#');
        let target = document.pointer(pointer).expect("the schema is defined");
        return properties(document, target);
    }

    let mut names = BTreeSet::new();
    if let Some(own) = schema["properties"].as_object() {
        names.extend(own.keys().cloned());
    }
    if let Some(flattened) = schema["allOf"].as_array() {
        for part in flattened {
            names.extend(properties(document, part));
        }
    }
    names
}

/// The fields of `Submission` that the schema called `name` lacks.
fn fields_missing_from(name: &str) -> BTreeSet<String> {
    let document = serde_json::to_value(sluicegate_web::openapi("")).expect("it is plain data");
    let schemas = &document["components"]["schemas"];

    let submitted = properties(&document, &schemas["Submission"]);
    let carried = properties(&document, &schemas[name]);
    submitted.difference(&carried).cloned().collect()
}

fn set_of(names: &[&str]) -> BTreeSet<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

#[test]
fn an_item_shows_every_submitted_field() {
    assert_eq!(
        fields_missing_from("Item"),
        set_of(NOT_IN_ITEM),
        "add the field to `Submitted` in src/api/resources/item.rs, or to NOT_IN_ITEM with a reason"
    );
}

#[test]
fn an_edit_can_change_every_submitted_field() {
    assert_eq!(
        fields_missing_from("Edit"),
        set_of(NOT_IN_EDIT),
        "add the field to `Edit` and apply it in the edit, or add it to NOT_IN_EDIT with a reason"
    );
}
