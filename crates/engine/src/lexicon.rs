//! The built-in word and host lists in `data/`, indexed on first use.

use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

pub(crate) use crate::text::WordClass;
use crate::text::fold_listed_word;

const CUE_WORDS: &str = include_str!("../data/cue_words.txt");
const GENERIC_WORDS: &str = include_str!("../data/generic_words.txt");
const GIVEN_NAMES: &str = include_str!("../data/given_names.txt");
const SHARED_HOSTS: &str = include_str!("../data/shared_hosts.txt");
const SPAM_PHRASES: &str = include_str!("../data/spam_phrases.txt");
const STOP_WORDS: &str = include_str!("../data/stop_words.txt");
const TRADE_WORDS: &str = include_str!("../data/trade_words.txt");
const URGENT_PHRASES: &str = include_str!("../data/urgent_phrases.txt");
const WELL_KNOWN_DOMAINS: &str = include_str!("../data/well_known_domains.txt");
pub(crate) const LINK_HOSTS: &str = include_str!("../data/link_hosts.txt");
pub(crate) const NAME_WORDS: &str = include_str!("../data/name_words.txt");

/// Shorter words turn up inside a domain name by chance.
const MIN_EMBEDDED_WORD_BYTES: usize = 4;

/// The lines of a list that are not comments.
pub(crate) fn lines(list: &str) -> impl Iterator<Item = &str> {
    list.lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Every entry of a list that has white space between its entries.
fn entries(list: &str) -> impl Iterator<Item = &str> {
    lines(list).flat_map(str::split_whitespace)
}

/// The entries under one `# heading`.
pub(crate) fn section<'a>(list: &'a str, heading: &'a str) -> impl Iterator<Item = &'a str> {
    let after_heading = list
        .lines()
        .skip_while(move |line| line.strip_prefix("# ") != Some(heading))
        .skip(1);

    after_heading
        .take_while(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace)
}

/// The classes of each listed word, by the hash of its folded form.
static WORD_CLASSES: LazyLock<HashMap<u64, WordClass>> = LazyLock::new(|| {
    let mut classes = HashMap::<u64, WordClass>::default();
    let mut add = |words: &mut dyn Iterator<Item = &str>, class: WordClass| {
        for word in words {
            let hash = xxh3_64(fold_listed_word(word).as_bytes());
            let known = classes.entry(hash).or_default();
            *known = known.and(class);
        }
    };

    add(&mut entries(STOP_WORDS), WordClass::STOP);
    add(&mut section(TRADE_WORDS, "vice"), WordClass::VICE);
    add(&mut section(TRADE_WORDS, "trade"), WordClass::TRADE);
    add(&mut entries(GIVEN_NAMES), WordClass::PERSONAL_NAME);
    add(&mut section(CUE_WORDS, "cues"), WordClass::CUE);
    add(&mut section(CUE_WORDS, "cryptocurrency"), WordClass::CRYPTO);
    add(&mut entries(GENERIC_WORDS), WordClass::GENERIC);

    classes
});

/// The lists that a word is on.
pub(crate) fn class_of(folded_word: &str) -> WordClass {
    class_of_hash(xxh3_64(folded_word.as_bytes()))
}

/// The lists that a word is on, given the hash of its folded form.
pub(crate) fn class_of_hash(hash: u64) -> WordClass {
    WORD_CLASSES.get(&hash).copied().unwrap_or_default()
}

/// The words of the built-in phrases, folded.
static PHRASE_WORDS: LazyLock<HashSet<String>> = LazyLock::new(|| {
    let words = entries(SPAM_PHRASES).chain(entries(URGENT_PHRASES));

    words.map(fold_listed_word).collect()
});

/// Whether a word is in a built-in phrase, or on a list other than that of personal names.
pub(crate) fn is_vocabulary(folded_word: &str) -> bool {
    let class = class_of(folded_word);
    let is_listed = class != WordClass::default() && class != WordClass::PERSONAL_NAME;

    is_listed || PHRASE_WORDS.contains(folded_word)
}

/// Finds listed words inside text without spaces, such as a domain name.
static EMBEDDED_WORDS: LazyLock<AhoCorasick> = LazyLock::new(|| {
    let words = entries(TRADE_WORDS)
        .chain(entries(GIVEN_NAMES))
        .filter(|word| word.len() >= MIN_EMBEDDED_WORD_BYTES && word.is_ascii());

    AhoCorasick::builder()
        .match_kind(MatchKind::LeftmostLongest)
        .kind(Some(AhoCorasickKind::ContiguousNFA))
        .build(words)
        .expect("the built-in lists are far below the automaton's size limit")
});

/// The trade words and personal names that `text`, in lower case, is made of.
pub(crate) fn embedded_words(text: &str) -> impl Iterator<Item = (&str, WordClass)> {
    EMBEDDED_WORDS
        .find_iter(text)
        .map(|found| &text[found.range()])
        .map(|word| (word, class_of(word)))
}

/// What a domain is known as before any site has judged it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Unknown,
    /// Cited by honest people, and of little use to link spammers.
    WellKnown,
    /// Anyone can publish there.
    Shared,
    /// Hides where its links lead.
    Shortener,
}

