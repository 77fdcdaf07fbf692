//! Who filed a report.

use std::fmt;
use std::str::FromStr;

use crate::driver::{Row, Value};
use crate::error::QueryResult;
use crate::sql::{Bind, Column, read_parsed};

const PERSON: &str = "id:";
pub(super) const NETWORK: &str = "ip:";
const ANONYMOUS: &str = "anonymous";
const FURTHER_ANONYMOUS: &str = "anonymous:";
pub(super) const ERASED: &str = "erased:";

/// Who filed a report. An item has at most one report from each.
///
/// Its `Display` is what is stored and what the API shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReporterId {
    /// A signed-in person, by the caller's id for them.
    Person(String),
    /// A stranger, by their IPv4 address or IPv6 network.
    Network(String),
    /// The first reporter of an item about whom nothing is known.
    Anonymous,
    /// A later such reporter, numbered only to differ from the others.
    FurtherAnonymous(u64),
    /// Someone whose id or address was erased, numbered only to differ from the others.
    Erased(u64),
}

impl fmt::Display for ReporterId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Person(id) => write!(formatter, "{PERSON}{id}"),
            Self::Network(network) => write!(formatter, "{NETWORK}{network}"),
            Self::Anonymous => formatter.write_str(ANONYMOUS),
            Self::FurtherAnonymous(number) => write!(formatter, "{FURTHER_ANONYMOUS}{number}"),
            Self::Erased(number) => write!(formatter, "{ERASED}{number}"),
        }
    }
}

impl FromStr for ReporterId {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number_after = |prefix| text.strip_prefix(prefix)?.parse().ok();

        if let Some(id) = text.strip_prefix(PERSON) {
            Ok(Self::Person(id.to_owned()))
        } else if let Some(network) = text.strip_prefix(NETWORK) {
            Ok(Self::Network(network.to_owned()))
        } else if text == ANONYMOUS {
            Ok(Self::Anonymous)
        } else if let Some(number) = number_after(FURTHER_ANONYMOUS) {
            Ok(Self::FurtherAnonymous(number))
        } else if let Some(number) = number_after(ERASED) {
            Ok(Self::Erased(number))
        } else {
            Err("expected a reporter".to_owned())
        }
    }
}

impl Bind for ReporterId {
    fn bind(&self) -> Value {
        self.to_string().bind()
    }

    fn null() -> Value {
        str::null()
    }
}

impl Column for ReporterId {
    fn read_optional(row: &Row, column: &'static str) -> QueryResult<Option<Self>> {
        read_parsed(row, column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_released_spelling_is_read_and_written_back() {
        let released = [
            ("id:ip:7", ReporterId::Person("ip:7".to_owned())),
            ("ip:192.0.2.1", ReporterId::Network("192.0.2.1".to_owned())),
            ("anonymous", ReporterId::Anonymous),
            ("anonymous:3", ReporterId::FurtherAnonymous(3)),
            ("erased:12", ReporterId::Erased(12)),
        ];

        for (stored, reporter) in released {
            assert_eq!(reporter.to_string(), stored);
            assert_eq!(stored.parse(), Ok(reporter));
        }
    }
}
