//! Reads the date of a row, as spreadsheets, form services, databases and mail write it.

use std::sync::LazyLock;

use clap::ValueEnum;
use regex::{Captures, Regex};
use sluicegate_store::Timestamp;
use time::{Date, Month, OffsetDateTime, Time, UtcOffset};

const WEEKDAY: &str = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?";
const DAYS: [&str; 5] = [
    // 2026-01-31, 2026/1/31 or 2026.01.31
    r"(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)",
    // 20260131
    r"(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)",
    // 31/1/2026 or 1/31/2026
    r"(?<first>\d\d?)[-/.](?<second>\d\d?)[-/.](?<year>\d{4})",
    // 31 Jan 2026
    r"(?<day>\d\d?)[\s-](?<name>[a-z]{3,9})[\s-](?<year>\d{4})",
    // January 31, 2026
    r"(?<name>[a-z]{3,9})\s(?<day>\d\d?),?\s(?<year>\d{4})",
];
const TIME: &str = r"(?x:
    (?: ,?\s+(?:at\s+)? | [^\d\s] )
    (?<hour>\d\d?) \s*:\s* (?<minute>\d\d)
    (?: \s*:\s* (?<seconds>\d\d) (?: \.(?<fraction>\d+) )? )?
    \s* (?<half>am|pm)?
    \s* (?: z | (?:utc|gmt)? (?<sign>[+-]) (?<zone_hours>\d\d?) (?: :?(?<zone_minutes>\d\d) )? )?
)?\s*(?:utc|gmt)?";

static FORMATS: LazyLock<[Regex; DAYS.len()]> = LazyLock::new(|| {
    DAYS.map(|day| {
        let pattern = format!("(?i)^{WEEKDAY}{day}{TIME}$").replace(r"\d", "[0-9]");
        Regex::new(&pattern).expect("the formats are valid patterns")
    })
});

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const MAX_OFFSET_HOURS: i8 = 23;
const LEAP_SECOND: u8 = 60;
const MILLIS_PER_SECOND: i64 = 1000;

/// Which comes first in a date such as 01/02/2026.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DateOrder {
    /// The day
    Dmy,
    /// The month
    Mdy,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum DateError {
    /// It could be either of two days.
    UnclearOrder,
    NotADate,
}

/// The moment that `text` names, in UTC unless it says otherwise.
pub(super) fn parse(text: &str, order: Option<DateOrder>) -> Result<Timestamp, DateError> {
    if let Some(time) = from_unix_time(text.trim_end_matches(" UTC")) {
        return Ok(time);
    }

    let parts = FORMATS.iter().find_map(|format| format.captures(text));
    let parts = Parts(parts.ok_or(DateError::NotADate)?);
    let (day, month) = parts.day_and_month(order)?;
    let moment = parts.moment(day, month).ok_or(DateError::NotADate)?;

    let millis = moment.unix_timestamp() * MILLIS_PER_SECOND + i64::from(moment.millisecond());
    Ok(Timestamp::from_millis(millis))
}

/// Whether it is what MySQL stores for a date that was never set.
pub(super) fn is_zero(text: &str) -> bool {
    text.starts_with("0000-00-00")
}

/// The length tells the unit. A number of any other length may be something else, such as a
/// spreadsheet's count of days.
fn from_unix_time(text: &str) -> Option<Timestamp> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let number: i64 = whole.parse().ok()?;
    let fraction = i64::from(fraction_as_millis(fraction)?);

    let millis = match whole.len() {
        9 | 10 => number * MILLIS_PER_SECOND + fraction,
        13 => number,
        16 => number / 1000,
        19 => number / 1_000_000,
        _ => return None,
    };
    Some(Timestamp::from_millis(millis))
}

fn fraction_as_millis(digits: &str) -> Option<u16> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    format!("{digits:0<3.3}").parse().ok()
}

/// What one of the [`FORMATS`] found.
struct Parts<'a>(Captures<'a>);

