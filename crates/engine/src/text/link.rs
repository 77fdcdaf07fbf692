//! A link and what its address says.

use std::ops::Range;

use url::Host;

use crate::lexicon::{self, Standing};

const LONGEST_HOST: usize = 300;

/// How a link was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Html,
    Markdown,
    BbCode,
    Image,
    /// A plain address that starts with a scheme or `www.`.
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
    /// The anchor text, or the address itself when written bare, as a range of the visible text.
    pub span: Range<usize>,
    pub in_code: bool,
    pub is_ip: bool,
    pub is_https: bool,
    pub has_known_suffix: bool,
    pub standing: Standing,
    domain_start: usize,
    suffix_start: usize,
}

impl Link {
    /// Reads an address as a browser would. Relative addresses and other schemes than the web's are no links.
    pub fn parse(address: &str, syntax: Syntax) -> Option<Self> {
        let address = address.trim_matches(|c: char| c.is_whitespace() || "\"'\\<>“”".contains(c));
        let scheme = address
            .split_once(':')
            .filter(|(scheme, _)| scheme.bytes().all(|b| b.is_ascii_alphabetic()));
        let (explicit, rest) = match scheme {
            Some((scheme, rest)) if is_web_scheme(scheme) => (true, rest),
            Some(_) => return None,
            None => address
                .strip_prefix("//")
                .map_or((false, address), |rest| (true, rest)),
        };
        let rest = if explicit {
            rest.trim_start_matches(['/', '\\'])
        } else {
            rest
        };
        let (authority, path) = rest.split_at(
            rest.find(['/', '\\', '?', '#', ' ', '"'])
                .unwrap_or(rest.len()),
        );
        let (host, is_ip) = parse_host(authority)?;
        let suffix = if is_ip {
            None
        } else {
            psl::suffix(host.as_bytes())
        };
        let has_known_suffix = suffix.is_some_and(|suffix| suffix.is_known());
        let suffix_start = host.len() - suffix.map_or(0, |suffix| suffix.as_bytes().len());
        if !explicit && (authority.contains('@') || !has_known_suffix || !host.contains('.')) {
            return None;
        }
        let before_suffix = if is_ip {
            ""
        } else {
            &host[..suffix_start.saturating_sub(1)]
        };
        let domain_start = before_suffix.rfind('.').map_or(0, |dot| dot + 1);
        let private_suffix = suffix.is_some_and(|suffix| suffix.typ() == Some(psl::Type::Private));
        Some(Self {
            standing: lexicon::standing(
                &host[domain_start..],
                &host[suffix_start..],
                private_suffix,
                syntax != Syntax::Field,
            ),
            is_https: scheme.is_some_and(|(scheme, _)| scheme.eq_ignore_ascii_case("https")),
            path: path.to_owned(),
            span: 0..0,
            in_code: false,
            host,
            syntax,
            is_ip,
            has_known_suffix,
            domain_start,
            suffix_start,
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
        let shared = self.standing == Standing::Shared && lexicon::is_shared_host(self.domain());
        if shared {
            labels.next().unwrap_or(registered)
        } else {
            registered
        }
    }

    pub fn subdomain_count(&self) -> usize {
        self.host[..self.domain_start].matches('.').count()
    }

    pub fn has_anchor(&self) -> bool {
        matches!(
            self.syntax,
            Syntax::Html | Syntax::Markdown | Syntax::BbCode
        )
    }

    /// Whether this is at or under `entry`, a host with an optional path such as `bit.ly/scam`.
    pub fn is_under(&self, entry: &Link) -> bool {
        let subdomains = self.host.strip_suffix(&entry.host);
        subdomains.is_some_and(|rest| rest.is_empty() || rest.ends_with('.')) && {
            let wanted = segments(&entry.path);
            wanted.is_empty() || segments(&self.path).starts_with(&wanted)
        }
    }
}

/// The parts of a path and query as a server would see them, whatever their spelling.
fn segments(path: &str) -> Vec<String> {
    let path = percent_encoding::percent_decode_str(path)
        .decode_utf8_lossy()
        .to_lowercase();
    let mut segments = Vec::new();
    for segment in path.split(['/', '\\', '?', '&', '#', ' ', '"']) {
        match segment {
            "" | "." => {}
            ".." => drop(segments.pop()),
            _ => segments.push(segment.to_owned()),
        }
    }
    segments
}

/// A host and each domain above it.
pub(crate) fn with_parents(host: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(host), |host| {
        host.split_once('.').map(|(_, parent)| parent)
    })
}

pub(super) fn is_web_scheme(scheme: &str) -> bool {
    ["http", "https", "ftp", "hxxp", "hxxps"]
        .iter()
        .any(|known| scheme.eq_ignore_ascii_case(known))
}

fn parse_host(authority: &str) -> Option<(String, bool)> {
    let host_and_port = authority.rsplit('@').next()?;
    let end = host_and_port
        .find(']')
        .map(|at| at + 1)
        .or_else(|| host_and_port.find(':'));
    let host = host_and_port[..end.unwrap_or(host_and_port.len())].trim_end_matches('.');
    if host.len() > LONGEST_HOST {
        return None;
    }
    // Browsers skip these inside an address.
    match Host::parse(&host.replace(['\t', '\n'], "")).ok()? {
        Host::Domain(name) if name.split('.').any(str::is_empty) => None,
        Host::Domain(name) => match name.strip_prefix("www.") {
            Some(rest) if rest.contains('.') => Some((rest.to_owned(), false)),
            _ => Some((name, false)),
        },
        address => Some((address.to_string(), true)),
    }
}
