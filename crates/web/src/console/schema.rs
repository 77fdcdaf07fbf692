//! Reads the API's schemas, for the tests that the console has forgotten no property.

use serde_json::Value;

/// The JSON pointer of each property of the named schema, sorted.
///
/// A property that has properties of its own is replaced by them. A list or a map counts as one.
pub(super) fn property_pointers(schema_name: &str) -> Vec<String> {
    let document = serde_json::to_value(crate::openapi("")).unwrap();
    let schema = &document["components"]["schemas"][schema_name];
    assert!(schema.is_object(), "the API has no schema {schema_name}");

    let mut pointers = pointers_under(&document, schema, "");
    pointers.sort();
    pointers
}

fn pointers_under(document: &Value, schema: &Value, pointer: &str) -> Vec<String> {
    if let Some(reference) = schema["$ref"].as_str() {
        let target = document.pointer(reference.trim_start_matches('#'));
        let target = target.unwrap_or_else(|| panic!("{reference} leads nowhere"));
        return pointers_under(document, target, pointer);
    }

    // An optional object is one of null and the object. A flattened one is all of its parts.
    if let Some(parts) = schema["oneOf"].as_array().or(schema["allOf"].as_array()) {
        return parts
            .iter()
            .filter(|part| part["type"] != "null")
            .flat_map(|part| pointers_under(document, part, pointer))
            .collect();
    }

    let Some(properties) = schema["properties"].as_object() else {
        return vec![pointer.to_owned()];
    };
    properties
        .iter()
        .flat_map(|(name, inner)| pointers_under(document, inner, &format!("{pointer}/{name}")))
        .collect()
}