impl Parts<'_> {
    fn text(&self, name: &str) -> &str {
        self.0.name(name).map_or("", |found| found.as_str())
    }

    /// Zero for a part that is not there.
    fn number<T: std::str::FromStr + Default>(&self, name: &str) -> T {
        self.text(name).parse().unwrap_or_default()
    }

    fn day_and_month(&self, order: Option<DateOrder>) -> Result<(u8, u8), DateError> {
        let name = self.text("name").to_lowercase();
        if !name.is_empty() {
            let named = (1..).zip(MONTHS).find(|(_, full)| full.starts_with(&name));
            let (month, _) = named.ok_or(DateError::NotADate)?;
            return Ok((self.number("day"), month));
        }
        if self.text("first").is_empty() {
            return Ok((self.number("day"), self.number("month")));
        }

        let first: u8 = self.number("first");
        let second: u8 = self.number("second");
        match order {
            Some(DateOrder::Dmy) => Ok((first, second)),
            Some(DateOrder::Mdy) => Ok((second, first)),
            None if first > 12 || first == second => Ok((first, second)),
            None if second > 12 => Ok((second, first)),
            None => Err(DateError::UnclearOrder),
        }
    }

    /// `None` if there is no such moment, as on 30 February.
    fn moment(&self, day: u8, month: u8) -> Option<OffsetDateTime> {
        let month = Month::try_from(month).ok()?;
        let date = Date::from_calendar_date(self.number("year"), month, day).ok()?;

        // Unix time has no leap seconds, so one becomes the instant before it.
        let is_leap_second = self.number::<u8>("seconds") == LEAP_SECOND;
        let (seconds, millis) = if is_leap_second {
            (LEAP_SECOND - 1, 999)
        } else {
            let millis = fraction_as_millis(self.text("fraction")).unwrap_or(0);
            (self.number("seconds"), millis)
        };
        let time = Time::from_hms_milli(self.hour()?, self.number("minute"), seconds, millis);

        let moment = date.with_time(time.ok()?).assume_offset(self.offset()?);
        (!is_leap_second || ends_a_month(moment)).then_some(moment)
    }

    fn hour(&self) -> Option<u8> {
        let hour: u8 = self.number("hour");
        match self.text("half").to_lowercase().as_str() {
            "" => Some(hour),
            _ if !(1..=12).contains(&hour) => None,
            "am" => Some(hour % 12),
            _ => Some(hour % 12 + 12),
        }
    }

    fn offset(&self) -> Option<UtcOffset> {
        let hours: i8 = self.number("zone_hours");
        if hours > MAX_OFFSET_HOURS {
            return None;
        }

        let offset = UtcOffset::from_hms(hours, self.number("zone_minutes"), 0).ok()?;
        let is_west = self.text("sign") == "-";
        Some(if is_west { -offset } else { offset })
    }
}

