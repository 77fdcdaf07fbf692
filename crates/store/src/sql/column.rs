//! How Rust's types are written to columns and read back.

use std::error::Error;
use std::ops::{Deref, DerefMut};
use std::str::FromStr;

use serde::Serialize;
use serde::de::DeserializeOwned;
use sluicegate_engine::Label;

use crate::driver::{Row, Value};
use crate::error::{Cause, QueryResult};
use crate::timestamp::Timestamp;

/// A type that can be sent as a statement's value.
pub(crate) trait Bind {
    fn bind(&self) -> Value;

    /// The null that stands for a missing value of this type.
    fn null() -> Value;
}

/// A type that a column can be read as.
pub(crate) trait Column: Sized {
    /// `None` if the column is null.
    fn read_optional(row: &Row, column: &'static str) -> QueryResult<Option<Self>>;

    fn read(row: &Row, column: &'static str) -> QueryResult<Self> {
        Self::read_optional(row, column)?.ok_or(Cause::Null { column })
    }
}

fn unreadable(column: &'static str, reason: impl Into<Box<dyn Error + Send + Sync>>) -> Cause {
    Cause::Unreadable {
        column,
        reason: reason.into(),
    }
}

/// Reads a text column through `T`'s parser.
pub(crate) fn read_parsed<T>(row: &Row, column: &'static str) -> QueryResult<Option<T>>
where
    T: FromStr<Err = String>,
{
    let Some(text) = String::read_optional(row, column)? else {
        return Ok(None);
    };

    let parsed = text.parse().map_err(|reason| unreadable(column, reason))?;
    Ok(Some(parsed))
}

/// Implements both traits for types that the drivers take as they are.
macro_rules! plain_columns {
    ($($type:ty => $variant:ident,)*) => {$(
        impl Bind for $type {
            fn bind(&self) -> Value {
                Value::$variant(Some(self.to_owned()))
            }

            fn null() -> Value {
                Value::$variant(None)
            }
        }

        impl Column for $type {
            fn read_optional(row: &Row, column: &'static str) -> QueryResult<Option<Self>> {
                Ok(row.get(column)?)
            }
        }
    )*};
}

plain_columns! {
    bool => Boolean,
    i64 => Integer,
    f64 => Float,
    Vec<u8> => Bytes,
}

/// PostgreSQL refuses a NUL in text, and both databases must behave alike.
fn without_nul(text: &str) -> String {
    text.replace('\0', "\u{fffd}")
}

impl Bind for str {
    fn bind(&self) -> Value {
        Value::Text(Some(without_nul(self)))
    }

    fn null() -> Value {
        Value::Text(None)
    }
}

impl Bind for String {
    fn bind(&self) -> Value {
        self.as_str().bind()
    }

    fn null() -> Value {
        str::null()
    }
}

impl Column for String {
    fn read_optional(row: &Row, column: &'static str) -> QueryResult<Option<Self>> {
        Ok(row.get(column)?)
    }
}

impl<T: Bind + ?Sized> Bind for &T {
    fn bind(&self) -> Value {
        T::bind(self)
    }

    fn null() -> Value {
        T::null()
    }
}

impl<T: Bind> Bind for Option<T> {
    fn bind(&self) -> Value {
        match self {
            Some(value) => value.bind(),
            None => T::null(),
        }
    }

    fn null() -> Value {
        T::null()
    }
}

/// An optional field is never missing: a null column reads as its `None`.
impl<T: Column> Column for Option<T> {
    fn read_optional(row: &Row, column: &'static str) -> QueryResult<Option<Self>> {
        T::read_optional(row, column).map(Some)
    }
}

impl Bind for Timestamp {
    fn bind(&self) -> Value {
        self.millis().bind()
    }

    fn null() -> Value {
        i64::null()
    }
}

impl Column for Timestamp {
    fn read_optional(row: &Row, column: &'static str) -> QueryResult<Option<Self>> {
        let millis = i64::read_optional(row, column)?;
        Ok(millis.map(Self::from_millis))
    }
}

/// A label as it is stored.
pub(crate) fn label_name(label: Label) -> &'static str {
    match label {
        Label::Spam => "spam",
        Label::Ham => "ham",
    }
}

impl Bind for Label {
    fn bind(&self) -> Value {
        label_name(*self).bind()
    }

    fn null() -> Value {
        str::null()
    }
}

impl Column for Label {
    fn read_optional(row: &Row, column: &'static str) -> QueryResult<Option<Self>> {
        let Some(name) = String::read_optional(row, column)? else {
            return Ok(None);
        };

        [Self::Spam, Self::Ham]
            .into_iter()
            .find(|&label| label_name(label) == name)
            .map(Some)
            .ok_or_else(|| unreadable(column, "expected spam or ham"))
    }
}

/// A column that is JSONB on PostgreSQL and text on SQLite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Json<T>(pub T);

impl Json<serde_json::Value> {
    /// One of the program's own types, for a column whose shape this crate does not know.
    ///
    /// # Panics
    ///
    /// If the type holds a map whose keys JSON cannot write. No data can cause that.
    pub fn of(value: &impl Serialize) -> Self {
        Self(serde_json::to_value(value).expect("a stored type's keys are all text or numbers"))
    }
}

impl<T> Deref for Json<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Json<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: Serialize> Bind for Json<T> {
    fn bind(&self) -> Value {
        let Json(mut document) = Json::of(&self.0);
        replace_nul(&mut document);
        Value::Json(Some(document))
    }

    fn null() -> Value {
        Value::Json(None)
    }
}

impl<T: DeserializeOwned> Column for Json<T> {
    fn read_optional(row: &Row, column: &'static str) -> QueryResult<Option<Self>> {
        let Some(document) = row.get::<serde_json::Value>(column)? else {
            return Ok(None);
        };

        let value = serde_json::from_value(document).map_err(|error| unreadable(column, error))?;
        Ok(Some(Self(value)))
    }
}

fn replace_nul(document: &mut serde_json::Value) {
    match document {
        serde_json::Value::String(text) if text.contains('\0') => *text = without_nul(text),
        serde_json::Value::Array(items) => {
            for item in items {
                replace_nul(item);
            }
        }
        serde_json::Value::Object(fields) => {
            for value in fields.values_mut() {
                replace_nul(value);
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn no_nul_reaches_the_database() {
        let document = Json(json!({"list": ["a\0b", {"deep": "\0"}]}));
        let expected = json!({"list": ["a\u{fffd}b", {"deep": "\u{fffd}"}]});

        assert_eq!(document.bind(), Value::Json(Some(expected)));
        assert_eq!("a\0b".bind(), Value::Text(Some("a\u{fffd}b".to_owned())));
    }
}
