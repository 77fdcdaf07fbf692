//! One list, compiled so that a submission can be compared with it quickly.

use std::net::IpAddr;
use std::ops::Range;

use foldhash::{HashMap, HashSet};
use ipnet::IpNet;

use super::entry::{EntryType, ListEntry};
use super::patterns::Patterns;
use crate::document::Document;
use crate::phrases::Phrases;
use crate::policy::InvalidPolicy;
use crate::signal::quote;
use crate::submission::canonical_email;
use crate::text::{self, Link, Syntax, Text};

const MAX_VALUE_BYTES: usize = 500;
/// Searching again after each match can be quadratic, so a pattern's matches are bounded.
const MAX_PATTERN_MATCHES: usize = 50;

/// Each `match_` method returns the evidence for the first entry that matches.
#[derive(Debug, Default)]
pub(super) struct Matcher {
    phrases: Option<Phrases>,
    pub patterns: Patterns,
    /// As [`name_key`] gives them.
    names: HashSet<String>,
    /// By host.
    domains: HashMap<String, Vec<Link>>,
    /// In canonical form.
    emails: HashSet<String>,
    authors: HashSet<String>,
    accounts: HashSet<String>,
    ip_ranges: Vec<IpNet>,
}

impl Matcher {
    /// Compiles the entries of one list.
    ///
    /// # Errors
    ///
    /// Fails if an entry's value is not valid for its type.
    pub fn new<'a>(entries: impl Iterator<Item = &'a ListEntry>) -> Result<Self, InvalidPolicy> {
        let mut matcher = Self::default();
        let mut phrases = Vec::new();
        let mut patterns = Vec::new();

        for entry in entries {
            let value = one_line(&entry.value)?;

            match entry.entry_type {
                EntryType::Phrase => phrases.push(parse_phrase(value)?),
                EntryType::Pattern => patterns.push(value),
                EntryType::Name => {
                    matcher.names.insert(name_key(&Text::parse(value)));
                }
                EntryType::Domain => {
                    let link = parse_domain(value)?;
                    let on_same_host = matcher.domains.entry(link.host.clone()).or_default();
                    on_same_host.push(link);
                }
                EntryType::Email => {
                    matcher.emails.insert(parse_email(value)?);
                }
                EntryType::Author => {
                    matcher.authors.insert(value.to_owned());
                }
                EntryType::Account => {
                    matcher.accounts.insert(value.to_owned());
                }
                EntryType::Address => matcher.ip_ranges.push(parse_ip_range(value)?),
            }
        }

        if !phrases.is_empty() {
            matcher.phrases = Some(Phrases::new(phrases));
        }
        matcher.patterns = Patterns::new(&patterns).map_err(invalid_value)?;

        Ok(matcher)
    }

    pub fn has_name(&self, name: &Text) -> bool {
        !self.names.is_empty() && !name.visible.is_empty() && self.names.contains(&name_key(name))
    }

    /// The entry that `link` is at or under, trying the longest host first.
    pub fn domain_entry(&self, link: &Link) -> Option<&Link> {
        if self.domains.is_empty() {
            return None;
        }

        text::with_parents(&link.host)
            .filter_map(|host| self.domains.get(host))
            .flatten()
            .find(|entry| link.is_under(entry))
    }

    /// The entry for a domain that `text` names in a way that is not otherwise taken for a link.
    pub fn named_domain_entry(&self, text: &Text) -> Option<&Link> {
        if self.domains.is_empty() {
            return None;
        }

        text.possible_links()
            .find_map(|link| self.domain_entry(&link))
    }

    /// The ranges of the visible text that a phrase or a pattern matches.
    pub fn matching_ranges(&self, text: &Text) -> Vec<Range<usize>> {
        let mut ranges = Vec::new();

        if let Some(phrases) = &self.phrases {
            ranges.extend(phrases.find(text).map(|found| found.visible));
        }
        for pattern in self.patterns.candidates(&text.visible) {
            let matches = pattern.find_iter(&text.visible);
            ranges.extend(matches.take(MAX_PATTERN_MATCHES).map(|found| found.range()));
        }

        ranges
    }

    /// Matches what the visitor cannot simply type: the author, the account and the IP address.
    pub fn match_identity(&self, document: &Document) -> Option<String> {
        let submission = document.submission;

        if self.authors.contains(&submission.author.id) {
            return Some(format!("the author {}", quote(&submission.author.id)));
        }
        if self.accounts.contains(&submission.account) {
            return Some(format!("the account {}", quote(&submission.account)));
        }

        let ip = submission.ip()?;
        let is_listed = self.ip_ranges.iter().any(|range| range.contains(&ip));

        is_listed.then(|| "the visitor's address".to_owned())
    }

    /// Matches the author's mail address, as a whole or by its domain.
    pub fn match_email(&self, document: &Document) -> Option<String> {
        if self.emails.is_empty() && self.domains.is_empty() {
            return None;
        }

        let email = canonical_email(&document.submission.author.email)?;
        let is_listed = self.emails.contains(&email) || self.has_domain_of(&email);

        is_listed.then(|| format!("the mail address {}", quote(&email)))
    }

    fn has_domain_of(&self, email: &str) -> bool {
        let domain = email.rsplit('@').next().and_then(link_to_host);

        domain.is_some_and(|domain| self.domain_entry(&domain).is_some())
    }

    /// Matches names, and then phrases and patterns field by field.
    pub fn match_text(&self, document: &Document) -> Option<String> {
        if let Some(name) = document.names().find(|name| self.has_name(name)) {
            return Some(format!("the name {}", quote(&name.visible)));
        }

        document
            .texts()
            .find_map(|text| self.match_phrase(text).or_else(|| self.match_pattern(text)))
    }

    fn match_phrase(&self, text: &Text) -> Option<String> {
        let found = self.phrases.as_ref()?.find(text).next()?;

        Some(format!("the phrase {}", quote(found.phrase)))
    }

    fn match_pattern(&self, text: &Text) -> Option<String> {
        let mut candidates = self.patterns.candidates(&text.visible);
        let pattern = candidates.find(|pattern| pattern.is_match(&text.visible))?;

        Some(format!("the pattern {}", quote(pattern.as_str())))
    }
}

