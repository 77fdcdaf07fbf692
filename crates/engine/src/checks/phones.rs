//! The rule about a phone number that is pushed at the reader, as a false help line's is.

use crate::bytes;
use crate::document::Document;
use crate::policy::Profile;
use crate::signal::{Finding, SignalId, quote};
use crate::text::Text;

/// How many digits a full phone number has, with any country code.
const MIN_DIGITS: usize = 10;
const MAX_DIGITS: usize = 13;
/// A text with fewer real digits than this holds no number, however many letters stand in.
const MIN_REAL_DIGITS: usize = 6;
const MAX_GROUPS: usize = 6;
/// How many characters may stand between two groups of digits.
const MAX_GAP_CHARS: usize = 4;
/// What people write between the groups.
const PLAIN_SEPARATORS: &str = " -‐‑–—.()/\u{a0}";
/// What parts one number from the next, or belongs to a sum, a time or a formula.
const BOUNDARIES: &str = "\n\t,;:=<>\"'%$€£×^+，、。：；";
/// Repeats are looked for among this many of a submission's first numbers.
const MAX_NUMBERS: usize = 20;

/// People do repeat their number, as in a message and its signature, or once more for WhatsApp.
const TWICE_STRENGTH: f32 = 0.4;
const THRICE_STRENGTH: f32 = 0.55;
const IN_NAME_STRENGTH: f32 = 0.8;

/// A phone number in a text.
#[derive(Debug)]
struct Number<'a> {
    written: &'a str,
    digits: String,
    /// It has ornaments between its groups, or letters or ornaments for digits.
    is_decorated: bool,
}

impl Number<'_> {
    /// What stays the same with and without a country code.
    fn national_part(&self) -> &str {
        &self.digits[self.digits.len() - (MIN_DIGITS - 1)..]
    }
}

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    let numbers: Vec<Number> = document
        .texts()
        .flat_map(numbers_in)
        .take(MAX_NUMBERS)
        .collect();
    if numbers.is_empty() {
        return;
    }

    let finding = decorated(&numbers)
        .or_else(|| in_name(document))
        .or_else(|| repeated(&numbers));
    findings.extend(finding);
}

fn pushed(number: &Number, how: &str) -> Finding {
    let evidence = format!("the number {} {how}", quote(number.written));
    Finding::new(SignalId::PushedNumber, evidence)
}

fn decorated(numbers: &[Number]) -> Option<Finding> {
    let number = numbers.iter().find(|number| number.is_decorated)?;
    Some(pushed(number, "is decorated"))
}

/// An unbroken run of digits is left to `name.digits`.
fn in_name(document: &Document) -> Option<Finding> {
    if document.profile != Profile::Name {
        return None;
    }

    let mut numbers = document.names().flat_map(numbers_in);
    let number = numbers.find(|number| !number.written.contains(&number.digits))?;
    Some(pushed(&number, "stands in a name").with_strength(IN_NAME_STRENGTH))
}

fn repeated(numbers: &[Number]) -> Option<Finding> {
    let count_of = |number: &Number| {
        let is_same = |other: &&Number| other.national_part() == number.national_part();
        numbers.iter().filter(is_same).count()
    };
    let number = numbers.iter().max_by_key(|number| count_of(number))?;

    let count = count_of(number);
    let strength = match count {
        0 | 1 => return None,
        2 => TWICE_STRENGTH,
        3 => THRICE_STRENGTH,
        _ => 1.0,
    };
    Some(pushed(number, &format!("is given {count} times")).with_strength(strength))
}

fn numbers_in(text: &Text) -> Vec<Number<'_>> {
    let mut numbers = Vec::new();
    if bytes::count_digits(&text.visible) < MIN_REAL_DIGITS {
        return numbers;
    }

    for stretch in text.prose() {
        let mut at = 0;
        while let Some(first) = next_group(stretch, at)
            && numbers.len() < MAX_NUMBERS
        {
            let groups = groups_from(stretch, first);
            at = groups.last().map_or(stretch.len(), |group| group.end);
            numbers.extend(number_of(stretch, &groups));
        }
    }

    for number in &mut numbers {
        number.is_decorated |= text.styled_digits >= MIN_REAL_DIGITS;
    }
    numbers
}

type Group = std::ops::Range<usize>;

/// The digit that a character is, or stands in for.
fn digit_of(character: char) -> Option<char> {
    match character {
        '0'..='9' => Some(character),
        'O' | 'o' => Some('0'),
        'I' | 'l' => Some('1'),
        _ => None,
    }
}

