//! A link and what its URL says.

use std::iter;
use std::ops::Range;

use crate::lexicon::{self, LinkedDomain, Standing};

const MAX_HOST_BYTES: usize = 300;
/// `hxxp` is how a link is written so that it cannot be clicked.
const WEB_SCHEMES: [&str; 5] = ["http", "https", "ftp", "hxxp", "hxxps"];
/// Reserved for examples. It counts as a public suffix, so that a link made up for a trial is
/// judged like a real one.
const EXAMPLE_SUFFIX: &[u8] = b"example";

/// How a link was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Html,
    Markdown,
    BbCode,
    Image,
    /// A plain URL that starts with a scheme or `www.`, or has a path.
    Bare,
    /// A plain domain name, such as `example.com`.
    Mention,
    /// The value of `url` or `author.url`.
    Field,
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    /// In lower-case ASCII, without a leading `www.`.
    pub host: String,
    /// Everything after the host and port.
    pub path: String,
    pub syntax: Syntax,
    /// The anchor text, or the URL itself when written bare, as a range of the visible text.
    pub span: Range<usize>,
    pub in_code: bool,
    pub is_ip: bool,
    pub is_https: bool,
    /// Whether the host ends in something on the Public Suffix List, or in `.example`.
    pub has_known_suffix: bool,
    pub standing: Standing,
    /// Where the registrable domain starts in `host`.
    domain_start: usize,
    /// Where the public suffix starts in `host`.
    suffix_start: usize,
}

impl Link {
    /// Reads a URL as a browser would. Relative URLs and other schemes than the web's are no links.
    pub fn parse(url: &str, syntax: Syntax) -> Option<Self> {
        let url = url.trim_matches(|c: char| c.is_whitespace() || "\"'\\<>“”".contains(c));
        let (scheme, rest) = split_scheme(url)?;

        let path_start = rest.find(['/', '\\', '?', '#', ' ', '"']);
        let (authority, path) = rest.split_at(path_start.unwrap_or(rest.len()));
        let host = Host::parse(authority)?;

        // With no scheme, this could as well be a file name, a word or a mail address.
        if scheme == Scheme::Missing {
            let is_domain = host.has_known_suffix && host.name.contains('.');
            if !is_domain || authority.contains('@') {
                return None;
            }
        }

        let standing = lexicon::standing(LinkedDomain {
            name: &host.name[host.domain_start..],
            suffix: &host.name[host.suffix_start..],
            has_private_suffix: host.has_private_suffix,
            is_cited: syntax != Syntax::Field,
        });

        Some(Self {
            host: host.name,
            path: path.to_owned(),
            syntax,
            span: 0..0,
            in_code: false,
            is_ip: host.is_ip,
            is_https: scheme == Scheme::Https,
            has_known_suffix: host.has_known_suffix,
            standing,
            domain_start: host.domain_start,
            suffix_start: host.suffix_start,
        })
    }

    /// The registrable domain: `example.co.uk` for `docs.example.co.uk`.
    pub fn domain(&self) -> &str {
        &self.host[self.domain_start..]
    }

    /// The public suffix: `co.uk`.
    pub fn suffix(&self) -> &str {
        &self.host[self.suffix_start..]
    }

    /// The host without its suffix: `docs.example`.
    pub fn stem(&self) -> &str {
        self.host[..self.suffix_start].trim_end_matches('.')
    }

    /// The label that the owner chose: `example`, or `alice` for a page on a shared host.
    pub fn label(&self) -> &str {
        let mut labels = self.stem().rsplit('.');
        let registered = labels.next().unwrap_or_default();

        if self.standing == Standing::Shared && lexicon::is_shared_host(self.domain()) {
            labels.next().unwrap_or(registered)
        } else {
            registered
        }
    }

    /// The link as evidence shows it: `bit.ly/scam`.
    pub fn host_and_path(&self) -> String {
        format!("{}{}", self.host, self.path)
    }

    pub fn subdomain_count(&self) -> usize {
        self.host[..self.domain_start].matches('.').count()
    }

    /// Whether it was written in markup that shows other text than the URL.
    pub fn has_anchor(&self) -> bool {
        matches!(
            self.syntax,
            Syntax::Html | Syntax::Markdown | Syntax::BbCode
        )
    }

    /// Whether this is at or under `entry`, a host with an optional path such as `bit.ly/scam`.
    pub fn is_under(&self, entry: &Link) -> bool {
        let is_under_host = self
            .host
            .strip_suffix(&entry.host)
            .is_some_and(|subdomains| subdomains.is_empty() || subdomains.ends_with('.'));
        if !is_under_host {
            return false;
        }

        let entry_segments = path_segments(&entry.path);
        entry_segments.is_empty() || path_segments(&self.path).starts_with(&entry_segments)
    }
}

/// A host and each domain above it.
pub(crate) fn with_parents(host: &str) -> impl Iterator<Item = &str> {
    iter::successors(Some(host), |host| {
        host.split_once('.').map(|(_, parent)| parent)
    })
}

/// Whether `name`, in lower case, is a whole public suffix.
pub(super) fn is_public_suffix(name: &str) -> bool {
    psl::suffix(name.as_bytes())
        .is_some_and(|suffix| is_known(suffix) && suffix.as_bytes().len() == name.len())
}

fn is_known(suffix: psl::Suffix) -> bool {
    suffix.is_known() || suffix.as_bytes() == EXAMPLE_SUFFIX
}

