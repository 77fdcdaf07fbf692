//! Finds addresses whose dots are disguised: `host[.]com`, `host dot com`, `host . com`.

use std::ops::Range;

use super::bare::{self, Addresses};
use super::endings::{self, Candidate};
use super::link::{self, Link, Syntax};

/// A longer chain of labels is read in parts.
const MAX_LABELS: usize = 8;
const MAX_MAILBOX_BYTES: usize = 64;
const OPENING_BRACKETS: [char; 3] = ['[', '(', '{'];
const CLOSING_BRACKETS: [char; 3] = [']', ')', '}'];
const CHINESE_FULL_STOP: char = '。';
/// Ways to write the `@` of a mail address that cannot be anything else.
const AT_SIGNS: [&str; 10] = [
    "@", " @ ", "[at]", " [at] ", "(at)", " (at) ", "{at}", " {at} ", "[@]", "(@)",
];

/// How a dot was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dot {
    Plain,
    /// `[.]` or `(dot)`.
    Bracketed,
    /// The word "dot" between spaces.
    Spoken,
    /// A full stop between spaces, or the Chinese one, which comes with its own space.
    Spaced,
}

impl Dot {
    /// The dot at the start of `text`, and what follows it.
    fn read(text: &str) -> Option<(Self, &str)> {
        if let Some(rest) = text.strip_prefix('.') {
            return Some((Self::Plain, rest));
        }

        if let Some(rest) = text.strip_prefix(CHINESE_FULL_STOP) {
            return Some((Self::Spaced, rest));
        }

        if let Some(inside) = skip_space(text).strip_prefix(OPENING_BRACKETS) {
            let inside = skip_space(inside);
            let rest = inside.strip_prefix('.').or_else(|| skip_word_dot(inside))?;
            let rest = skip_space(rest).strip_prefix(CLOSING_BRACKETS)?;
            return Some((Self::Bracketed, skip_space(rest)));
        }

        let rest = text.strip_prefix(' ')?;
        match rest.strip_prefix(". ") {
            Some(rest) => Some((Self::Spaced, rest)),
            None => Some((Self::Spoken, skip_word_dot(rest)?.strip_prefix(' ')?)),
        }
    }

    /// Whether ordinary prose has it too.
    fn is_loose(self) -> bool {
        matches!(self, Self::Spoken | Self::Spaced)
    }
}

#[derive(Debug)]
struct Label {
    range: Range<usize>,
    /// The dot before it, which is plain for the first.
    dot: Dot,
}

/// The disguised addresses of `text`, in order.
pub(super) fn find(text: &str) -> Addresses {
    let mut found = Addresses::default();
    let has_chinese_full_stop = || !text.is_ascii() && text.contains(CHINESE_FULL_STOP);
    if !may_hold_disguised_dot(text.as_bytes()) && !has_chinese_full_stop() {
        return found;
    }

    let mut labels = Vec::new();
    let mut at = 0;
    while let Some(distance) = text[at..].find(|c: char| c.is_ascii_alphanumeric()) {
        at = read_labels(text, at + distance, &mut labels);

        if is_disguised(&labels) {
            add_address(text, &labels, &mut found);
            at = at.max(found.end());
        }
    }

    found
}

/// A pass that the compiler vectorises, and that clears nearly all text.
fn may_hold_disguised_dot(bytes: &[u8]) -> bool {
    const LOWER_CASE: u8 = 0x20;

    let (Some(seconds), Some(thirds)) = (bytes.get(1..), bytes.get(2..)) else {
        return false;
    };

    let triples = bytes.iter().zip(seconds).zip(thirds);
    triples.fold(false, |may_hold, ((&first, &second), &third)| {
        let is_word = (first | LOWER_CASE == b'd')
            & (second | LOWER_CASE == b'o')
            & (third | LOWER_CASE == b't');
        let is_opener = (first == b' ') | (first == b'[') | (first == b'(') | (first == b'{');

        may_hold | is_word | (is_opener & (second == b'.'))
    })
}

/// Fills `labels` with the chain that starts at `start`, and returns where it ends.
fn read_labels(text: &str, start: usize, labels: &mut Vec<Label>) -> usize {
    labels.clear();

    let mut start = start;
    let mut dot = Dot::Plain;
    loop {
        let in_label = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'-';
        let end = start + text[start..].bytes().take_while(in_label).count();
        labels.push(Label {
            range: start..end,
            dot,
        });

        let Some((next_dot, rest)) = Dot::read(&text[end..]) else {
            return end;
        };
        let has_next_label = rest.starts_with(|c: char| c.is_ascii_alphanumeric());
        let ends_sentence = next_dot == Dot::Spaced && ends_in_com(text, labels, rest);
        let is_complete = ends_sentence || (next_dot.is_loose() && is_plain_domain(text, labels));
        if !has_next_label || is_complete || labels.len() == MAX_LABELS {
            return end;
        }

        start = text.len() - rest.len();
        dot = next_dot;
    }
}

/// Whether the labels are a domain as they stand, which the words after it must not change.
fn is_plain_domain(text: &str, labels: &[Label]) -> bool {
    match labels {
        [.., name, ending] if !is_disguised(labels) => {
            !is_www(text, name) && endings::is_web_ending(&text[ending.range.clone()])
        }
        _ => false,
    }
}

