//! Statements, and the mapping between rows and structs.

use std::ops::{Deref, DerefMut};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::driver::{Dialect, Row, Statement, Value};
use crate::{Error, Result, Timestamp};

/// SQL with `?` for each value. The text is always the program's own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sql {
    pub text: String,
    pub values: Vec<Value>,
}

/// `sql!("... = ?", value)`. The text may name constants in braces.
macro_rules! sql {
    ($text:literal $(, $value:expr)* $(,)?) => {
        $crate::sql::Sql { text: format!($text), values: vec![$($crate::sql::Bind::bind(&$value)),*] }
    };
}
pub(crate) use sql;

impl From<&'static str> for Sql {
    fn from(clause: &'static str) -> Self {
        sql!(" {clause}")
    }
}

impl Sql {
    pub fn push(&mut self, more: Self) {
        self.text.push_str(&more.text);
        self.values.extend(more.values);
    }

    #[must_use]
    pub fn then(mut self, more: Self) -> Self {
        self.push(more);
        self
    }

    /// `(?, ?), (?, ?)`.
    pub fn tuples(rows: impl IntoIterator<Item = Vec<Value>>) -> Self {
        let mut sql = Self::default();
        for row in rows {
            sql.text
                .push_str(if sql.text.is_empty() { "(?" } else { ", (?" });
            sql.text
                .push_str(&", ?".repeat(row.len().saturating_sub(1)));
            sql.text.push(')');
            sql.values.extend(row);
        }
        sql
    }

    pub fn into_statement(self, backend: Dialect) -> Statement {
        let text = match backend {
            Dialect::Postgres => {
                let parts = self.text.split('?').enumerate();
                parts
                    .map(|(n, part)| {
                        if n == 0 {
                            part.to_owned()
                        } else {
                            format!("${n}{part}")
                        }
                    })
                    .collect()
            }
            _ => self.text,
        };
        Statement {
            text,
            values: self.values,
        }
    }
}

/// A type that can be a statement's value.
pub(crate) trait Bind {
    fn bind(&self) -> Value;
    /// PostgreSQL wants to know a null's type.
    fn null() -> Value;
}

/// A type that a column can be read as.
pub(crate) trait Column: Sized {
    fn read_optional(row: &Row, name: &str) -> Result<Option<Self>>;

    fn read(row: &Row, name: &str) -> Result<Self> {
        Self::read_optional(row, name)?
            .ok_or_else(|| Error::Database(format!("column {name} is null")))
    }
}

macro_rules! plain_columns {
    ($($type:ty => $variant:ident),*) => {$(
        impl Bind for $type {
            fn bind(&self) -> Value {
                Value::$variant(Some(self.to_owned()))
            }

            fn null() -> Value {
                Value::$variant(None)
            }
        }

        impl Column for $type {
            fn read_optional(row: &Row, name: &str) -> Result<Option<Self>> {
                Ok(row.get(name)?)
            }
        }
    )*};
}
plain_columns!(i64 => Integer, f64 => Float, bool => Boolean, Vec<u8> => Bytes);

impl Bind for str {
    /// PostgreSQL refuses a NUL, and both databases must behave alike.
    fn bind(&self) -> Value {
        Value::Text(Some(self.replace('\0', "\u{fffd}")))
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
    fn read_optional(row: &Row, name: &str) -> Result<Option<Self>> {
        Ok(row.get(name)?)
    }
}

impl<T: Bind + ?Sized> Bind for &T {
    fn bind(&self) -> Value {
        (*self).bind()
    }

    fn null() -> Value {
        T::null()
    }
}

impl<T: Bind> Bind for Option<T> {
    fn bind(&self) -> Value {
        self.as_ref().map_or_else(T::null, T::bind)
    }

    fn null() -> Value {
        T::null()
    }
}

impl<T: Column> Column for Option<T> {
    fn read_optional(row: &Row, name: &str) -> Result<Option<Self>> {
        T::read_optional(row, name).map(Some)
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
    fn read_optional(row: &Row, name: &str) -> Result<Option<Self>> {
        Ok(i64::read_optional(row, name)?.map(Self::from_millis))
    }
}

/// A column that is JSONB on PostgreSQL and text on SQLite.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Json<T>(pub T);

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
        let mut value = serde_json::to_value(&self.0).unwrap_or_default();
        replace_nul(&mut value);
        Value::Json(Some(value))
    }

