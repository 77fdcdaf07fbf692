//! Form fields that edit a JSON document in place, so that the console saves just what the API would.

use askama::Template;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::visit::Fields;
use crate::body::invalid_at;
use crate::problem::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Input {
    Text,
    Secret,
    Number,
    /// A box for `true`.
    Flag,
    /// A box for whether the object that later fields fill is there at all.
    Switch,
    Choice(&'static [&'static str]),
    /// Yes, no, or the default.
    YesNo,
    /// A list of text, one to a line.
    Lines,
    /// A name and a number on each line.
    Weights,
    /// `address 5/600`, `page 50/3600 refuse` or `address off` on each line.
    Limits,
    /// An address, its secret, and perhaps `disabled` on each line.
    Webhooks,
}

#[derive(Template)]
#[template(path = "field.html")]
pub(super) struct Field {
    /// A JSON pointer, which is also the field's name.
    pointer: String,
    label: String,
    input: Input,
    help: String,
    placeholder: String,
    value: String,
}

impl askama::filters::HtmlSafe for Field {}

impl Field {
    pub fn new(pointer: impl Into<String>, label: impl Into<String>, input: Input) -> Self {
        let (help, placeholder, value) = Default::default();
        Self {
            pointer: pointer.into(),
            label: label.into(),
            input,
            help,
            placeholder,
            value,
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: help.into(),
            ..self
        }
    }

    /// What applies while the field is empty.
    pub fn otherwise(self, placeholder: impl ToString) -> Self {
        Self {
            placeholder: placeholder.to_string(),
            ..self
        }
    }

    fn show(&mut self, document: &Value) {
        let plain = |value: &Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned)
        };
        let lines = |lines: Vec<String>| lines.join("\n");
        let limit = |limit: &Value| match limit {
            Value::Null => "off".to_owned(),
            _ => format!(
                "{}/{}{}",
                limit["count"],
                limit["seconds"],
                if limit["refuse"] == true {
                    " refuse"
                } else {
                    ""
                }
            ),
        };
        let webhook = |hook: &Value| {
            format!(
                "{} {}{}",
                plain(&hook["url"]),
                plain(&hook["secret"]),
                if hook["disabled"] == true {
                    " disabled"
                } else {
                    ""
                }
            )
        };
        self.value = match (
            self.input,
            document.pointer(&self.pointer).unwrap_or(&Value::Null),
        ) {
            (_, Value::Null) | (Input::Flag, Value::Bool(false)) => String::new(),
            (Input::Switch, _) => "true".to_owned(),
            (Input::Webhooks, Value::Array(hooks)) => lines(hooks.iter().map(webhook).collect()),
            (_, Value::Array(items)) if items.is_empty() && !self.placeholder.is_empty() => {
                NONE.to_owned()
            }
            (_, Value::Array(items)) => lines(items.iter().map(plain).collect()),
            (Input::Limits, Value::Object(limits)) => lines(
                limits
                    .iter()
                    .map(|(scope, set)| format!("{scope} {}", limit(set)))
                    .collect(),
            ),
            (_, Value::Object(weights)) => lines(
                weights
                    .iter()
                    .map(|(name, weight)| format!("{name} {weight}"))
                    .collect(),
            ),
            (_, value) => plain(value),
        };
    }

    fn read(&self, text: &str) -> Result<Value, Problem> {
        let expected = |what: &str| {
            Problem::invalid(
                self.pointer[1..].replace('/', "."),
                format!("expected {what}"),
            )
        };
        let number = |text: &str| {
            let whole = text.parse::<i64>().map(Value::from);
            whole
                .or_else(|_| text.parse::<f64>().map(Value::from))
                .ok()
                .filter(Value::is_number)
                .ok_or_else(|| expected("a number"))
        };
        let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
        let rows = || lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        let weight = |row: Vec<&str>| match row[..] {
            [name, weight] => Ok((name.to_owned(), number(weight)?)),
            _ => Err(expected("a name and a weight on each line")),
        };
        let limit = |row: Vec<&str>| match (
            &row[..],
            row.get(1).and_then(|rate| rate.split_once('/')),
        ) {
            ([scope, "off"], _) => Ok((scope.to_string(), Value::Null)),
            ([scope, _] | [scope, _, "refuse"], Some((count, seconds))) => Ok((
                scope.to_string(),
                json!({ "count": number(count)?, "seconds": number(seconds)?, "refuse": row.len() == 3 }),
            )),
            _ => Err(expected("lines such as `address 5/600` or `page off`")),
        };
        let webhook = |row: Vec<&str>| {
            let secret = row[1..]
                .iter()
                .find(|word| **word != "disabled")
                .unwrap_or(&"");
            json!({ "url": row[0], "secret": secret, "disabled": row[1..].contains(&"disabled") })
        };
        Ok(match self.input {
            Input::Text | Input::Secret | Input::Choice(_) => text.into(),
            Input::Number => number(text)?,
            Input::Flag | Input::YesNo => (text == "true").into(),
            Input::Switch => json!({}),
            Input::Lines if text == NONE && !self.placeholder.is_empty() => json!([]),
            Input::Lines => lines().collect(),
            Input::Weights => rows().map(weight).collect::<Result<Map<_, _>, _>>()?.into(),
            Input::Limits => rows().map(limit).collect::<Result<Map<_, _>, _>>()?.into(),
            Input::Webhooks => rows().map(webhook).collect(),
        })
    }
}

/// Stands for an empty list where an empty field means the default list.
const NONE: &str = "none";

pub(super) struct Section {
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

    pub fn is_set(&self) -> bool {
        self.fields.iter().any(|field| !field.value.is_empty())
    }
}

pub(super) fn fill(mut sections: Vec<Section>, document: &impl serde::Serialize) -> Vec<Section> {
    // Through text, so that a weight of 0.1 does not widen to 0.10000000149.
    let document = serde_json::to_string(document)
        .and_then(|text| serde_json::from_str(&text))
        .unwrap_or_default();
    sections
        .iter_mut()
        .flat_map(|section| &mut section.fields)
        .for_each(|field| field.show(&document));
    sections
}

/// Builds the document from what was posted. Empty fields, and those under a switch that is off, are left out.
pub(super) fn collect<T: DeserializeOwned>(
    sections: &[Section],
    posted: &Fields,
) -> Result<T, Problem> {
    let (mut document, mut switched_off) = (json!({}), Vec::new());
    for field in sections.iter().flat_map(|section| &section.fields) {
        let text = posted.get(&field.pointer);
        if text.trim().is_empty() {
            switched_off
                .extend((field.input == Input::Switch).then(|| format!("{}/", field.pointer)));
        } else if !switched_off
            .iter()
            .any(|off| field.pointer.starts_with(off))
        {
            *field
                .pointer
                .split('/')
                .skip(1)
                .fold(&mut document, |parent, name| &mut parent[name]) = field.read(text.trim())?;
        }
    }
    serde_path_to_error::deserialize(document).map_err(|error| invalid_at(&error))
}
