//! A form's sections: showing a whole document in them, and building one from what they post.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::field::{Field, Input};
use crate::body::invalid_at;
use crate::console::posted::PostedForm;
use crate::problem::Problem;

/// Fields that fold away under one title.
pub(in crate::console) struct Section {
    pub title: String,
    pub fields: Vec<Field>,
}

impl Section {
    pub fn new(title: impl Into<String>, fields: impl IntoIterator<Item = Field>) -> Self {
        Self {
            title: title.into(),
            fields: fields.into_iter().collect(),
        }
    }

    /// Whether any field has a value, in which case the section starts unfolded.
    pub fn is_set(&self) -> bool {
        self.fields.iter().any(|field| !field.value.is_empty())
    }
}

/// Gives each field the value that it has in `document`.
pub(in crate::console) fn fill(sections: &mut [Section], document: &impl Serialize) {
    // Going through text keeps a weight of 0.1 as it is. `to_value` would widen the f32 to
    // 0.10000000149.
    let text = serde_json::to_string(document).expect("the API serves the same document as JSON");
    let document: Value = serde_json::from_str(&text).expect("it was just written as JSON");

    for field in sections.iter_mut().flat_map(|section| &mut section.fields) {
        let value = document.pointer(&field.pointer).unwrap_or(&Value::Null);
        field.value = field.show(value);
    }
}

/// Builds a document from what was posted. An empty field is left out, and so gets its default.
pub(in crate::console) fn collect<T: DeserializeOwned>(
    sections: &[Section],
    form: &PostedForm,
) -> Result<T, Problem> {
    let mut document = json!({});

    // A browser posts the fields under a switch that is off as well. Setting one of them would
    // bring the object back, so they are recognised by these prefixes and passed over.
    let mut switched_off: Vec<String> = Vec::new();

    for field in sections.iter().flat_map(|section| &section.fields) {
        let pointer = &field.pointer;
        if switched_off.iter().any(|off| pointer.starts_with(off)) {
            continue;
        }

        let text = form.get(pointer);
        let text = text.trim();
        if !text.is_empty() {
            set_at(&mut document, pointer, field.read(text)?);
        } else if field.input == Input::Switch {
            switched_off.push(format!("{pointer}/"));
        }
    }

    serde_path_to_error::deserialize(document).map_err(|error| invalid_at(&error))
}

/// Puts `value` at `pointer`, making the objects on the way there.
pub(in crate::console) fn set_at(document: &mut Value, pointer: &str, value: Value) {
    let mut place = document;
    for name in pointer.split('/').skip(1) {
        // Indexing makes an object of null. It meets no other kind of value, because only a
        // switch has fields under it, and a switch's value is an object.
        place = &mut place[name];
    }
    *place = value;
}

#[cfg(test)]
pub(in crate::console) fn has_field(sections: &[Section], pointer: &str) -> bool {
    sections
        .iter()
        .flat_map(|section| &section.fields)
        .any(|field| field.pointer == pointer)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    fn sections() -> [Section; 1] {
        let fields = [
            Field::new("/alerts", "Alerts", Input::Switch),
            Field::new("/alerts/url", "URL", Input::Text),
            Field::new("/alerts_kept/days", "Days", Input::Number),
        ];
        [Section::new("Section", fields)]
    }

    fn collected(fields: &[(&str, &str)]) -> Value {
        collect(&sections(), &PostedForm::of(fields)).unwrap()
    }

    #[test]
    fn values_are_trimmed_and_put_at_their_pointers() {
        let document = collected(&[("/alerts", "true"), ("/alerts/url", " a ")]);

        assert_eq!(document, json!({ "alerts": { "url": "a" } }));
    }

    #[test]
    fn blank_and_unknown_fields_are_left_out() {
        let document = collected(&[("/alerts_kept/days", " "), ("/other", "1")]);

        assert_eq!(document, json!({}));
    }

    #[test]
    fn a_switch_that_is_off_drops_its_own_fields_and_no_others() {
        let document = collected(&[("/alerts/url", "a"), ("/alerts_kept/days", "3")]);

        assert_eq!(document, json!({ "alerts_kept": { "days": 3 } }));
    }

    #[test]
    fn a_weight_is_shown_as_it_was_typed() {
        let field = Field::new("/weight", "Weight", Input::Number);
        let mut sections = [Section::new("Section", [field])];

        fill(&mut sections, &BTreeMap::from([("weight", 0.1_f32)]));

        assert_eq!(sections[0].fields[0].value, "0.1");
    }
}