    fn null() -> Value {
        Value::Json(None)
    }
}

fn replace_nul(value: &mut serde_json::Value) {
    match value {
        serde_json::Value::String(text) if text.contains('\0') => {
            *text = text.replace('\0', "\u{fffd}")
        }
        serde_json::Value::Array(items) => items.iter_mut().for_each(replace_nul),
        serde_json::Value::Object(fields) => fields.values_mut().for_each(replace_nul),
        _ => {}
    }
}

impl<T: DeserializeOwned> Column for Json<T> {
    fn read_optional(row: &Row, name: &str) -> Result<Option<Self>> {
        let value: Option<serde_json::Value> = row.get(name)?;
        value
            .map(serde_json::from_value)
            .transpose()
            .map_err(|error| Error::Database(format!("column {name}: {error}")))
    }
}

/// Declares an enum that is stored and served by name.
macro_rules! named_enum {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $text:tt,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        pub enum $name {$(
            $(#[$variant_meta])*
            #[serde(rename = $text)]
            $variant,
        )*}

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.as_str())
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> std::result::Result<Self, String> {
                let found = Self::ALL.iter().copied().find(|known| known.as_str() == text);
                found.ok_or_else(|| format!("expected one of {}", [$($text),*].join(", ")))
            }
        }

        impl $crate::sql::Bind for $name {
            fn bind(&self) -> $crate::driver::Value {
                $crate::sql::Bind::bind(self.as_str())
            }

            fn null() -> $crate::driver::Value {
                $crate::driver::Value::Text(None)
            }
        }

        impl $crate::sql::Column for $name {
            fn read_optional(row: &$crate::driver::Row, name: &str) -> $crate::Result<Option<Self>> {
                let text = <String as $crate::sql::Column>::read_optional(row, name)?;
                text.map(|text| text.parse()).transpose().map_err($crate::Error::Database)
            }
        }
    };
}
pub(crate) use named_enum;

/// A table's row. Its first column is `seq`, which the database assigns.
pub(crate) trait Record: Sized + Send + Sync {
    const TABLE: &str;
    const COLUMNS: &[&str];

    fn seq(&self) -> i64;
    fn values(&self) -> Vec<Value>;
    fn from_row(row: &Row) -> Result<Self>;
}

macro_rules! record {
    ($table:literal, $(#[$meta:meta])* pub struct $name:ident {
        $($(#[$field_meta:meta])* pub $field:ident: $type:ty,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $($(#[$field_meta])* pub $field: $type,)*
        }

        impl $crate::sql::Record for $name {
            const TABLE: &str = $table;
            const COLUMNS: &[&str] = &[$(stringify!($field)),*];

            fn seq(&self) -> i64 {
                self.seq
            }

            fn values(&self) -> Vec<$crate::driver::Value> {
                vec![$($crate::sql::Bind::bind(&self.$field)),*]
            }

            fn from_row(row: &$crate::driver::Row) -> $crate::Result<Self> {
                Ok(Self { $($field: $crate::sql::Column::read(row, stringify!($field))?,)* })
            }
        }
    };
}
pub(crate) use record;

/// Which part of a list to read. Lists run from the newest unless `oldest_first`.
#[derive(Clone, Copy, Debug)]
pub struct Paging {
    /// The `next` of the page before.
    pub cursor: Option<i64>,
    pub limit: usize,
    pub oldest_first: bool,
}

impl Paging {
    pub fn newest(limit: usize) -> Self {
        Self {
            cursor: None,
            limit,
            oldest_first: false,
        }
    }

    pub fn oldest(limit: usize) -> Self {
        Self {
            cursor: None,
            limit,
            oldest_first: true,
        }
    }

    #[must_use]
    pub fn after(self, cursor: Option<i64>) -> Self {
        Self { cursor, ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Page<T> {
    pub items: Vec<T>,
    pub next: Option<i64>,
}

impl<T> Page<T> {
    /// An item past the limit shows that there is a next page.
    pub(crate) fn of(mut items: Vec<T>, limit: usize) -> Self
    where
        T: Record,
    {
        let more = items.len() > limit;
        items.truncate(limit);
        Self {
            next: items.last().filter(|_| more).map(T::seq),
            items,
        }
    }
}
