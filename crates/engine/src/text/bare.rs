//! Finds links and mail addresses written as plain text, in one forward pass.

use std::ops::Range;

use super::canvas::Canvas;
use super::defanged;
use super::endings::{self, Candidate, FILE_ENDINGS};
use super::link::{Link, Syntax, is_web_scheme};

/// The lengths of the web's schemes, longest first.
const SCHEME_LENGTHS: [usize; 3] = ["https".len(), "http".len(), "ftp".len()];
const COUNTRY_CODE_BYTES: usize = 2;
/// After `.com`, anything longer is the first word of the next sentence, and no part of the host.
const MAX_BYTES_AFTER_COM: usize = 3;
/// How much of a possible link's path is kept, which keeps the search linear.
const MAX_POSSIBLE_PATH_BYTES: usize = 200;
/// At the end of a URL, these belong to the sentence or the markup around it.
const TRAILING_PUNCTUATION: [char; 11] = ['.', ',', ';', ':', '!', '?', '\'', '*', '_', '~', '}'];

/// The links and mail addresses of a text, each in order.
#[derive(Debug, Default)]
pub(super) struct Addresses {
    pub links: Vec<Link>,
    pub emails: Vec<Range<usize>>,
    /// Dotted names, each with its path, that may be links although they do not look it.
    pub possible_links: Vec<String>,
}

impl Addresses {
    /// Where they all lie, in order.
    pub fn ranges(&self) -> Vec<Range<usize>> {
        let link_spans = self.links.iter().map(|link| &link.span);

        let mut ranges: Vec<_> = link_spans.chain(&self.emails).cloned().collect();
        ranges.sort_by_key(|range| range.start);
        ranges
    }

    /// Notes `host`, with the path at the start of `after`, as something that may be a link.
    pub fn add_possible_link(&mut self, host: &str, after: &str) {
        // Numbers and initials are by far the commonest dotted names.
        let ending = host.rsplit('.').next().unwrap_or_default();
        if ending.len() < COUNTRY_CODE_BYTES || !ending.starts_with(char::is_alphabetic) {
            return;
        }

        let mut link = host.to_owned();
        if after.starts_with('/') {
            let path = &after[..after.floor_char_boundary(MAX_POSSIBLE_PATH_BYTES)];
            link.push_str(&path[..url_end(path, 0)]);
        }
        self.possible_links.push(link);

        // The last label may start a sentence that lacks its space.
        if ending.starts_with(char::is_uppercase)
            && let Some((shorter, _)) = host.rsplit_once('.')
            && shorter.contains('.')
        {
            self.possible_links.push(shorter.to_owned());
        }
    }

    /// Where the last link or mail address ends.
    pub fn end(&self) -> usize {
        let link_end = self.links.last().map_or(0, |link| link.span.end);
        let email_end = self.emails.last().map_or(0, |email| email.end);

        link_end.max(email_end)
    }
}

pub(super) fn find(text: &str) -> Addresses {
    let disguised = defanged::find(text);
    let mut found = Addresses::default();

    let mut from = 0;
    for range in disguised.ranges() {
        find_plain(&text[..range.start], from, &mut found);
        from = range.end;
    }
    find_plain(text, from, &mut found);

    found.links.extend(disguised.links);
    found.links.sort_by_key(|link| link.span.start);
    found.emails.extend(disguised.emails);
    found.emails.sort_by_key(|email| email.start);
    found.possible_links.extend(disguised.possible_links);

    found
}

/// Adds the addresses with plain dots between `from` and the end of `text`.
fn find_plain(text: &str, from: usize, found: &mut Addresses) {
    let mut finder = Finder {
        text,
        start: from,
        read_up_to: from,
        found,
    };

    // Every address has a dot or a colon, and these can be searched for fast.
    for distance in memchr::memchr2_iter(b'.', b':', &text.as_bytes()[from..]) {
        let at = from + distance;
        if at < finder.read_up_to {
            continue;
        }

        let rest = &text[at..];
        if rest.starts_with("://") {
            finder.read_up_to = finder.read_with_scheme(at);
        } else if rest.starts_with('.') && rest[1..].starts_with(char::is_alphanumeric) {
            finder.read_up_to = finder.read_without_scheme(at);
        }
    }
}

/// Reads the value of a field that should hold one URL.
pub(crate) fn parse_address(value: &str) -> Option<Link> {
    if value.is_empty() {
        return None;
    }

    sole_link(&Canvas::of(value).text, Syntax::Field)
}

