//! A site's allow and deny lists.

use std::net::IpAddr;

use foldhash::{HashMap, HashSet};
use ipnet::IpNet;
use regex::{RegexSet, RegexSetBuilder};
use serde::{Deserialize, Serialize};

use crate::document::Document;
use crate::phrases::Phrases;
use crate::policy::{InvalidPolicy, Profile};
use crate::signal::{Finding, SignalId, quote};
use crate::submission::canonical_email;
use crate::text::{self, Link, Text};

const LONGEST_VALUE: usize = 500;
/// The most memory that one list's compiled patterns may take.
const PATTERN_BYTES: usize = 8 << 20;

/// Which list an entry is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum List {
    /// An author, account or address range passes outright. Anyone can type the rest, so allowing one of
    /// those only silences the signals that it raised.
    Allow,
    /// A match blocks, or flags where the kind may not block.
    Deny,
}

/// What a list entry is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EntryType {
    /// Whole words in any field, through any disguise.
    Phrase,
    /// A regular expression, against the visible text of any field, ignoring case.
    Pattern,
    /// A person's or organisation's whole name.
    Name,
    /// A domain with its subdomains, or a link such as `bit.ly/scam`; also the domain of the mail address.
    Domain,
    /// A mail address, in canonical form.
    Email,
    /// `author.id`.
    Author,
    /// `account`.
    Account,
    /// An IP address or a range such as `192.0.2.0/24`.
    Address,
}

/// One line of an allow or deny list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ListEntry {
    /// Which list it is on.
    pub list: List,
    /// What it is compared with. Serialised as `type`.
    #[serde(rename = "type")]
    pub entry_type: EntryType,
    /// The phrase, pattern, name, domain or id.
    pub value: String,
}

