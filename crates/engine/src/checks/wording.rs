//! Rules about what the text says: listed phrases, pressure, promises of money and scams.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;

use super::repetition::filling_phrase;
use crate::document::Document;
use crate::lexicon;
use crate::phrases::Phrases;
use crate::signal::{Finding, SignalId, quote, quote_all};
use crate::text::{Text, Word, WordClass};

pub(crate) const SPAM_PHRASES: &str = include_str!("../../data/spam_phrases.txt");
const URGENT_PHRASES: &str = include_str!("../../data/urgent_phrases.txt");

const ONE_PHRASE_STRENGTH: f32 = 0.3;
const TWO_PHRASES_STRENGTH: f32 = 0.7;
/// How many different listed phrases are many.
const MIN_MANY_PHRASES: usize = 3;
/// In a longer text than this for each phrase, they may be what it discusses.
const MAX_WORDS_PER_PHRASE: usize = 20;
const MAX_REPEATS: usize = 2;
/// Too ordinary to be a listed phrase, but counted like one when it is repeated.
const CHEAP: &str = "cheap";

/// How many words away from the name of a cryptocurrency a bait word still counts.
const MAX_BAIT_DISTANCE: usize = 3;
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

static URGENT: LazyLock<Phrases> = LazyLock::new(|| Phrases::new(lexicon::lines(URGENT_PHRASES)));

/// Matches "$500 a day", "earn up to $500" and "$500 cash prize". It is run on visible text, which
/// still has its currency signs.
static MONEY_CLAIM: LazyLock<Regex> = LazyLock::new(|| {
    let number = r"\d[\d,.]{1,12}k?\+?";
    let sum = format!(r"(?:(?:\$|€|£) ?{number}|{number} ?(?:\$|€|£|usd|eur|euros?|dollars))");
    let period = r"(?:(?:per|a|an|each|every|/) ?(?:hour|day|week)\b|daily|weekly)";
    let gain = r"\b(?:earn|earning|win|won|claim|profit of|income of)";
    let windfall = r"(?:compensation|prize|bonus|reward|giveaway|payout|winnings)";

    let sum_per_period = format!("{sum} ?{period}");
    let sum_gained = format!("{gain} (?:[a-z]+ ){{0,2}}{sum}");
    let sum_as_windfall = format!("{sum} (?:[a-z]+ )?{windfall}");

    let pattern = format!("(?i-u){sum_per_period}|{sum_gained}|{sum_as_windfall}");
    Regex::new(&pattern).expect("the built-in pattern for money claims is valid")
});

/// How often each listed phrase comes. The alphabetical order keeps the evidence stable.
type PhraseCounts<'a> = BTreeMap<&'a str, usize>;

pub(super) fn check(document: &Document, phrases: &Phrases, findings: &mut Vec<Finding>) {
    let mut counts = PhraseCounts::new();
    for phrase in document.texts().flat_map(|text| phrases.in_prose(text)) {
        *counts.entry(phrase).or_default() += 1;
    }

    findings.extend(spam_phrase(&counts));
    findings.extend(many_phrases(document, &counts));
    findings.extend(repeated_phrase(document, counts));
    findings.extend(document.texts().find_map(urgency));
    findings.extend(document.texts().find_map(money_claim));
    findings.extend(document.texts().find_map(crypto_scam));
}

fn spam_phrase(counts: &PhraseCounts) -> Option<Finding> {
    let strength = match counts.len() {
        0 => return None,
        1 => ONE_PHRASE_STRENGTH,
        2 => TWO_PHRASES_STRENGTH,
        _ => 1.0,
    };

    let evidence = quote_all(counts.keys().copied());
    Some(Finding::new(SignalId::SpamPhrase, evidence).with_strength(strength))
}

fn many_phrases(document: &Document, counts: &PhraseCounts) -> Option<Finding> {
    let phrases = counts.len();
    let words = document.word_count();
    if phrases < MIN_MANY_PHRASES || words > phrases * MAX_WORDS_PER_PHRASE {
        return None;
    }

    let evidence = format!("{phrases} listed phrases in {words} words");
    Some(Finding::new(SignalId::ManyPhrases, evidence))
}

