//! Structs that mirror a table's rows.

use crate::driver::{Row, Value};
use crate::error::QueryResult;
use crate::ids::Seq;

/// A table's row. Its first column is `seq`, which the database assigns.
pub(crate) trait Record: Sized + Send + Sync {
    const TABLE: &str;
    const COLUMNS: &[&str];

    fn seq(&self) -> Seq;

    /// A value for each of [`Self::COLUMNS`], in that order.
    fn values(&self) -> Vec<Value>;

    fn from_row(row: &Row) -> QueryResult<Self>;
}

/// Declares a struct whose fields are a table's columns, by name.
///
/// A record is not `Serialize`, so a new column is never published by accident: the web crate
/// copies what it means to publish into a type of its own.
macro_rules! record {
    (
        $table:literal,
        $(#[$meta:meta])*
        pub struct $name:ident { $($(#[$field_meta:meta])* pub $field:ident: $type:ty,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $($(#[$field_meta])* pub $field: $type,)*
        }

        impl $crate::sql::Record for $name {
            const TABLE: &str = $table;
            const COLUMNS: &[&str] = &[$(stringify!($field)),*];

            fn seq(&self) -> $crate::ids::Seq {
                $crate::ids::Seq::new(self.seq.get())
            }

            fn values(&self) -> Vec<$crate::driver::Value> {
                vec![$($crate::sql::Bind::bind(&self.$field)),*]
            }

            fn from_row(row: &$crate::driver::Row) -> $crate::error::QueryResult<Self> {
                Ok(Self {
                    $($field: $crate::sql::Column::read(row, stringify!($field))?,)*
                })
            }
        }
    };
}
pub(crate) use record;