impl ListEntry {
    /// An entry, not yet checked.
    pub fn new(list: List, entry_type: EntryType, value: impl Into<String>) -> Self {
        Self {
            list,
            entry_type,
            value: value.into(),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Lists {
    allowed: Matcher,
    denied: Matcher,
}

#[derive(Debug, Default)]
struct Matcher {
    phrases: Option<Phrases>,
    patterns: Option<RegexSet>,
    /// All the patterns as one, to find where they match.
    any_pattern: Option<regex::Regex>,
    names: HashSet<String>,
    /// By host.
    domains: HashMap<String, Vec<Link>>,
    emails: HashSet<String>,
    authors: HashSet<String>,
    accounts: HashSet<String>,
    ranges: Vec<IpNet>,
}

impl Lists {
    pub fn new(entries: &[ListEntry]) -> Result<Self, InvalidPolicy> {
        let matcher = |list| Matcher::new(entries.iter().filter(|entry| entry.list == list));
        Ok(Self {
            allowed: matcher(List::Allow)?,
            denied: matcher(List::Deny)?,
        })
    }

    /// Takes allowed names and links out of the document, so that nothing is raised by them.
    pub fn remove_allowed(&self, document: &mut Document) {
        let allowed = &self.allowed;
        if allowed.has_name(&document.author_name) {
            document.author_name = Text::default();
        }
        if document.profile == Profile::Name && allowed.has_name(&document.title) {
            document.title = Text::default();
        }
        // A narrower deny entry still counts under an allowed domain.
        let stays = |link: &Link| {
            allowed.domain_entry(link).is_none() || self.denied.domain_entry(link).is_some()
        };
        for text in [
            &mut document.title,
            &mut document.content,
            &mut document.author_name,
        ] {
            text.links.retain(stays);
        }
        document.url.take_if(|link| !stays(link));
        document.author_url.take_if(|link| !stays(link));
    }

    /// Marks the words of allowed phrases and patterns as quoted, which the rules pass over as they do code.
    pub fn excuse_allowed(&self, document: &mut Document) {
        for text in [
            &mut document.title,
            &mut document.content,
            &mut document.author_name,
        ] {
            let phrases = self
                .allowed
                .phrases
                .iter()
                .flat_map(|phrases| phrases.find(text))
                .map(|found| found.visible);
            let patterns = self
                .allowed
                .any_pattern
                .iter()
                .flat_map(|pattern| pattern.find_iter(&text.visible));
            // Searching again after each match can be quadratic, so the number of matches is bounded.
            let ranges = phrases
                .chain(patterns.take(50).map(|found| found.range()))
                .collect();
            text.excuse(ranges);
        }
    }

    pub fn check(&self, document: &Document, findings: &mut Vec<Finding>) {
        if self.allowed.email_entry(document).is_some() {
            findings.retain(|finding| !finding.id.as_str().ends_with("_email"));
        }
        findings.extend(
            self.allowed
                .identity_entry(document)
                .map(|entry| Finding::new(SignalId::Allowed, entry)),
        );
        let denied = &self.denied;
        let entry = denied
            .identity_entry(document)
            .or_else(|| denied.email_entry(document));
        findings.extend(
            entry
                .or_else(|| denied.text_entry(document))
                .map(|entry| Finding::new(SignalId::Denied, entry)),
        );
        if let Some(entry) = document
            .all_links()
            .find_map(|link| denied.domain_entry(link))
        {
            findings.retain(|finding| finding.id != SignalId::KnownSpamDomain);
            findings.push(Finding::new(
                SignalId::KnownSpamDomain,
                quote(&format!("{}{}", entry.host, entry.path)),
            ));
        }
    }
}

impl Matcher {
    fn new<'a>(entries: impl Iterator<Item = &'a ListEntry>) -> Result<Self, InvalidPolicy> {
        let invalid = |reason: &dyn ToString| InvalidPolicy::new("value", reason.to_string());
        let mut matcher = Self::default();
        let (mut phrases, mut patterns) = (Vec::new(), Vec::new());
        for entry in entries {
            let value = entry.value.trim();
            if value.is_empty() || value.len() > LONGEST_VALUE || value.contains(char::is_control) {
                return Err(invalid(&format!(
                    "must be one line of 1 to {LONGEST_VALUE} bytes"
                )));
            }
            match entry.entry_type {
                EntryType::Phrase if text::fold(value).is_empty() => {
                    return Err(invalid(&"holds no word"));
                }
                EntryType::Phrase => phrases.push(value),
                EntryType::Pattern => patterns.push(value),
                EntryType::Name => drop(matcher.names.insert(name_key(&Text::parse(value)))),
                EntryType::Domain => {
                    let link = Link::parse(value, text::Syntax::Field)
                        .or_else(|| text::parse_address(&format!("//{value}")));
                    let link = link.ok_or_else(|| invalid(&"is not a domain or a link"))?;
                    matcher
                        .domains
                        .entry(link.host.clone())
                        .or_default()
                        .push(link);
                }
                EntryType::Email => {
                    matcher.emails.insert(
                        canonical_email(value).ok_or_else(|| invalid(&"is not a mail address"))?,
                    );
                }
                EntryType::Author => drop(matcher.authors.insert(value.to_owned())),
                EntryType::Account => drop(matcher.accounts.insert(value.to_owned())),
                EntryType::Address => {
                    let single = || {
                        value
                            .parse::<IpAddr>()
                            .ok()
                            .map(|ip| ip.to_canonical().into())
                    };
                    let range = value.parse().ok().or_else(single);
                    matcher
                        .ranges
                        .push(range.ok_or_else(|| invalid(&"is not an IP address or range"))?);
                }
            }
        }
        if !phrases.is_empty() {
            matcher.phrases = Some(Phrases::new(phrases));
        }
        if !patterns.is_empty() {
            let set = RegexSetBuilder::new(&patterns)
                .case_insensitive(true)
                .size_limit(PATTERN_BYTES)
                .build();
            let set = set.map_err(|error| invalid(&error))?;
            if set.is_match("") {
                return Err(invalid(&"matches empty text, and so everything"));
            }
            matcher.patterns = Some(set);
            matcher.any_pattern =
                regex::Regex::new(&format!("(?i)(?:{})", patterns.join(")|(?:"))).ok();
        }
        Ok(matcher)
    }

    fn has_name(&self, name: &Text) -> bool {
        !self.names.is_empty() && !name.visible.is_empty() && self.names.contains(&name_key(name))
    }

    fn domain_entry(&self, link: &Link) -> Option<&Link> {
        let hosts = text::with_parents(&link.host).filter(|_| !self.domains.is_empty());
        hosts
            .filter_map(|host| self.domains.get(host))
            .flatten()
            .find(|entry| link.is_under(entry))
    }

    fn email_entry(&self, document: &Document) -> Option<String> {
        if self.emails.is_empty() && self.domains.is_empty() {
            return None;
        }
        let email = canonical_email(&document.submission.author.email)?;
        let domain = email
            .rsplit('@')
            .next()
            .and_then(|domain| text::parse_address(&format!("//{domain}")));
        let listed = self.emails.contains(&email)
            || domain.is_some_and(|domain| self.domain_entry(&domain).is_some());
        listed.then(|| format!("the mail address {}", quote(&email)))
    }

    /// The entries that the visitor cannot simply type.
    fn identity_entry(&self, document: &Document) -> Option<String> {
        let submission = document.submission;
        let range = || {
            submission
                .ip()
                .and_then(|ip| self.ranges.iter().find(|range| range.contains(&ip)))
        };
        if self.authors.contains(&submission.author.id) {
            Some(format!("the author {}", quote(&submission.author.id)))
        } else if self.accounts.contains(&submission.account) {
            Some(format!("the account {}", quote(&submission.account)))
        } else {
            range().map(|_| "the visitor's address".to_owned())
        }
    }

    fn text_entry(&self, document: &Document) -> Option<String> {
        let name = document
            .names()
            .find(|name| self.has_name(name))
            .map(|name| format!("the name {}", quote(&name.visible)));
        let phrase = |text| {
            self.phrases
                .as_ref()?
                .find(text)
                .next()
                .map(|found| format!("the phrase {}", quote(found.phrase)))
        };
        let pattern = |text: &Text| {
            let patterns = self.patterns.as_ref()?;
            let index = patterns.matches(&text.visible).into_iter().next()?;
            Some(format!(
                "the pattern {}",
                quote(&patterns.patterns()[index])
            ))
        };
        name.or_else(|| {
            document
                .texts()
                .find_map(|text| phrase(text).or_else(|| pattern(text)))
        })
    }
}

/// A name's words and links, so that an allowed name cannot carry a link in with it.
fn name_key(name: &Text) -> String {
    let links = name
        .links
        .iter()
        .flat_map(|link| [" ", &link.host, &link.path]);
    let words = if name.words.is_empty() {
        name.visible.trim()
    } else {
        &name.folded
    };
    words.replace('\n', " ") + &links.collect::<String>()
}