/// The link in a place meant for one URL, even with litter around it.
pub(super) fn sole_link(text: &str, syntax: Syntax) -> Option<Link> {
    if let Some(link) = Link::parse(text, syntax) {
        return Some(link);
    }

    let mut links = find(text).links.into_iter();
    let mut link =
        links.find(|link| link.syntax == Syntax::Bare || link.span.len() == text.len())?;
    link.syntax = syntax;

    Some(link)
}

/// Each `read_` method looks at what surrounds one dot or colon, and returns how far it has read.
struct Finder<'a> {
    text: &'a str,
    /// Where the stretch to be searched starts.
    start: usize,
    /// No scheme or host starts before this offset, which keeps the search linear.
    read_up_to: usize,
    found: &'a mut Addresses,
}

impl Finder<'_> {
    fn read_with_scheme(&mut self, colon: usize) -> usize {
        let end = url_end(self.text, colon + "://".len());

        if let Some(distance) = scheme_start(&self.text[self.read_up_to..colon]) {
            self.add_link(self.read_up_to + distance..end, Syntax::Bare);
        }

        end
    }

    fn read_without_scheme(&mut self, dot: usize) -> usize {
        let Range { start, end } = self.host_around(dot);
        let before = &self.text[..start];
        let host = &self.text[start..end];
        let after = &self.text[end..];

        // In "thanks.http://…" the last label is a scheme, which is left for the colon to find.
        if after.starts_with("://") {
            let last_dot = dot + self.text[dot..end].rfind('.').unwrap_or(0);
            return last_dot + 1;
        }

        let lacks_first_label = start == dot;
        let is_mailbox = after.starts_with('@');
        if lacks_first_label || is_mailbox {
            return end.max(dot + 1);
        }
        if is_name_in_code(before, host, after) {
            self.found.add_possible_link(host, after);
            return end.max(dot + 1);
        }

        if let Some(before_at_sign) = before.strip_suffix('@') {
            self.add_email(before_at_sign, end);
            return end;
        }

        if is_in_path(before) {
            return end;
        }
        let Some(syntax) = schemeless_syntax(Candidate {
            before,
            host,
            after,
        }) else {
            self.found.add_possible_link(host, after);
            return end;
        };

        let link_end = if after.starts_with('/') {
            url_end(self.text, end)
        } else {
            end
        };
        self.add_link(start..link_end, syntax);

        link_end
    }

    /// The range of what could be a host name whose first dot is at `dot`.
    fn host_around(&self, dot: usize) -> Range<usize> {
        // Scripts without spaces run straight into an address, so a label takes only ASCII, and
        // Cyrillic where the label after the dot is in Cyrillic.
        let is_cyrillic = self.text[dot + 1..].starts_with(|c| matches!(c, 'а'..='я'));
        let is_in_label = |c: char| {
            c.is_ascii_alphanumeric() || c == '-' || (is_cyrillic && matches!(c, 'А'..='я'))
        };

        let before_host = self.text[self.read_up_to..dot].trim_end_matches(is_in_label);
        let start = self.read_up_to + before_host.len();

        let labels = dotted_labels(&self.text[dot..], is_in_label);
        let end = dot + without_next_sentence(labels).len();

        start..end
    }

    fn add_link(&mut self, span: Range<usize>, syntax: Syntax) {
        if let Some(mut link) = Link::parse(&self.text[span.clone()], syntax) {
            link.span = span;
            self.found.links.push(link);
        }
    }

    /// Adds the mail address that ends at `end`, if the text before its `@` ends in a mailbox.
    fn add_email(&mut self, before_at_sign: &str, end: usize) {
        // The mailbox may hold dots that have been read, but no part of another address.
        let earliest = self.found.end().max(self.start);
        let unclaimed = before_at_sign.get(earliest..).unwrap_or_default();
        let start = earliest + unclaimed.trim_end_matches(is_in_mailbox).len();

        if start < before_at_sign.len() {
            self.found.emails.push(start..end);
        }
    }
}

pub(super) fn is_in_mailbox(character: char) -> bool {
    character.is_ascii_alphanumeric() || "._+-".contains(character)
}

/// Where the web scheme that `text` ends in starts.
pub(super) fn scheme_start(text: &str) -> Option<usize> {
    SCHEME_LENGTHS
        .into_iter()
        .filter_map(|length| text.len().checked_sub(length))
        .find(|&start| text.get(start..).is_some_and(is_web_scheme))
}

