//! How many links there are, where they lead and how they are dressed.

use std::net::Ipv4Addr;
use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};

use crate::document::{Document, clip};
use crate::lexicon::{self, LINK_HOSTS, Standing, WordClass};
use crate::signal::{Finding, SignalId, quote};
use crate::text::{self, Link, Syntax};

const MOST_SUBDOMAINS: usize = 3;
/// With this many words around each link, a text is more than a carrier for its author's links.
const WORDS_PER_OWN_LINK: usize = 8;
const LONGEST_KEYWORD_ANCHOR: usize = 8;

static SUSPICIOUS_ENDINGS: LazyLock<HashSet<&str>> =
    LazyLock::new(|| lexicon::section(LINK_HOSTS, "suspicious endings").collect());
static DENIED: LazyLock<Vec<Link>> = LazyLock::new(|| {
    lexicon::section(LINK_HOSTS, "denied")
        .filter_map(text::parse_address)
        .collect()
});

type LinkTest = fn(&Link) -> bool;

pub(super) fn check(document: &Document, max_links: usize, findings: &mut Vec<Finding>) {
    if document.all_links().next().is_none() {
        return;
    }
    let rules: [(SignalId, LinkTest); 4] = [
        (SignalId::Shortener, |link| {
            link.standing == Standing::Shortener
        }),
        (SignalId::SuspiciousTld, |link| {
            SUSPICIOUS_ENDINGS.contains(link.suffix())
        }),
        (SignalId::IpHost, |link| link.is_ip && !is_local(link)),
        (SignalId::ManySubdomains, |link| {
            link.subdomain_count() > MOST_SUBDOMAINS
        }),
    ];
    for (id, fires) in rules {
        findings.extend(
            document
                .links()
                .find(|link| fires(link))
                .map(|link| Finding::new(id, quote(&link.host))),
        );
    }
    let denied = document
        .all_links()
        .find_map(|link| DENIED.iter().find(|entry| link.is_under(entry)));
    findings.extend(denied.map(|entry| {
        Finding::new(
            SignalId::KnownSpamDomain,
            quote(&format!("{}{}", entry.host, entry.path)),
        )
    }));
    findings.extend(excessive(document, max_links));
    findings.extend(keyword_anchor(document));
    findings.extend(document.links().take(12).find_map(vice_address));
    findings.extend(foreign_markup(document));
}

/// An address on the writer's own machine or network, as pasted from a log.
fn is_local(link: &Link) -> bool {
    match link.host.parse::<Ipv4Addr>() {
        Ok(ip) => ip.is_loopback() || ip.is_private() || ip.is_unspecified() || ip.is_link_local(),
        Err(_) => matches!(link.host.as_str(), "localhost" | "[::1]" | "[::]"),
    }
}

fn excessive(document: &Document, limit: usize) -> Option<Finding> {
    let links = || {
        document
            .body_links()
            .map(|(_, link)| link)
            .filter(|link| link.syntax != Syntax::Mention)
    };
    let total = links().count();
    if total <= limit {
        return None;
    }
    let unlinked_words = document
        .body()
        .flat_map(|text| &text.words)
        .filter(|word| !word.in_anchor)
        .count();
    let real_text = unlinked_words >= total * WORDS_PER_OWN_LINK;
    let own = || {
        document
            .page
            .iter()
            .chain(document.own_links().filter(|_| real_text))
    };
    let familiar = |link: &&Link| {
        link.standing == Standing::WellKnown
            || is_local(link)
            || own().any(|own| own.domain() == link.domain())
    };
    let familiar_count = links().filter(familiar).count();
    let count = total - familiar_count + familiar_count.min(1);
    (count > limit).then(|| {
        Finding::new(
            SignalId::ExcessiveLinks,
            format!("{count} links (limit {limit})"),
        )
    })
}

fn keyword_anchor(document: &Document) -> Option<Finding> {
    let anchored = document
        .body_links()
        .filter(|(_, link)| link.has_anchor() && link.standing != Standing::WellKnown);
    anchored.into_iter().find_map(|(text, link)| {
        let words = text.anchor_words(link);
        (words.len() <= LONGEST_KEYWORD_ANCHOR
            && words
                .iter()
                .any(|word| word.class.is(WordClass::COMMERCIAL)))
        .then(|| {
            let anchor = quote(text.visible[link.span.clone()].trim());
            Finding::new(
                SignalId::KeywordAnchor,
                format!("{anchor} leads to {}", link.host),
            )
        })
    })
}

fn vice_address(link: &Link) -> Option<Finding> {
    if link.standing == Standing::WellKnown {
        return None;
    }
    let path = clip(&link.path, 200).to_ascii_lowercase();
    let is_vice = |&(word, class): &(&str, WordClass)| class.is(WordClass::VICE) && word.len() >= 5;
    let in_path = path
        .split(|c: char| !c.is_ascii_alphabetic())
        .filter(|part| part.len() >= 5);
    let in_path = in_path
        .map(|part| (part, lexicon::class_of(part)))
        .filter(is_vice);
    let (word, _) = lexicon::embedded_words(link.stem())
        .filter(is_vice)
        .chain(in_path)
        .next()?;
    Some(Finding::new(
        SignalId::ViceAddress,
        format!("{} in a link to {}", quote(word), link.host),
    ))
}

fn foreign_markup(document: &Document) -> Option<Finding> {
    let mut syntaxes: HashMap<&str, Syntax> = HashMap::default();
    let mut anchored = document
        .body_links()
        .map(|(_, link)| link)
        .filter(|link| link.has_anchor());
    let link = anchored
        .find(|link| *syntaxes.entry(link.domain()).or_insert(link.syntax) != link.syntax)?;
    Some(Finding::new(
        SignalId::ForeignMarkup,
        format!("{} is linked in two kinds of markup", quote(link.domain())),
    ))
}
