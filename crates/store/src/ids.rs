//! A type for each id, so that passing one in place of another does not compile.

use std::convert::Infallible;
use std::fmt;
use std::num::ParseIntError;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::driver::{Row, Value};
use crate::error::QueryResult;
use crate::sql::{Bind, Column};

/// Declares an id that is stored, written and serialised as the value that it wraps.
macro_rules! id {
    ($(#[$meta:meta])* $name:ident($inner:ty), parse_error: $error:ty) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name($inner);

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(formatter)
            }
        }

        impl FromStr for $name {
            type Err = $error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                text.parse().map(Self)
            }
        }

        impl Bind for $name {
            fn bind(&self) -> Value {
                self.0.bind()
            }

            fn null() -> Value {
                <$inner>::null()
            }
        }

        impl Column for $name {
            fn read_optional(row: &Row, column: &'static str) -> QueryResult<Option<Self>> {
                let inner = <$inner>::read_optional(row, column)?;
                Ok(inner.map(Self))
            }
        }
    };
}

/// Declares ids that are numbers.
macro_rules! number_ids {
    ($($(#[$meta:meta])* $name:ident,)*) => {$(
        id!($(#[$meta])* #[derive(Copy)] $name(i64), parse_error: ParseIntError);

        impl $name {
            /// Comes before every real one. A new row has it until the database assigns another.
            pub const NONE: Self = Self(0);

            pub fn new(number: i64) -> Self {
                Self(number)
            }

            pub fn get(self) -> i64 {
                self.0
            }
        }
    )*};
}

/// Declares ids that are text.
macro_rules! text_ids {
    ($($(#[$meta:meta])* $name:ident,)*) => {$(
        id!($(#[$meta])* $name(String), parse_error: Infallible);

        impl $name {
            pub fn new(text: impl Into<String>) -> Self {
                Self(text.into())
            }

            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<$name> for String {
            fn from(id: $name) -> Self {
                id.0
            }
        }
    )*};
}

number_ids! {
    /// A row's place in its table: later rows have higher ones. Pages are cut by it.
    Seq,
    /// Names a site.
    SiteId,
    /// Names an API key.
    KeyId,
    /// Names a user of the console.
    UserId,
    /// Names an entry on the allow or deny list.
    ListEntryId,
    /// Names an entry in the audit log.
    AuditId,
    /// Names a visitor's report.
    ReportId,
    /// Names one running process. Each draws a random one when it starts.
    NodeId,
    /// Counts a site's changes to labels and traces, so that a node can ask for those that it has
    /// not seen.
    LessonNumber,
}

text_ids! {
    /// Names a stored submission.
    ItemId,
    /// Names a background job.
    JobId,
    /// The caller's own name for a team or an organisation.
    AccountId,
}
