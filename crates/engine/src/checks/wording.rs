//! What the text says: listed phrases, promises of money, scams and lures.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;

use crate::document::Document;
use crate::lexicon::{self, WordClass};
use crate::phrases::Phrases;
use crate::signal::{Finding, SignalId, quote, quote_all};
use crate::text::{self, Link, Text, Word};

pub(crate) const SPAM_PHRASES: &str = include_str!("../../data/spam_phrases.txt");
const MOST_REPEATS: usize = 2;

static URGENT: LazyLock<Phrases> = LazyLock::new(|| {
    Phrases::new(lexicon::lines(include_str!(
        "../../data/urgent_phrases.txt"
    )))
});

static MESSENGERS: LazyLock<Vec<Link>> = LazyLock::new(|| {
    lexicon::section(lexicon::LINK_HOSTS, "messengers")
        .filter_map(text::parse_address)
        .collect()
});

/// Read from visible text, which still has its currency signs.
static MONEY_CLAIM: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let sum = r"(?:(?:\$|€|£) ?\d[\d,.]{1,12}k?\+?|\d[\d,.]{1,12}k?\+? ?(?:\$|€|£|usd|eur|euros?|dollars))";
    let period = r"(?:(?:per|a|an|each|every|/) ?(?:hour|day|week)\b|daily|weekly)";
    let gain = r"\b(?:earn|earning|win|won|claim|profit of|income of)";
    let windfall = r"(?:compensation|prize|bonus|reward|giveaway|payout|winnings)";
    let pattern =
        format!(r"{sum} ?{period}|{gain} (?:[a-z]+ ){{0,2}}{sum}|{sum} (?:[a-z]+ )?{windfall}");
    Regex::new(&format!("(?i-u){pattern}")).ok()
});

/// Read from folded text, where punctuation has become spaces.
static CONTACT_LURE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let verb = r"(?:(?:call|text|sms|message|dm) (?:me|us|him|her)|whatsapp|whats app|telegram|viber|wechat)";
    let filler = r"(?:[ \n](?:me|us|him|her|at|on|via|now|number|no|is))*";
    Regex::new(&format!(r"(?-u)\b{verb}{filler}[ \n]\d(?: ?\d){{6,14}}")).ok()
});

const CRYPTO_BAIT: &[&str] = &[
    "compensation",
    "double",
    "doubled",
    "doubler",
    "doubling",
    "giveaway",
    "recover",
    "recovered",
    "recovery",
    "reclaim",
    "unclaimed",
];

/// What follows a bait word in honest talk of the subject: "double spend", "recovery phrase".
const CRYPTO_JARGON: &[&str] = &[
    "spend", "spending", "hash", "sha", "entry", "phrase", "seed", "key", "code", "words",
];

pub(super) fn check(document: &Document, phrases: &Phrases, findings: &mut Vec<Finding>) {
    listed_phrases(document, phrases, findings);
    findings.extend(document.texts().find_map(urgency));
    findings.extend(document.texts().find_map(money_claim));
    findings.extend(
        document
            .texts()
            .filter(|text| text.has(WordClass::CRYPTO))
            .find_map(crypto_scam),
    );
    findings.extend(contact_lure(document));
}

fn listed_phrases(document: &Document, phrases: &Phrases, findings: &mut Vec<Finding>) {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for phrase in document.texts().flat_map(|text| phrases.in_prose(text)) {
        *counts.entry(phrase).or_default() += 1;
    }
    if !counts.is_empty() {
        let strength = [0.3, 0.7, 1.0][counts.len().min(3) - 1];
        findings.push(
            Finding::new(SignalId::SpamPhrase, quote_all(counts.keys().copied()))
                .with_strength(strength),
        );
    }
    if counts.len() >= 3 && counts.len() * 20 >= document.word_count() {
        findings.push(Finding::new(
            SignalId::ManyPhrases,
            format!(
                "{} listed phrases in {} words",
                counts.len(),
                document.word_count()
            ),
        ));
    }
    let cheap = |text: &Text| {
        text.cues()
            .filter(|word| text.folded_word(word) == "cheap")
            .count()
    };
    let repeats = counts
        .into_iter()
        .chain([("cheap", document.texts().map(cheap).sum())]);
    if let Some((phrase, count)) = repeats
        .filter(|&(_, count)| count > MOST_REPEATS)
        .max_by_key(|&(_, n)| n)
    {
        let evidence = format!("{} {count} times (limit {MOST_REPEATS})", quote(phrase));
        findings.push(Finding::new(SignalId::RepeatedPhrase, evidence));
    }
}

