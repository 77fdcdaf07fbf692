//! The built-in word and host lists in `data/`, indexed on first use.

use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

use crate::text;

const STOP_WORDS: &str = include_str!("../data/stop_words.txt");
const TRADE_WORDS: &str = include_str!("../data/trade_words.txt");
const GIVEN_NAMES: &str = include_str!("../data/given_names.txt");
const CUE_WORDS: &str = include_str!("../data/cue_words.txt");
const GENERIC_WORDS: &str = include_str!("../data/generic_words.txt");
pub(crate) const LINK_HOSTS: &str = include_str!("../data/link_hosts.txt");
pub(crate) const NAME_WORDS: &str = include_str!("../data/name_words.txt");

/// The lines of a list that are not comments.
pub(crate) fn lines(list: &str) -> impl Iterator<Item = &str> {
    list.lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
}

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

/// The lists that a word is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct WordClass(u8);

impl WordClass {
    pub const STOP: Self = Self(1);
    /// Gambling, pills, adult sites and the like.
    pub const VICE: Self = Self(2);
    /// What businesses want to rank for in search engines.
    pub const TRADE: Self = Self(4);
    pub const COMMERCIAL: Self = Self(Self::VICE.0 | Self::TRADE.0);
    pub const PERSONAL_NAME: Self = Self(8);
    /// Praise and blog talk that fits any post.
    pub const GENERIC: Self = Self(16);

    /// A wording rule looks for it.
    pub const CUE: Self = Self(32);
    pub const CRYPTO: Self = Self(64);
    /// Starts with a digit.
    pub const NUMBER: Self = Self(128);

    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn is(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

static WORD_CLASSES: LazyLock<HashMap<u64, WordClass>> = LazyLock::new(|| {
    let mut classes: HashMap<u64, WordClass> = HashMap::default();
    let mut add = |words: &mut dyn Iterator<Item = &str>, class: WordClass| {
        words.for_each(|word| {
            classes
                .entry(xxh3_64(text::fold(word).as_bytes()))
                .or_default()
                .0 |= class.0
        });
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

pub(crate) fn word_class(hash: u64) -> WordClass {
    WORD_CLASSES.get(&hash).copied().unwrap_or_default()
}

pub(crate) fn class_of(folded_word: &str) -> WordClass {
    word_class(xxh3_64(folded_word.as_bytes()))
}

/// Finds listed words inside unspaced text, such as a domain name. Short words turn up by chance and are left out.
static EMBEDDED_WORDS: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
    let words = entries(TRADE_WORDS)
        .chain(entries(GIVEN_NAMES))
        .filter(|word| word.len() >= 4 && word.is_ascii());
    let mut builder = AhoCorasick::builder();
    builder
        .match_kind(MatchKind::LeftmostLongest)
        .kind(Some(AhoCorasickKind::ContiguousNFA))
        .build(words)
        .ok()
});

/// The trade words and personal names that `text`, in lower case, is made of.
pub(crate) fn embedded_words(text: &str) -> impl Iterator<Item = (&str, WordClass)> {
    let found = EMBEDDED_WORDS
        .iter()
        .flat_map(move |words| words.find_iter(text));
    found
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
    Shortener,
}

static SHARED_HOSTS: LazyLock<HashSet<&str>> =
    LazyLock::new(|| entries(include_str!("../data/shared_hosts.txt")).collect());

static STANDINGS: LazyLock<HashMap<&str, Standing>> = LazyLock::new(|| {
    let shared = SHARED_HOSTS
        .iter()
        .map(|&domain| (domain, Standing::Shared));
    let known = entries(include_str!("../data/well_known_domains.txt"))
        .map(|domain| (domain, Standing::WellKnown));
    let shorteners = section(LINK_HOSTS, "shorteners").map(|domain| (domain, Standing::Shortener));
    shared.chain(known).chain(shorteners).collect()
});

/// `is_cited` is false for a website field: spammers put search pages of official sites there, and people do not.
pub(crate) fn standing(
    domain: &str,
    suffix: &str,
    is_private_suffix: bool,
    is_cited: bool,
) -> Standing {
    let official = is_cited && matches!(suffix, "gov" | "edu" | "mil");
    match STANDINGS.get(domain) {
        Some(&standing) => standing,
        None if suffix == "githubusercontent.com" || official => Standing::WellKnown,
        None if is_private_suffix => Standing::Shared,
        None => Standing::Unknown,
    }
}

pub(crate) fn is_shared_host(domain: &str) -> bool {
    SHARED_HOSTS.contains(domain)
}