/// Whether the last label is `com`, and `rest` does not go on with a suffix such as `com.br`.
fn ends_in_com(text: &str, labels: &[Label], rest: &str) -> bool {
    let [_, .., last] = labels else {
        return false;
    };
    let country = rest.get(.."br".len()).unwrap_or_default();
    let is_whole_word = !rest[country.len()..].starts_with(char::is_alphanumeric);

    text[last.range.clone()].eq_ignore_ascii_case("com")
        && !(is_whole_word && link::is_public_suffix(&format!("com.{country}")))
}

fn is_disguised(labels: &[Label]) -> bool {
    labels.iter().any(|label| label.dot != Dot::Plain)
}

fn is_www(text: &str, label: &Label) -> bool {
    text[label.range.clone()].eq_ignore_ascii_case("www")
}

/// Adds the longest address that the chain holds.
fn add_address(text: &str, chain: &[Label], found: &mut Addresses) {
    for count in (2..=chain.len()).rev() {
        let labels = without_previous_sentence(text, &chain[..count]);

        if is_disguised(labels) && try_address(text, labels, found) {
            return;
        }
    }
}

/// Some people put a space before every full stop, so only the last one is taken for a dot.
fn without_previous_sentence<'a>(text: &str, labels: &'a [Label]) -> &'a [Label] {
    let mut first = labels.len().saturating_sub(2);

    while first > 0 {
        let is_in_suffix = link::is_public_suffix(&join(text, &labels[first..]).to_lowercase());
        if labels[first].dot == Dot::Spaced && !is_in_suffix && !is_www(text, &labels[first - 1]) {
            break;
        }
        first -= 1;
    }

    &labels[first..]
}

/// Adds the labels as a link or a mail address, if they are one, and says whether they were.
fn try_address(text: &str, labels: &[Label], found: &mut Addresses) -> bool {
    let [first, .., last] = labels else {
        return false;
    };

    let host = join(text, labels);
    let before = &text[found.end()..first.range.start];
    let after = &text[last.range.end..];
    let scheme_start = before.strip_suffix("://").and_then(bare::scheme_start);
    let is_marked_as_url =
        scheme_start.is_some() || (is_www(text, first) && labels.len() > 2) || has_path(after);

    // Whatever it is taken for, a site's deny list may know better.
    found.add_possible_link(&host, after);

    let candidate = Candidate {
        before,
        host: &host,
        after,
    };
    let is_clear = is_marked_as_url || !labels.iter().any(|label| label.dot.is_loose());
    let is_address = if is_clear {
        endings::is_web_ending(&text[last.range.clone()])
    } else {
        candidate.is_spoken_domain() || has_two_part_suffix(&host)
    };
    if !is_address || after.starts_with(|c: char| c.is_lowercase()) {
        return false;
    }

    let last_dot = &text[labels[labels.len() - 2].range.end..last.range.start];
    if !is_marked_as_url && let Some(start) = mailbox_start(before, last_dot) {
        found.emails.push(found.end() + start..last.range.end);
        return true;
    }

    let start = scheme_start.map_or(first.range.start, |start| found.end() + start);
    let scheme = &text[start..first.range.start];
    let syntax = if is_marked_as_url {
        Syntax::Bare
    } else {
        Syntax::Mention
    };

    let Some(mut link) = Link::parse(&format!("{scheme}{host}"), syntax) else {
        return false;
    };

    // The path is read only for a valid host, so that no text is searched twice.
    let end = if has_path(after) {
        bare::url_end(text, last.range.end)
    } else {
        last.range.end
    };
    link.path = text[last.range.end..end].to_owned();
    link.span = start..end;
    found.links.push(link);

    true
}

fn has_path(after: &str) -> bool {
    after.starts_with('/')
}

/// Such as `host.co.uk`.
fn has_two_part_suffix(host: &str) -> bool {
    let link = Link::parse(host, Syntax::Mention);

    link.is_some_and(|link| link.suffix().contains('.') && !link.stem().is_empty())
}

/// Where the mailbox starts, if `before` ends in one and its `@`. A plain "at" counts only where
/// `last_dot` is written as a word too.
fn mailbox_start(before: &str, last_dot: &str) -> Option<usize> {
    let before_sign = AT_SIGNS
        .iter()
        .find_map(|sign| strip_suffix_ignoring_case(before, sign));
    let before_at = match before_sign {
        Some(text) => text,
        None if !last_dot.contains('.') => strip_suffix_ignoring_case(before, " at ")?,
        None => return None,
    };

    let backwards = before_at.bytes().rev().take(MAX_MAILBOX_BYTES);
    let length = backwards
        .take_while(|&byte| bare::is_in_mailbox(byte.into()))
        .count();
    let start = before_at.len() - length;

    let is_mailbox = before_sign.is_some() || endings::can_be_mailbox(&before_at[start..]);
    (length > 0 && is_mailbox).then_some(start)
}

fn join(text: &str, labels: &[Label]) -> String {
    let names: Vec<_> = labels
        .iter()
        .map(|label| &text[label.range.clone()])
        .collect();

    names.join(".")
}

fn skip_space(text: &str) -> &str {
    text.strip_prefix(' ').unwrap_or(text)
}

fn skip_word_dot(text: &str) -> Option<&str> {
    let (word, rest) = text.split_at_checked("dot".len())?;

    word.eq_ignore_ascii_case("dot").then_some(rest)
}

fn strip_suffix_ignoring_case<'a>(text: &'a str, suffix: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(suffix.len())?)?;

    end.eq_ignore_ascii_case(suffix).then_some(rest)
}