fn urgency(text: &Text) -> Option<Finding> {
    // People do have urgent problems; pressure is when the word is shouted.
    let shouted = text.cues().find(|word| {
        matches!(text.folded_word(word), "urgent" | "hurry")
            && (!text.visible_word(word).contains(char::is_lowercase)
                || text.visible[word.visible.end..].starts_with('!'))
    });
    let found = shouted
        .map(|word| text.visible_word(word))
        .or_else(|| URGENT.in_prose(text).next())?;
    Some(Finding::new(SignalId::Urgency, quote(found)))
}

fn money_claim(text: &Text) -> Option<Finding> {
    let pattern = Some(text)
        .filter(|text| text.has(WordClass::NUMBER))
        .and_then(|_| MONEY_CLAIM.as_ref())?;
    let found = text.prose().find_map(|stretch| pattern.find(stretch))?;
    Some(Finding::new(SignalId::MoneyClaim, quote(found.as_str())))
}

fn crypto_scam(text: &Text) -> Option<Finding> {
    const REACH: usize = 3;
    let words = &text.words;
    (0..words.len())
        .filter(|&at| !words[at].in_code && words[at].class.is(WordClass::CRYPTO))
        .find_map(|at| {
            let nearby = &words[at.saturating_sub(REACH)..words.len().min(at + REACH + 1)];
            let is_jargon = |word: &Word| {
                let next = text
                    .word_at(word.folded.end + 1)
                    .map(|next| text.folded_word(next));
                next.is_some_and(|next| CRYPTO_JARGON.contains(&next))
            };
            let bait = nearby
                .iter()
                .find(|word| CRYPTO_BAIT.contains(&text.folded_word(word)) && !is_jargon(word))?;
            let evidence = format!(
                "{} with {}",
                quote(text.visible_word(&words[at])),
                quote(text.visible_word(bait))
            );
            Some(Finding::new(SignalId::CryptoScam, evidence))
        })
}

fn contact_lure(document: &Document) -> Option<Finding> {
    let is_messenger =
        |link: &&Link| link.path.len() > 1 && MESSENGERS.iter().any(|host| link.is_under(host));
    let link = document
        .links()
        .find(is_messenger)
        .map(|link| quote(&format!("{}{}", link.host, link.path)));
    let number = |text: &Text| {
        let pattern = (text.has(WordClass::NUMBER) && text.has(WordClass::CUE))
            .then(|| CONTACT_LURE.as_ref())??;
        pattern
            .find(&text.folded)
            .map(|found| quote(found.as_str()))
    };
    let evidence = link.or_else(|| {
        document
            .texts()
            .find_map(|text| number(text).or_else(|| handle_lure(text)))
    })?;
    Some(Finding::new(SignalId::ContactLure, evidence))
}

/// "Telegram me @handle".
fn handle_lure(text: &Text) -> Option<String> {
    text.words.iter().enumerate().find_map(|(at, word)| {
        if !word.class.is(WordClass::CUE)
            || !matches!(text.folded_word(word), "telegram" | "whatsapp")
        {
            return None;
        }
        let handle = text.words[at + 1..]
            .iter()
            .take(3)
            .find(|w| text.visible[..w.visible.start].ends_with('@'))?;
        Some(quote(&text.visible[word.visible.start..handle.visible.end]))
    })
}
