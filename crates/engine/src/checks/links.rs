//! Rules about how many links there are, where they lead and how they are dressed.

use std::net::Ipv4Addr;
use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};

use super::Standards;
use crate::document::{Document, clip};
use crate::lexicon::{self, LINK_HOSTS, Standing};
use crate::phrases::Phrases;
use crate::signal::{Finding, SignalId, quote};
use crate::text::{self, Link, Syntax, Text, WordClass};

const MAX_SUBDOMAINS: usize = 3;
/// With this many words around each link, a text is more than a carrier for its author's links.
const MIN_WORDS_PER_OWN_LINK: usize = 8;
/// A longer anchor is a sentence or a title, and not a search term.
const MAX_KEYWORD_ANCHOR_WORDS: usize = 8;
/// How many links are searched for vice words.
const MAX_SEARCHED_LINKS: usize = 12;
/// How much of each path is searched for vice words.
const MAX_SEARCHED_PATH_BYTES: usize = 200;
/// Shorter words turn up in a URL by chance.
const MIN_VICE_WORD_BYTES: usize = 5;

static SUSPICIOUS_ENDINGS: LazyLock<HashSet<&str>> =
    LazyLock::new(|| lexicon::section(LINK_HOSTS, "suspicious endings").collect());
static DENIED: LazyLock<Vec<Link>> = LazyLock::new(|| built_in_links("denied"));

/// The links under one heading of the built-in list of hosts.
pub(super) fn built_in_links(heading: &str) -> Vec<Link> {
    lexicon::section(LINK_HOSTS, heading)
        .map(|entry| text::parse_address(entry).expect("every built-in entry is a link"))
        .collect()
}

pub(super) fn check(document: &Document, standards: &Standards, findings: &mut Vec<Finding>) {
    if document.all_links().next().is_none() {
        return;
    }

    check_hosts(document, findings);
    findings.extend(known_spam_domain(document));
    findings.extend(excessive_links(document, standards.max_links));
    findings.extend(keyword_anchor(document));
    findings.extend(hidden_link(document));
    findings.extend(vice_address(document, standards.phrases));
    findings.extend(foreign_markup(document));
}

/// The rules that one link's host is enough to fire.
fn check_hosts(document: &Document, findings: &mut Vec<Finding>) {
    let mut report_first = |id: SignalId, fires: fn(&Link) -> bool| {
        if let Some(link) = document.links().find(|link| fires(link)) {
            findings.push(Finding::new(id, quote(&link.host)));
        }
    };

    report_first(SignalId::Shortener, is_shortened);
    report_first(SignalId::SuspiciousTld, has_suspicious_ending);
    report_first(SignalId::IpHost, is_public_ip);
    report_first(SignalId::ManySubdomains, has_many_subdomains);
}

fn is_shortened(link: &Link) -> bool {
    link.standing == Standing::Shortener
}

fn has_suspicious_ending(link: &Link) -> bool {
    SUSPICIOUS_ENDINGS.contains(link.suffix())
}

fn is_public_ip(link: &Link) -> bool {
    link.is_ip && !is_local(link)
}

fn has_many_subdomains(link: &Link) -> bool {
    link.subdomain_count() > MAX_SUBDOMAINS
}

/// Whether a link leads to the writer's own machine or network, as one pasted from a log does.
fn is_local(link: &Link) -> bool {
    match link.host.parse::<Ipv4Addr>() {
        Ok(ip) => ip.is_loopback() || ip.is_private() || ip.is_unspecified() || ip.is_link_local(),
        Err(_) => matches!(link.host.as_str(), "localhost" | "[::1]" | "[::]"),
    }
}

fn known_spam_domain(document: &Document) -> Option<Finding> {
    let entry = document
        .all_links()
        .find_map(|link| DENIED.iter().find(|entry| link.is_under(entry)))?;

    let evidence = quote(&entry.host_and_path());
    Some(Finding::new(SignalId::KnownSpamDomain, evidence))
}

fn excessive_links(document: &Document, limit: usize) -> Option<Finding> {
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

    let has_real_text = unlinked_word_count(document) >= total * MIN_WORDS_PER_OWN_LINK;
    let is_familiar = |link: &Link| {
        let has_same_domain = |other: &Link| other.domain() == link.domain();

        link.standing == Standing::WellKnown
            || is_local(link)
            || document.page.as_ref().is_some_and(has_same_domain)
            || (has_real_text && document.own_links().any(has_same_domain))
    };

    // However many familiar links there are, they count as one.
    let familiar = links().filter(|link| is_familiar(link)).count();
    let count = total - familiar + familiar.min(1);
    if count <= limit {
        return None;
    }

    let evidence = format!("{count} links (limit {limit})");
    Some(Finding::new(SignalId::ExcessiveLinks, evidence))
}

