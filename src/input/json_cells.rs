//! Parses one row of JSON into cells.

use anyhow::{Result, anyhow, bail};
use serde_json::{Map, Value};
use sluicegate_app::mend_half_characters;
use sluicegate_engine::deserialize::optional_text;

use super::columns::{Columns, is_exported};
use super::decode::{BOM, NOT_UTF8};
use super::field::{Field, plain};
use super::raw::{Cells, Content};
use super::wordpress::{self, APPROVED_COLUMN, Details};

/// The keys that may hold an object of further fields.
const GROUPS: [&str; 4] = ["author", "context", "form", "fields"];

pub(super) fn parse(bytes: &[u8], columns: &Columns) -> Result<Cells> {
    let (names, values) = parse_entries(bytes)?;
    pair_with_fields(&names, values, columns)
}

/// Reads a row of the `wp_comments` table at once, since it may prove to be no visitor's comment,
/// and then gives `None`. Any other row is left for later.
pub(super) fn sift_wordpress(bytes: Vec<u8>, columns: &Columns) -> Option<Content> {
    let is_mentioned = memchr::memmem::find(&bytes, APPROVED_COLUMN.as_bytes()).is_some();
    if is_mentioned && let Ok((names, values)) = parse_entries(&bytes) {
        let as_text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let texts: Vec<String> = values.iter().map(as_text).collect();

        if let Some(details) = Details::in_row(&names, &texts, &columns.options)
            && let Ok(cells) = pair_with_fields(&names, values, columns)
        {
            return wordpress::interpret(cells, &details, columns).map(Content::Cells);
        }
    }
    Some(Content::Json(bytes))
}

fn parse_entries(bytes: &[u8]) -> Result<(Vec<String>, Vec<Value>)> {
    let object = parse_object(bytes)?;
    Ok(flatten(object).into_iter().unzip())
}

fn pair_with_fields(names: &[String], values: Vec<Value>, columns: &Columns) -> Result<Cells> {
    let fields = columns.assign(names)?;

    let mut cells = Cells::new();
    let mut unread_texts = Vec::new();
    for ((name, field), value) in names.iter().zip(fields).zip(values) {
        let Some(field) = field else {
            if let Value::String(text) = value {
                unread_texts.push((name, text));
            }
            continue;
        };

        match optional_text(&value) {
            Ok(text) => cells.push((field, text.unwrap_or_default())),
            Err(_) if field == Field::Content => bail!("{name:.60}: expected text"),
            Err(_) => columns.note_ignored(name),
        }
    }

    if !is_exported(names) {
        require_text(&cells, &unread_texts, columns)?;
    }
    Ok(cells)
}

/// JSON leaves empty values out, so a row may well have no text. The more else there is to judge,
/// the less readily an unread value is taken for one.
fn require_text(cells: &Cells, unread: &[(&String, String)], columns: &Columns) -> Result<()> {
    let value_of = |wanted| cells.iter().find(|(field, _)| *field == wanted);
    let has_title = value_of(Field::Title).is_some();
    let kind = value_of(Field::Kind).map_or("", |(_, kind)| kind);

    let may_be_text = |name: &str, value: &str| match columns.common_keys.get() {
        // A key that stands beside other rows' texts is no text itself.
        Some(common) => !has_title && value.contains(' ') && !common.contains(&plain(name)),
        None => !has_title || value.contains(' '),
    };
    let suspects: Vec<&String> = (unread.iter())
        .filter(|(name, value)| columns.would_be_missed(name) && may_be_text(name, value))
        .map(|&(name, _)| name)
        .collect();
    let fields: Vec<Field> = cells.iter().map(|(field, _)| field.clone()).collect();
    columns.require_text(kind, &fields, &suspects)
}

fn parse_object(bytes: &[u8]) -> Result<Map<String, Value>> {
    let bytes = mend_half_characters(bytes);
    let text = std::str::from_utf8(&bytes).map_err(|_| anyhow!(NOT_UTF8))?;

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
