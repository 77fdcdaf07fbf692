//! Parses one row of JSON into cells.

use anyhow::{Result, anyhow, bail};
use serde_json::{Map, Value};

use super::columns::Columns;
use super::decode::{BOM, NOT_UTF8};
use super::field::plain;
use super::raw::Cells;

/// The keys that may hold an object of further fields.
const GROUPS: [&str; 4] = ["author", "context", "form", "fields"];

pub(super) fn parse(bytes: &[u8], columns: &Columns) -> Result<Cells> {
    let object = parse_object(bytes)?;
    let (names, values): (Vec<String>, Vec<Value>) = flatten(object).into_iter().unzip();
    let fields = columns.assign(&names)?;

    let mut cells = Cells::new();
    for (index, (field, value)) in fields.into_iter().zip(values).enumerate() {
        let Some(field) = field else { continue };

        let text = match value {
            Value::Null => continue,
            Value::String(text) => text,
            Value::Number(_) | Value::Bool(_) if !field.must_be_text() => value.to_string(),
            _ => bail!("{:.60}: expected text", names[index]),
        };
        cells.push((field, text));
    }

    Ok(cells)
}

fn parse_object(bytes: &[u8]) -> Result<Map<String, Value>> {
    let text = std::str::from_utf8(bytes).map_err(|_| anyhow!(NOT_UTF8))?;

    match serde_json::from_str(text.trim_start_matches(BOM)) {
        Ok(Value::Object(object)) => Ok(object),
        Ok(_) => bail!("it is not a JSON object"),
        Err(error) => bail!("it is not valid JSON: {error}"),
    }
}

/// Each key with its value. A key within a group is named by its path, such as `author.name`.
fn flatten(object: Map<String, Value>) -> Vec<(String, Value)> {
    let mut entries = Vec::new();

    for (name, value) in object {
        match value {
            Value::Object(members) if GROUPS.contains(&plain(&name).as_str()) => {
                let group = plain(&name);
                for (member, value) in members {
                    entries.push((format!("{group}.{member}"), value));
                }
            }
            value => entries.push((name, value)),
        }
    }

    entries
}
