//! Finds the array of rows in a JSON file that has one.

use super::columns::Columns;
use super::field::plain;
use super::json::Nesting;

/// The keys under which an object may hold the array of rows.
const ARRAY_KEYS: [&str; 7] = [
    "items",
    "data",
    "rows",
    "comments",
    "submissions",
    "results",
    "records",
];

/// phpMyAdmin writes an array that starts with this, and keeps the rows in a later member.
const PHPMYADMIN_OPENING: &[u8] = br#"{"type":"header""#;
const PHPMYADMIN_ROWS: &[u8] = b"\"data\":";

/// The offset after the `[` of a file that is one array of objects, or that wraps one, as
/// `{"items": [` does.
pub(super) fn array_start(head: &[u8], columns: &Columns) -> Option<usize> {
    match head.trim_ascii_start().first()? {
        b'[' => {
            let start = rows_after(head, 0)?;
            phpmyadmin_rows(head, start).or(Some(start))
        }
        b'{' => wrapped_rows(head, columns),
        _ => None,
    }
}

/// The offset after the `[` that is next from `offset`, if objects or nothing follow it.
fn rows_after(head: &[u8], offset: usize) -> Option<usize> {
    let inside = head[offset..].trim_ascii_start().strip_prefix(b"[")?;
    let holds_objects = matches!(inside.trim_ascii_start().first(), Some(b'{' | b']'));

    holds_objects.then_some(head.len() - inside.len())
}

fn phpmyadmin_rows(head: &[u8], start: usize) -> Option<usize> {
    let unspaced = head[start..]
        .iter()
        .filter(|byte| !byte.is_ascii_whitespace());
    if !unspaced
        .take(PHPMYADMIN_OPENING.len())
        .eq(PHPMYADMIN_OPENING)
    {
        return None;
    }

    let key = memchr::memmem::find(head, PHPMYADMIN_ROWS)?;
    rows_after(head, key + PHPMYADMIN_ROWS.len())
}

fn wrapped_rows(head: &[u8], columns: &Columns) -> Option<usize> {
    let object = FirstObject::scan(head);
    let holds_rows = |key: &Key| ARRAY_KEYS.contains(&plain(&key.name).as_str());

    let mut candidates = object.keys.iter().filter(|key| holds_rows(key));
    let start = candidates.find_map(|key| rows_after(head, key.value_offset))?;

    // A row with a text of its own may have a list of replies, under just such a key.
    let mut others = object.keys.iter().filter(|key| !holds_rows(key));
    let has_text = others.any(|key| columns.could_be_content(&key.name));
    let is_empty = head[start..].trim_ascii_start().starts_with(b"]");
    let is_row = has_text && (is_empty || object.is_followed);

    (!is_row).then_some(start)
}

struct Key {
    name: String,
    value_offset: usize,
}

/// The first object, as far as the head of the file shows it.
#[derive(Default)]
struct FirstObject {
    keys: Vec<Key>,
    is_followed: bool,
}

impl FirstObject {
    fn scan(head: &[u8]) -> Self {
        let mut object = Self::default();
        let mut nesting = Nesting::default();
        let mut member_start = 0;

        for (index, &byte) in head.iter().enumerate() {
            nesting.follow(byte);
            match byte {
                b'}' if nesting.is_outside() => {
                    object.is_followed = !head[index + 1..].trim_ascii().is_empty();
                    break;
                }
                b'{' | b',' if nesting.is_at_depth(1) => member_start = index + 1,
                b':' if nesting.is_at_depth(1) => object.keys.push(Key {
                    name: String::from_utf8_lossy(&head[member_start..index]).into_owned(),
                    value_offset: index + 1,
                }),
                _ => {}
            }
        }
        object
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Options;

    #[test]
    fn only_an_array_of_rows_is_entered() {
        let columns = Columns::new(&Options::default()).unwrap();
        let rows = |json: &'static str| Some(&json[array_start(json.as_bytes(), &columns)?..]);

        assert_eq!(rows(r#" [{"text":"a"}]"#), Some(r#"{"text":"a"}]"#));
        assert_eq!(rows(r#"{"n":0,"items":[]}"#), Some("]}"));
        assert_eq!(rows(r#"{"fields":["a"],"data":[{}]}"#), Some("{}]}"));
        assert_eq!(rows(r#"{"message":"ok","data":[{}]}"#), Some("{}]}"));
        assert_eq!(
            rows(r#"[{ "type": "header"},{"data":[{}]}]"#),
            Some("{}]}]")
        );

        assert_eq!(rows(r#"{"text":"a","tags":[{}]}"#), None);
        assert_eq!(rows(r#"{"text":"a","data":[1]}"#), None);
        assert_eq!(rows(r#"{"comments":[],"text":"a"}"#), None);
        assert_eq!(rows(r#"{"text":"a","comments":[{}]} {}"#), None);
    }
}