/// The start of `text`, for as long as it is labels with single dots between them.
fn dotted_labels(text: &str, is_in_label: impl Fn(char) -> bool) -> &str {
    let mut end = text.len();
    let mut follows_dot = false;

    for (at, character) in text.char_indices() {
        let is_dot = character == '.';
        let belongs = is_in_label(character) || (is_dot && !follows_dot);
        if !belongs {
            end = at;
            break;
        }
        follows_dot = is_dot;
    }

    text[..end].trim_end_matches(['.', '-'])
}

/// Drops the last label where it starts a sentence that lacks its space: "example.com.Thanks".
fn without_next_sentence(labels: &str) -> &str {
    match labels.rsplit_once('.') {
        Some((host, last)) if host.ends_with(".com") && last.len() > MAX_BYTES_AFTER_COM => host,
        _ => labels,
    }
}

/// Whether what looks like a host is part of `my_file.io`, `a.top_level` or `stack.top()`.
fn is_name_in_code(before: &str, host: &str, after: &str) -> bool {
    // An underscore with no word on its other side is Markdown's emphasis.
    let continues_name = before.ends_with('_')
        && before
            .trim_end_matches('_')
            .ends_with(char::is_alphanumeric);
    let name_continues = after
        .strip_prefix('_')
        .is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
    let is_call = after.starts_with('(') && !host.ends_with(".com");

    continues_name || name_continues || is_call
}

/// Whether what follows `before` is a part of a file's path. " //" starts a URL without a scheme.
fn is_in_path(before: &str) -> bool {
    before.ends_with(['/', '\\']) && !before.ends_with(" //")
}

/// What sort of link a host without a scheme is, if any.
fn schemeless_syntax(candidate: Candidate) -> Option<Syntax> {
    let Candidate { host, after, .. } = candidate;

    let prefix = host.get(.."www.".len());
    if prefix.is_some_and(|prefix| prefix.eq_ignore_ascii_case("www.")) {
        return Some(Syntax::Bare);
    }

    if !after.starts_with('/') {
        return candidate.is_domain().then_some(Syntax::Mention);
    }

    let ending = host.rsplit('.').next()?;
    let is_country_code = ending.len() == COUNTRY_CODE_BYTES;
    let is_cased_like_host = endings::is_cased_like_ending(ending) || is_country_code;

    (is_cased_like_host && !FILE_ENDINGS.has(ending)).then_some(Syntax::Bare)
}

/// Where a URL ends, given where its host or path starts: at white space, a bracket that it did not
/// open or the next URL, less trailing punctuation.
pub(super) fn url_end(text: &str, from: usize) -> usize {
    let rest = &text[from..];
    let mut length = rest.len();
    let mut depth = 0;
    let mut in_host = true;

    for (at, character) in rest.char_indices() {
        match character {
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            '/' | '?' | '#' | '\\' => in_host = false,
            _ => {}
        }

        let after = &rest[at + character.len_utf8()..];
        let is_end = if in_host {
            ends_host(character, after)
        } else {
            ends_url(character, after)
        };
        if depth < 0 || is_end {
            length = at;
            break;
        }
    }

    from + rest[..length].trim_end_matches(TRAILING_PUNCTUATION).len()
}

/// Whether `character` ends a URL that has not got past its host.
fn ends_host(character: char, after: &str) -> bool {
    // A browser reads the ideographic full stop as a dot.
    if character == '。' && after.starts_with(|c: char| c.is_ascii_lowercase()) {
        return false;
    }

    ",;!'&*~{}(=+".contains(character) || ends_url(character, after)
}

/// Whether `character` ends a URL wherever it stands.
fn ends_url(character: char, after: &str) -> bool {
    let is_delimiter = character.is_whitespace() || "<>\"`|".contains(character);
    let precedes_next_url = matches!(character, ',' | ';') && after.starts_with("http");
    // Beyond ASCII only letters with case count, since Chinese follows a URL with no space.
    let is_foreign =
        !(character.is_ascii() || character.is_lowercase() || character.is_uppercase());

    is_delimiter || precedes_next_url || is_foreign
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(text: &str) -> Vec<&str> {
        let ranges = find(text).ranges();

        ranges.into_iter().map(|range| &text[range]).collect()
    }

    #[test]
    fn a_url_keeps_its_own_brackets_and_not_those_around_it() {
        assert_eq!(found("(see http://a.org/x_(y))."), ["http://a.org/x_(y)"]);
    }

    #[test]
    fn a_mail_address_keeps_the_dots_of_its_mailbox() {
        assert_eq!(
            found("ask jo.b+x@example.com or b.org"),
            ["jo.b+x@example.com", "b.org"]
        );
    }
}