/// What the standing of a link depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkedDomain<'a> {
    /// The registrable domain.
    pub name: &'a str,
    /// The public suffix.
    pub suffix: &'a str,
    /// The suffix is a company's that hands out subdomains, such as `github.io`.
    pub has_private_suffix: bool,
    /// The link is in a text, and not in a website field.
    pub is_cited: bool,
}

static SHARED_DOMAINS: LazyLock<HashSet<&str>> = LazyLock::new(|| entries(SHARED_HOSTS).collect());

/// For a domain on several lists, the later list here counts.
static STANDINGS: LazyLock<HashMap<&str, Standing>> = LazyLock::new(|| {
    let shared = entries(SHARED_HOSTS).map(|domain| (domain, Standing::Shared));
    let well_known = entries(WELL_KNOWN_DOMAINS).map(|domain| (domain, Standing::WellKnown));
    let shorteners = section(LINK_HOSTS, "shorteners").map(|domain| (domain, Standing::Shortener));

    shared.chain(well_known).chain(shorteners).collect()
});

pub(crate) fn standing(domain: LinkedDomain) -> Standing {
    if let Some(&listed) = STANDINGS.get(domain.name) {
        return listed;
    }

    // Spammers give the search pages of official sites as their website, and people do not.
    let is_official = domain.is_cited && matches!(domain.suffix, "gov" | "edu" | "mil");

    if is_official || domain.suffix == "githubusercontent.com" {
        Standing::WellKnown
    } else if domain.has_private_suffix {
        Standing::Shared
    } else {
        Standing::Unknown
    }
}

/// Whether the domain is on the built-in list of those where anyone can publish.
pub(crate) fn is_shared_host(domain: &str) -> bool {
    SHARED_DOMAINS.contains(domain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_ends_at_the_next_heading() {
        let list = "# one\na b\n# two\nc\nd e\n# three\nf";

        let found: Vec<_> = section(list, "two").collect();

        assert_eq!(found, ["c", "d", "e"]);
    }

    #[test]
    fn the_automaton_builds_and_finds_a_word_inside_a_domain() {
        let (word, class) = embedded_words("xx-casino-xx").next().unwrap();

        assert_eq!(word, "casino");
        assert!(class.is(WordClass::VICE));
    }

    #[test]
    fn an_official_domain_is_well_known_only_where_it_is_cited() {
        let cited = LinkedDomain {
            name: "example.edu",
            suffix: "edu",
            has_private_suffix: false,
            is_cited: true,
        };
        let in_website_field = LinkedDomain {
            is_cited: false,
            ..cited
        };

        assert_eq!(standing(cited), Standing::WellKnown);
        assert_eq!(standing(in_website_field), Standing::Unknown);
    }
}