fn invalid_value(reason: impl ToString) -> InvalidPolicy {
    InvalidPolicy::new("value", reason.to_string())
}

/// The value without the white space around it, if it has the shape that every type requires.
fn one_line(value: &str) -> Result<&str, InvalidPolicy> {
    let value = value.trim();

    if value.is_empty() || value.len() > MAX_VALUE_BYTES || value.contains(char::is_control) {
        let reason = format!("must be one line of 1 to {MAX_VALUE_BYTES} bytes");
        return Err(invalid_value(reason));
    }

    Ok(value)
}

fn parse_phrase(value: &str) -> Result<&str, InvalidPolicy> {
    if text::fold(value).is_empty() {
        return Err(invalid_value("holds no word"));
    }

    Ok(value)
}

fn parse_domain(value: &str) -> Result<Link, InvalidPolicy> {
    Link::parse(value, Syntax::Field)
        .or_else(|| link_to_host(value))
        .or_else(|| text::parse_address(value))
        .ok_or_else(|| invalid_value("is not a domain or a link"))
}

/// Reads text that is known to start with a host, so that its ending need not be a public suffix.
fn link_to_host(host: &str) -> Option<Link> {
    text::parse_address(&format!("//{host}"))
}

fn parse_email(value: &str) -> Result<String, InvalidPolicy> {
    canonical_email(value).ok_or_else(|| invalid_value("is not a mail address"))
}

fn parse_ip_range(value: &str) -> Result<IpNet, InvalidPolicy> {
    if let Ok(range) = value.parse::<IpNet>() {
        Ok(range)
    } else if let Ok(ip) = value.parse::<IpAddr>() {
        Ok(ip.to_canonical().into())
    } else {
        Err(invalid_value("is not an IP address or range"))
    }
}

/// A name's words and links, so that an allowed name cannot carry a link in with it.
fn name_key(name: &Text) -> String {
    // A name without words, such as one of emoji, is compared as it is written.
    let words = if name.words.is_empty() {
        name.visible.trim()
    } else {
        &name.folded
    };

    let mut key = words.replace('\n', " ");
    for link in &name.links {
        key.push(' ');
        key.push_str(&link.host);
        key.push_str(&link.path);
    }

    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_keyed_by_its_folded_words_and_its_links() {
        let key = |name| name_key(&Text::parse(name));

        assert_eq!(key("Dr. Zoë OAK"), "dr zoe oak");
        assert_eq!(key("[Zoë Oak](http://a.org/x)"), "zoe oak a.org/x");
    }

    #[test]
    fn a_single_ip_is_a_range_of_one_in_canonical_form() {
        let range = parse_ip_range("::ffff:192.0.2.7").unwrap();

        assert_eq!(range.to_string(), "192.0.2.7/32");
    }
}