fn unlinked_word_count(document: &Document) -> usize {
    document
        .body()
        .flat_map(|text| &text.words)
        .filter(|word| !word.in_anchor)
        .count()
}

fn keyword_anchor(document: &Document) -> Option<Finding> {
    let (text, link) = document
        .body_links()
        .find(|(text, link)| has_keyword_anchor(text, link))?;

    let anchor = quote(text.visible[link.span.clone()].trim());
    let evidence = format!("{anchor} leads to {}", link.host);
    Some(Finding::new(SignalId::KeywordAnchor, evidence))
}

fn has_keyword_anchor(text: &Text, link: &Link) -> bool {
    if !link.has_anchor() || link.standing == Standing::WellKnown {
        return false;
    }

    let words = text.anchor_words(link);
    if words.len() > MAX_KEYWORD_ANCHOR_WORDS {
        return false;
    }

    words
        .iter()
        .any(|word| word.class.is(WordClass::COMMERCIAL))
}

fn hidden_link(document: &Document) -> Option<Finding> {
    let page = document.page.as_ref();
    let is_elsewhere = |link: &Link| page.is_none_or(|page| page.domain() != link.domain());

    let (_, link) = document
        .body_links()
        .take(MAX_SEARCHED_LINKS)
        .find(|(text, link)| is_hidden(text, link) && is_elsewhere(link))?;

    let evidence = format!(
        "a link to {} that a reader would not see",
        quote(&link.host)
    );
    Some(Finding::new(SignalId::HiddenLink, evidence))
}

fn is_hidden(text: &Text, link: &Link) -> bool {
    if !link.has_anchor() || link.standing == Standing::WellKnown {
        return false;
    }

    // A picture has no text, and is plain to see. Its Markdown leaves brackets behind.
    let is_beside_picture = |other: &Link| {
        other.syntax == Syntax::Image && other.span.start.abs_diff(link.span.start) <= 2
    };
    let is_slight = |c: char| c.is_whitespace() || ".,;:!'-_·。".contains(c);

    let mut first_links = text.links.iter().take(MAX_SEARCHED_LINKS);
    text.visible[link.span.clone()].chars().all(is_slight) && !first_links.any(is_beside_picture)
}

/// A word counts once. Nor does it count if the page is about it, since then so are its sources.
fn vice_address(document: &Document, phrases: &Phrases) -> Option<Finding> {
    let is_news = |word: &str| {
        let mut listed = document.texts().flat_map(|text| phrases.in_prose(text));
        let mut in_title = document.page_title.folded.split([' ', '\n']);

        !listed.any(|phrase| phrase.split(' ').any(|part| part == word))
            && !in_title.any(|subject| subject == word)
    };

    document
        .links()
        .take(MAX_SEARCHED_LINKS)
        .filter(|link| link.standing != Standing::WellKnown)
        .find_map(|link| vice_word_in_link(link, is_news))
}

fn vice_word_in_link(link: &Link, is_news: impl Fn(&str) -> bool) -> Option<Finding> {
    let path = clip(&link.path, MAX_SEARCHED_PATH_BYTES).to_ascii_lowercase();

    // A host runs its words together, and a path has punctuation between them.
    let in_host = lexicon::embedded_words(link.stem())
        .filter(|(word, class)| word.len() >= MIN_VICE_WORD_BYTES && class.is(WordClass::VICE))
        .map(|(word, _)| word);
    let in_path = path
        .split(|c: char| !c.is_ascii_alphabetic())
        .filter(|word| word.len() >= MIN_VICE_WORD_BYTES)
        .filter(|word| lexicon::class_of(word).is(WordClass::VICE));
    let word = in_host.chain(in_path).next()?;
    if !is_news(word) {
        return None;
    }

    let evidence = format!("{} in a link to {}", quote(word), link.host);
    Some(Finding::new(SignalId::ViceAddress, evidence))
}

/// A bot that does not know which markup a site renders writes its link in several.
fn foreign_markup(document: &Document) -> Option<Finding> {
    let mut first_syntaxes: HashMap<&str, Syntax> = HashMap::default();

    for (_, link) in document.body_links() {
        if !link.has_anchor() {
            continue;
        }

        let first_syntax = *first_syntaxes.entry(link.domain()).or_insert(link.syntax);
        if link.syntax != first_syntax {
            let evidence = format!("{} is linked in two kinds of markup", quote(link.domain()));
            return Some(Finding::new(SignalId::ForeignMarkup, evidence));
        }
    }

    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_denied_entry_is_a_link() {
        assert!(!DENIED.is_empty());
    }

    #[test]
    fn an_ip_on_the_writers_own_network_is_not_public() {
        let is_public = |url| is_public_ip(&text::parse_address(url).unwrap());

        assert!(is_public("http://192.0.2.1/"));
        for url in ["http://127.0.0.1:8080", "http://10.1.2.3", "http://[::1]/"] {
            assert!(!is_public(url), "{url}");
        }
    }
}
