//! Lists the fields of a submission, for the tests that check that none has been forgotten.

use serde_json::Value;

/// The path of every field, such as `author.name`.
///
/// They come from the OpenAPI document, which is derived from the types, so a new field appears
/// here by itself.
pub fn submission_fields() -> Vec<String> {
    let document = serde_json::to_value(sluicegate_web::openapi("")).expect("it is plain data");
    let submission = &document["components"]["schemas"]["Submission"];

    paths_in(submission, &document)
}

fn paths_in(schema: &Value, document: &Value) -> Vec<String> {
    let properties = schema["properties"]
        .as_object()
        .expect("it is a struct's schema");

    let mut paths = Vec::new();
    for (name, property) in properties {
        match referenced_schema(property, document) {
            Some(inner) if inner["properties"].is_object() => {
                for path in paths_in(inner, document) {
                    paths.push(format!("{name}.{path}"));
                }
            }
            _ => paths.push(name.clone()),
        }
    }

    paths
}

/// A reference stands alone, or in a `oneOf` when the property has a default or may be null.
fn referenced_schema<'a>(property: &Value, document: &'a Value) -> Option<&'a Value> {
    if let Some(choices) = property["oneOf"].as_array() {
        return choices
            .iter()
            .find_map(|choice| referenced_schema(choice, document));
    }

    let pointer = property["$ref"].as_str()?.strip_prefix('#')?;
    document.pointer(pointer)
}

#[test]
fn the_list_reaches_into_the_author_and_the_context() {
    let fields = submission_fields();

    for expected in [
        "content",
        "fields",
        "author.name",
        "context.ip",
        "form.token",
    ] {
        assert!(
            fields.contains(&expected.to_owned()),
            "{expected} is not in {fields:?}"
        );
    }
}