/// The next run of digits from `from` on. Letters stand in for digits only beside a real one.
fn next_group(text: &str, from: usize) -> Option<Group> {
    let is_digit = |character| digit_of(character).is_some();

    let real_digit =
        from + bytes::position(&text.as_bytes()[from..], |byte| byte.is_ascii_digit())?;
    let start = from + text[from..real_digit].trim_end_matches(is_digit).len();
    let end = text.len() - text[real_digit..].trim_start_matches(is_digit).len();
    Some(start..end)
}

/// A group, and those that follow it closely enough to be parts of one number.
fn groups_from(text: &str, first: Group) -> Vec<Group> {
    let is_separator = |c: char| !c.is_alphanumeric() && !BOUNDARIES.contains(c);

    let mut end = first.end;
    let mut digits = first.len();
    let mut groups = vec![first];
    while let Some(next) = next_group(text, end) {
        let gap = &text[end..next.start];
        let is_close = gap.chars().nth(MAX_GAP_CHARS).is_none() && gap.chars().all(is_separator);
        // A full number may be followed directly by its own repetition.
        let starts_another =
            digits >= MIN_DIGITS && (digits + next.len() > MAX_DIGITS || gap.len() > 1);
        if !is_close || starts_another {
            break;
        }

        end = next.end;
        digits += next.len();
        groups.push(next);
    }
    groups
}

/// The phone number that some groups make, if they have the shape of one.
fn number_of<'a>(text: &'a str, groups: &[Group]) -> Option<Number<'a>> {
    let (first, last) = (groups.first()?, groups.last()?);
    let written = &text[first.start..last.end];
    let digits: String = written.chars().filter_map(digit_of).collect();
    if !(MIN_DIGITS..=MAX_DIGITS).contains(&digits.len()) || groups.len() > MAX_GROUPS {
        return None;
    }

    let before = &text[..first.start];
    // A value in a program follows a quotation mark or an equals sign.
    let is_in_token = before.ends_with(|c: char| c.is_ascii_alphabetic() || "'\"=".contains(c))
        || text[last.end..].starts_with(|c: char| c.is_ascii_alphabetic());
    let lengths: Vec<usize> = groups.iter().map(Group::len).collect();
    if is_in_token || !(before.ends_with('+') || has_phone_shape(&lengths, &digits)) {
        return None;
    }

    let is_plain = |c: char| c.is_ascii_digit() || PLAIN_SEPARATORS.contains(c);
    Some(Number {
        is_decorated: !written.chars().all(is_plain),
        written,
        digits,
    })
}

/// Tells a phone number without a `+` from a date, an IP address, a timestamp or a sum.
fn has_phone_shape(group_lengths: &[usize], digits: &str) -> bool {
    match group_lengths {
        // Unix times have started with 1 since 2001, and have 10 or 13 digits.
        [10 | 13] => !digits.starts_with('1'),
        [_] | [.., 3, 3, 4] | [.., 3 | 4, 4, 4] | [5, 5] => true,
        _ => digits.starts_with('0') && group_lengths[0] > 2,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each number's digits, with a star if it is decorated.
    fn found(source: &str) -> Vec<String> {
        let star = |number: &Number| if number.is_decorated { "*" } else { "" };
        let text = Text::parse(source);
        let numbers = numbers_in(&text);
        numbers.iter().map(|n| n.digits.clone() + star(n)).collect()
    }

    #[test]
    fn numbers_are_found_as_people_write_them() {
        assert_eq!(found("Ring (303) 555-0117."), ["3035550117"]);
        assert_eq!(found("+44 7700 900 456 or 07700 900456").len(), 2);
        assert_eq!(found("9855550112 9855550112").len(), 2);
    }

    #[test]
    fn ornaments_and_letters_for_digits_are_decoration() {
        for source in ["303★555★0117", "3O3-555-O1l7", "{303}*{555}*{0117}"] {
            assert_eq!(found(source), ["3035550117*"], "{source}");
        }
    }

    #[test]
    fn other_figures_are_no_phone_numbers() {
        for source in [
            "on 2026-03-14 10:42",
            "at 192.168.100.200",
            "since 1766200000",
            "1920*1080*144",
            "0.123456789012",
            "1 250 000 000 people",
            "id a3035550117",
            "match('3035550117')",
        ] {
            assert_eq!(found(source), [""; 0], "{source}");
        }
    }
}