/// A leap second can fall only there, in UTC.
fn ends_a_month(moment: OffsetDateTime) -> bool {
    moment.checked_to_utc().is_some_and(|utc| {
        let is_last_day = utc.day() == utc.month().length(utc.year());
        is_last_day && (utc.hour(), utc.minute()) == (23, 59)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_read_as(expected: &str, spellings: &[&str]) {
        for text in spellings {
            let read = parse(text, None).map(|time| time.to_string());
            assert_eq!(read.as_deref(), Ok(expected), "{text:?}");
        }
    }

    fn assert_refused(spellings: &[&str]) {
        for text in spellings {
            assert_eq!(parse(text, None), Err(DateError::NotADate), "{text:?}");
        }
    }

    #[test]
    fn the_order_of_day_and_month_is_asked_for_only_where_it_matters() {
        let day = |text, order| parse(text, order).map(Timestamp::date);

        assert_eq!(day("01/02/2026", None), Err(DateError::UnclearOrder));
        assert_eq!(
            day("01/02/2026", Some(DateOrder::Dmy)).unwrap(),
            "2026-02-01"
        );
        assert_eq!(
            day("01/02/2026", Some(DateOrder::Mdy)).unwrap(),
            "2026-01-02"
        );
        assert_eq!(day("2/2/2026", None).unwrap(), "2026-02-02");
        assert!(day("25/4/2026", Some(DateOrder::Mdy)).is_err());
    }

    #[test]
    fn dates_of_form_services_and_mail_are_read() {
        let spellings = [
            "2026/01/31 10:30:00 pm GMT+10",
            "2026/1/31 1:30:00 PM GMT+1",
            "2026-01-31 12:30:00 PM",
            "2026-01-31 12:30:00 GMT",
            "31/1/2026 12:30pm",
            "1/31/2026, 12:30:00\u{202f}PM",
            "31.01.2026 12:30",
            "Sat, 31 Jan 2026 12:30:00 +0000",
            "January 31, 2026 at 12:30 pm",
            "2026-01-31T12:30Z",
            "2026-01-31 9:30 -03:00",
            "1769862600000000",
            "1769862600.0",
        ];
        assert_read_as("2026-01-31T12:30:00.000Z", &spellings);

        let midnights = ["20260131", "2026.1.31", "31-Jan-2026", "1/31/2026 12:00am"];
        assert_read_as("2026-01-31T00:00:00.000Z", &midnights);
    }

    #[test]
    fn a_day_alone_is_its_midnight() {
        let spellings = ["2026-01-31", "2026/01/31", "2026/01-31", "2026-01-31 UTC"];
        assert_read_as("2026-01-31T00:00:00.000Z", &spellings);
        assert_read_as("2024-02-29T00:00:00.000Z", &["2024-02-29"]);
    }

    #[test]
    fn a_time_without_an_offset_is_in_utc() {
        let spellings = [
            "2026-01-31 12:30",
            "2026/01/31 12:30",
            "2026-01-31T12:30",
            "2026-01-31 12:30:00",
            "2026-01-31t12:30:00z",
            "2026-01-31_12:30:00",
            "2026-01-31-12:30:00",
            "2026-01-31\t12:30:00",
            "2026-01-31   12:30:00",
            "2026-01-31 12 : 30 : 00",
            "2026-01-31T12:30:00Z",
            "2026-01-31 12:30:00 Z",
            "2026-01-31 12:30 UTC",
            "2026-01-31T12:30:00 UTC",
            "2026-01-31 12:30:00.000000",
        ];
        assert_read_as("2026-01-31T12:30:00.000Z", &spellings);
    }

    #[test]
    fn an_offset_is_applied() {
        let spellings = [
            "2026-01-31T14:30:00+02:00",
            "2026-01-31T14:30:00+0200",
            "2026-01-31 14:30:00+02",
            "2026-01-31 14:30:00 +0200",
            "2026-01-31 14:30:00.000 +02:00",
            "2026/01/31 07:30:00 -05",
            "2026-01-31 18:15:00+0545",
            "2026-01-31 12:00:00-00:30",
            "2026-01-31 12:30:00-0000",
            "2026-01-31 12:30:00 +0000 UTC",
            "2026-02-01 12:29:00+23:59",
        ];
        assert_read_as("2026-01-31T12:30:00.000Z", &spellings);
    }

    #[test]
    fn fractions_are_cut_to_milliseconds() {
        let spellings = [
            "2026-01-31 12:30:00.12",
            "2026-01-31 12:30:00.120999",
            "2026-01-31T12:30:00.1209999999999Z",
            "2026-01-31 13:30:00.12+01",
        ];
        assert_read_as("2026-01-31T12:30:00.120Z", &spellings);
    }

    #[test]
    fn a_leap_second_is_read_only_where_one_can_fall() {
        let spellings = [
            "2016-12-31T23:59:60Z",
            "2016-12-31 23:59:60",
            "2016-12-31 23:59:60.5",
            "2017-01-01 00:59:60+01",
        ];
        assert_read_as("2016-12-31T23:59:59.999Z", &spellings);
        assert_refused(&[
            "2016-12-30 23:59:60",
            "2016-12-31 12:00:60",
            "2016-12-31 23:59:60+01",
        ]);
    }

    #[test]
    fn unix_time_is_told_by_its_length() {
        let spellings = ["1769862600", "1769862600000", "1769862600 UTC"];
        assert_read_as("2026-01-31T12:30:00.000Z", &spellings);
        assert_read_as("2001-09-09T01:46:39.000Z", &["999999999", "+999999999"]);
        assert_refused(&[
            "0",
            "46053",
            "17698626000",
            "176986260000",
            "20260131123000",
            "1 769 862 600",
        ]);
    }

    #[test]
    fn times_out_of_range_become_the_nearest_that_can_be_stored() {
        let spellings = ["1969-12-31", "0000-01-01", "-999999999"];
        assert_read_as("1970-01-01T00:00:00.000Z", &spellings);
        assert_read_as("9999-12-31T23:59:59.999Z", &["9999-12-31 23:59:59-05"]);
    }

    #[test]
    fn what_is_unclear_or_impossible_is_refused() {
        assert_refused(&[
            "",
            "26-01-31",
            "2026-01",
            "2026-W05-6",
            "-2026-01-31",
            "２０２６-01-31",
            "2026-02-29",
            "2026-13-01",
            "31 Foo 2026",
            "2026-01-31 12",
            "2026-01-31 1230",
            "2026-01-31 24:00:00",
            "2026-01-31 12:60:00",
            "2026-01-31 13:30 PM",
            "2026-01-31 12:30:00+24:00",
            "2026-01-31 12:30:00+02:60",
            "2026-01-31 12:30:00 0200",
            "2026-01-31 12:30:00 CST",
        ]);
    }
}