pub(super) fn is_web_scheme(scheme: &str) -> bool {
    WEB_SCHEMES
        .iter()
        .any(|known| scheme.eq_ignore_ascii_case(known))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scheme {
    Https,
    /// Another of the web's schemes, or a leading `//`.
    Other,
    Missing,
}

/// The scheme, and what follows it and its slashes. `None` if the scheme is not the web's.
fn split_scheme(url: &str) -> Option<(Scheme, &str)> {
    let (scheme, rest) = match url.split_once(':') {
        Some((name, rest)) if name.eq_ignore_ascii_case("https") => (Scheme::Https, rest),
        Some((name, rest)) if is_web_scheme(name) => (Scheme::Other, rest),
        Some((name, _)) if name.bytes().all(|byte| byte.is_ascii_alphabetic()) => return None,
        _ if url.starts_with("//") => (Scheme::Other, url),
        _ => return Some((Scheme::Missing, url)),
    };

    // Browsers accept any number of slashes, leaning either way.
    Some((scheme, rest.trim_start_matches(['/', '\\'])))
}

/// A host, and how the Public Suffix List divides it.
struct Host {
    name: String,
    is_ip: bool,
    has_known_suffix: bool,
    has_private_suffix: bool,
    domain_start: usize,
    suffix_start: usize,
}

impl Host {
    /// Reads the host in `user:password@host:port`.
    fn parse(authority: &str) -> Option<Self> {
        let host_and_port = authority.rsplit('@').next()?;
        let written = without_port(host_and_port).trim_end_matches('.');
        if written.len() > MAX_HOST_BYTES {
            return None;
        }

        // Browsers skip these inside a URL.
        let cleaned = written.replace(['\t', '\n'], "");

        match url::Host::parse(&cleaned).ok()? {
            url::Host::Domain(name) if name.split('.').any(str::is_empty) => None,
            url::Host::Domain(name) => Some(Self::of_domain(without_www(name))),
            ip => Some(Self::of_ip(ip.to_string())),
        }
    }

    fn of_domain(name: String) -> Self {
        let suffix = psl::suffix(name.as_bytes());
        let has_known_suffix = suffix.is_some_and(is_known);
        let has_private_suffix = suffix.and_then(|suffix| suffix.typ()) == Some(psl::Type::Private);
        let suffix_start = name.len() - suffix.map_or(0, |suffix| suffix.as_bytes().len());

        // The registrable domain is the suffix and one label more.
        let stem = &name[..suffix_start.saturating_sub(".".len())];
        let domain_start = stem.rfind('.').map_or(0, |dot| dot + 1);

        Self {
            name,
            is_ip: false,
            has_known_suffix,
            has_private_suffix,
            domain_start,
            suffix_start,
        }
    }

    /// An IP address is its own domain, and has no suffix.
    fn of_ip(name: String) -> Self {
        Self {
            is_ip: true,
            has_known_suffix: false,
            has_private_suffix: false,
            domain_start: 0,
            suffix_start: name.len(),
            name,
        }
    }
}

fn without_port(host_and_port: &str) -> &str {
    // An IPv6 address has colons of its own, inside brackets.
    let end = match host_and_port.find(']') {
        Some(bracket) => bracket + 1,
        None => host_and_port.find(':').unwrap_or(host_and_port.len()),
    };

    &host_and_port[..end]
}

/// Drops a leading `www.`, unless it is part of the domain itself, as in `www.com`.
fn without_www(name: String) -> String {
    match name.strip_prefix("www.") {
        Some(rest) if rest.contains('.') => rest.to_owned(),
        _ => name,
    }
}

/// The parts of a path and query as a server would see them, whatever their spelling.
fn path_segments(path: &str) -> Vec<String> {
    let path = percent_encoding::percent_decode_str(path)
        .decode_utf8_lossy()
        .to_lowercase();

    let mut segments = Vec::new();
    for segment in path.split(['/', '\\', '?', '&', '#', ' ', '"']) {
        match segment {
            "" | "." => {}
            ".." => {
                segments.pop();
            }
            _ => segments.push(segment.to_owned()),
        }
    }

    segments
}

#[cfg(test)]
mod tests {
    use super::*;

    fn link(url: &str) -> Link {
        Link::parse(url, Syntax::Bare).unwrap()
    }

    #[test]
    fn a_host_is_divided_at_its_public_suffix() {
        let link = link("HTTPS://jo@www.Docs.Example.co.uk:8080/a?b");

        assert!(link.is_https);
        assert_eq!(link.host_and_path(), "docs.example.co.uk/a?b");
        assert_eq!(link.domain(), "example.co.uk");
        assert_eq!(link.suffix(), "co.uk");
        assert_eq!(link.stem(), "docs.example");
        assert_eq!(link.label(), "example");
        assert_eq!(link.subdomain_count(), 1);
    }

    #[test]
    fn other_schemes_and_relative_urls_are_no_links() {
        for url in [
            "mailto:jo@a.org",
            "jo@a.org",
            "/a.org",
            "#top",
            "index.html",
        ] {
            assert!(Link::parse(url, Syntax::Html).is_none(), "{url}");
        }
    }

    #[test]
    fn a_link_is_under_an_entry_however_its_path_is_spelled() {
        let entry = link("a.org/scam");

        for url in ["x.a.org/scam/1", "a.org/%53cam", "a.org/x/../scam?y"] {
            assert!(link(url).is_under(&entry), "{url}");
        }
        for url in ["xa.org/scam", "a.org/scampi", "a.org"] {
            assert!(!link(url).is_under(&entry), "{url}");
        }
    }
}