fn repeated_phrase(document: &Document, counts: PhraseCounts) -> Option<Finding> {
    let cheap_count = document
        .texts()
        .flat_map(|text| text.cues().map(|word| text.folded_word(word)))
        .filter(|&word| word == CHEAP)
        .count();

    let (phrase, count) = counts
        .into_iter()
        .chain([(CHEAP, cheap_count)])
        .chain(document.body().find_map(filling_phrase))
        .filter(|&(_, count)| count > MAX_REPEATS)
        .max_by_key(|&(_, count)| count)?;

    let evidence = format!("{} {count} times (limit {MAX_REPEATS})", quote(phrase));
    Some(Finding::new(SignalId::RepeatedPhrase, evidence))
}

fn urgency(text: &Text) -> Option<Finding> {
    // People do have urgent problems; pressure is when the word is shouted.
    let shouted_word = text
        .cues()
        .filter(|word| matches!(text.folded_word(word), "urgent" | "hurry"))
        .find(|word| is_shouted(text, word));

    let found = match shouted_word {
        Some(word) => text.visible_word(word),
        None => URGENT.in_prose(text).next()?,
    };

    Some(Finding::new(SignalId::Urgency, quote(found)))
}

fn is_shouted(text: &Text, word: &Word) -> bool {
    let is_in_capitals = !text.visible_word(word).contains(char::is_lowercase);
    let is_exclaimed = text.visible[word.visible.end..].starts_with('!');

    is_in_capitals || is_exclaimed
}

fn money_claim(text: &Text) -> Option<Finding> {
    if !text.has(WordClass::NUMBER) {
        return None;
    }

    let found = text.prose().find_map(|stretch| MONEY_CLAIM.find(stretch))?;

    Some(Finding::new(SignalId::MoneyClaim, quote(found.as_str())))
}

fn crypto_scam(text: &Text) -> Option<Finding> {
    if !text.has(WordClass::CRYPTO) {
        return None;
    }

    let (currency, bait) = text
        .words
        .iter()
        .enumerate()
        .filter(|(_, word)| word.class.is(WordClass::CRYPTO) && !word.in_code)
        .find_map(|(at, currency)| Some((currency, crypto_bait_near(text, at)?)))?;

    let currency = quote(text.visible_word(currency));
    let bait = quote(text.visible_word(bait));
    let evidence = format!("{currency} with {bait}");
    Some(Finding::new(SignalId::CryptoScam, evidence))
}

/// The first bait word near the word with the index `at`.
fn crypto_bait_near(text: &Text, at: usize) -> Option<&Word> {
    let start = at.saturating_sub(MAX_BAIT_DISTANCE);
    let end = text.words.len().min(at + MAX_BAIT_DISTANCE + 1);

    text.words[start..end]
        .iter()
        .find(|word| CRYPTO_BAIT.contains(&text.folded_word(word)) && !starts_jargon(text, word))
}

fn starts_jargon(text: &Text, word: &Word) -> bool {
    let next = text.word_at(word.folded.end + 1);

    next.is_some_and(|next| CRYPTO_JARGON.contains(&text.folded_word(next)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_money_pattern_compiles_and_matches_each_shape_of_claim() {
        for claim in ["$500 a day", "Earn up to 2,000€", "£50k cash prize"] {
            let found = MONEY_CLAIM.find(claim).map(|found| found.as_str());

            assert_eq!(found, Some(claim));
        }
    }

    #[test]
    fn a_price_is_no_money_claim() {
        assert!(!MONEY_CLAIM.is_match("It cost $500, or $20 a month."));
    }

    #[test]
    fn crypto_bait_counts_only_nearby_and_outside_jargon() {
        let fires = |source| crypto_scam(&Text::parse(source)).is_some();

        assert!(fires("We double all your bitcoin"));
        assert!(!fires("We double all of your bitcoin"));
        assert!(!fires("A bitcoin double spend"));
    }
}
