//! A moment: Unix milliseconds in the database, RFC 3339 in JSON.

use std::fmt;
use std::ops::Add;
use std::str::FromStr;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

const MILLIS_PER_DAY: i64 = 86_400_000;
/// The end of the year 9999, past which RFC 3339 cannot write.
const MAX_MILLIS: i64 = 253_402_300_799_999;

// A doc comment here would be published in the OpenAPI document. Every way to make a timestamp
// clamps it between 1970 and `MAX_MILLIS`, so none of its arithmetic can overflow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, utoipa::ToSchema)]
#[schema(value_type = String, format = DateTime)]
pub struct Timestamp(i64);

impl Timestamp {
    /// The system's time. A clock that is set before 1970 reads as 1970.
    pub fn now() -> Self {
        let since_epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self(0) + since_epoch
    }

    pub fn from_millis(millis: i64) -> Self {
        Self(millis.clamp(0, MAX_MILLIS))
    }

    /// The start of a day, counted as [`Self::day`] counts.
    pub fn from_day(day: i64) -> Self {
        Self::from_millis(day.saturating_mul(MILLIS_PER_DAY))
    }

    pub fn millis(self) -> i64 {
        self.0
    }

    pub fn seconds(self) -> i64 {
        self.0 / 1000
    }

    /// Days since 1970, in UTC.
    pub fn day(self) -> i64 {
        self.0 / MILLIS_PER_DAY
    }

    /// A negative number of days goes back.
    pub fn add_days(self, days: i64) -> Self {
        let millis = days.saturating_mul(MILLIS_PER_DAY);
        Self::from_millis(self.0.saturating_add(millis))
    }

    /// How much time has passed since `earlier`, or zero if `earlier` is still to come.
    pub fn since(self, earlier: Self) -> Duration {
        let millis = u64::try_from(self.0 - earlier.0).unwrap_or(0);
        Duration::from_millis(millis)
    }

    /// The day in UTC, such as `2026-01-31`.
    pub fn date(self) -> String {
        self.utc().date().to_string()
    }

    fn utc(self) -> OffsetDateTime {
        OffsetDateTime::UNIX_EPOCH + time::Duration::milliseconds(self.0)
    }
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        let millis = i64::try_from(duration.as_millis()).unwrap_or(i64::MAX);
        Self::from_millis(self.0.saturating_add(millis))
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let utc = self.utc();
        let date = utc.date();
        let (hour, minute, second, milli) = utc.to_hms_milli();

        write!(
            formatter,
            "{date}T{hour:02}:{minute:02}:{second:02}.{milli:03}Z"
        )
    }
}

impl FromStr for Timestamp {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let Ok(time) = OffsetDateTime::parse(text, &Rfc3339) else {
            return Err("expected a time such as 2026-01-31T12:00:00Z");
        };

        let millis = time.unix_timestamp() * 1000 + i64::from(time.millisecond());
        Ok(Self::from_millis(millis))
    }
}

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let text = String::deserialize(input)?;
        text.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_with_an_offset_is_written_in_utc() {
        let time: Timestamp = "2026-02-01T00:30:00.25+02:00".parse().unwrap();

        assert_eq!(time.to_string(), "2026-01-31T22:30:00.250Z");
        assert_eq!(time.date(), "2026-01-31");
    }

    #[test]
    fn arithmetic_stops_at_the_times_that_can_be_written() {
        let time = Timestamp::from_day(20_000);

        assert_eq!(time.add_days(i64::MIN).date(), "1970-01-01");
        assert_eq!(time.add_days(i64::MAX).date(), "9999-12-31");
        assert_eq!((time + Duration::MAX).date(), "9999-12-31");
        assert_eq!(time.since(time.add_days(1)), Duration::ZERO);
    }
}
