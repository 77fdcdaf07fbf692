//! Reads the date of a row, in the spellings that leave no doubt.

use sluicegate_store::Timestamp;
use time::format_description::StaticFormatDescription;
use time::macros::format_description;
use time::parsing::Parsed;
use time::{OffsetDateTime, Time};

const DAY: StaticFormatDescription = format_description!("[year]-[month]-[day]");
/// As in RFC 3339, any one character may stand between the day and the time.
const MINUTES: StaticFormatDescription = format_description!("[ignore count:1][hour]:[minute]");
const SECONDS: StaticFormatDescription =
    format_description!(version = 2, ":[second][optional [.[subsecond]]]");
const ZULU: StaticFormatDescription = format_description!(version = 2, "[first [Z] [z]]");
const OFFSET_HOURS: StaticFormatDescription = format_description!("[offset_hour sign:mandatory]");
const OFFSET_MINUTES: StaticFormatDescription =
    format_description!(version = 2, "[optional [:]][offset_minute]");

/// Every format that is accepted, as its parts in order.
const FORMATS: &[&[StaticFormatDescription]] = &[
    // 2026-01-31
    &[DAY],
    // 2026-01-31 12:30
    &[DAY, MINUTES],
    // 2026-01-31 12:30:00
    &[DAY, MINUTES, SECONDS],
    // 2026-01-31T12:30:00Z
    &[DAY, MINUTES, SECONDS, ZULU],
    // 2026-01-31 12:30:00+02, as PostgreSQL writes it
    &[DAY, MINUTES, SECONDS, OFFSET_HOURS],
    // 2026-01-31T12:30:00+02:00, or +0200
    &[DAY, MINUTES, SECONDS, OFFSET_HOURS, OFFSET_MINUTES],
];

const MAX_OFFSET_HOURS: i8 = 23;
const LEAP_SECOND: u8 = 60;
const MILLIS_PER_SECOND: i64 = 1000;

/// The moment that `text` names, in UTC unless it says otherwise.
///
/// The year must come first: a date such as 01/02/2024 could be either of two days.
pub(super) fn parse(text: &str) -> Option<Timestamp> {
    let text = with_usual_separators(text.trim_end_matches(" UTC"));

    if let Ok(number) = text.parse() {
        return from_unix_time(number, text.len());
    }

    // `[year]` would take a sign.
    if text.starts_with(['+', '-']) {
        return None;
    }

    let parts = FORMATS.iter().find_map(|format| parse_as(format, &text))?;
    let moment = to_moment(parts)?;
    let millis = moment.unix_timestamp() * MILLIS_PER_SECOND + i64::from(moment.millisecond());

    Some(Timestamp::from_millis(millis))
}

/// A slash counts as a dash. The first space ends the day, and any others are padding.
fn with_usual_separators(text: &str) -> String {
    let text = text.replace('/', "-");

    match text.split_once(' ') {
        Some((day, time)) => format!("{day}T{}", time.replace(' ', "")),
        None => text,
    }
}

/// The length tells the unit. A number of any other length may be something else, such as 20260131
/// or a spreadsheet's count of days.
fn from_unix_time(number: i64, length: usize) -> Option<Timestamp> {
    match length {
        9 | 10 => Some(Timestamp::from_millis(number * MILLIS_PER_SECOND)),
        13 => Some(Timestamp::from_millis(number)),
        _ => None,
    }
}

/// The year, month and so on, if the whole of `text` is in this format.
fn parse_as(format: &[StaticFormatDescription], text: &str) -> Option<Parsed> {
    // Midnight and UTC stand where the format has no time or no offset.
    let mut parts = Parsed::new().with_hour_24(0)?.with_offset_hour(0)?;

    let mut rest = text.as_bytes();
    for description in format {
        rest = parts.parse_items(rest, description).ok()?;
    }

    rest.is_empty().then_some(parts)
}

/// `None` if there is no such moment, as on 30 February.
fn to_moment(parts: Parsed) -> Option<OffsetDateTime> {
    if parts.offset_hour()?.abs() > MAX_OFFSET_HOURS {
        return None;
    }
    if parts.second() == Some(LEAP_SECOND) {
        return instant_before_leap_second(parts);
    }

    parts.try_into().ok()
}

/// Unix time has no leap seconds. One can fall only at the end of a month, in UTC.
fn instant_before_leap_second(parts: Parsed) -> Option<OffsetDateTime> {
    let parts = parts
        .with_second(Time::MAX.second())?
        .with_subsecond(Time::MAX.nanosecond())?;
    let moment = OffsetDateTime::try_from(parts).ok()?;

    let utc = moment.checked_to_utc()?;
    let is_last_day = utc.day() == utc.month().length(utc.year());

    (is_last_day && utc.time() == Time::MAX).then_some(moment)
}

#[cfg(test)]
mod tests {
    use super::parse;

    fn assert_read_as(expected: &str, spellings: &[&str]) {
        for text in spellings {
            let read = parse(text).map(|time| time.to_string());
            assert_eq!(read.as_deref(), Some(expected), "{text:?}");
        }
    }

    fn assert_refused(spellings: &[&str]) {
        for text in spellings {
            assert_eq!(parse(text), None, "{text:?}");
        }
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
            "20260131",
            "17698626000",
            "176986260000",
            "20260131123000",
            "1769862600.5",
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
    fn a_day_that_is_unclear_or_impossible_is_refused() {
        assert_refused(&[
            "",
            "01/02/2024",
            "31-01-2026",
            "26-01-31",
            "2026.01.31",
            "2026-1-31",
            "2026-01",
            "2026 01 31",
            "2026-W05-6",
            "+2026-01-31",
            "-2026-01-31",
            "２０２６-01-31",
            "Sat, 31 Jan 2026 12:30:00 +0000",
            "2026-02-29",
            "2026-13-01",
            "0000-00-00 00:00:00",
        ]);
    }

    #[test]
    fn a_time_that_is_unclear_or_impossible_is_refused() {
        assert_refused(&[
            "2026-01-31T",
            "2026-01-31Z",
            "2026-01-31 12",
            "2026-01-31 9:30",
            "2026-01-31 1230",
            "2026-01-31 12.30",
            "2026-01-31 24:00:00",
            "2026-01-31 12:60:00",
            "2026-01-31 12:30:61",
            "2026-01-31 12:30:00.",
            "2026-01-31 12:30:00,5",
            "2026-01-31 12:30:00 PM",
            "2026-01-31 T12:30:00",
            "2026-01-31\u{a0}12:30:00",
        ]);
    }

    #[test]
    fn an_offset_in_another_form_is_refused() {
        assert_refused(&[
            "2026-01-31T12:30Z",
            "2026-01-31 12:30+02:00",
            "2026-01-31T12:30:00 +02:00",
            "2026-01-31 12:30:00+2",
            "2026-01-31 12:30:00+020",
            "2026-01-31 12:30:00+02:",
            "2026-01-31 12:30:00+24:00",
            "2026-01-31 12:30:00+02:60",
            "2026-01-31 12:30:00+02:00:00",
            "2026-01-31 12:30:00 0200",
            "2026-01-31 12:30:00+é00",
            "2026-01-31 12:30:00UTC",
            "2026-01-31 12:30:00 utc",
            "2026-01-31 12:30:00 GMT",
        ]);
    }
}
