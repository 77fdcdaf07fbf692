//! Says in words what weighed most with the model.

use super::features::Aspect;
use super::forest::Credits;
use super::heads::Heads;
use super::tokens::{View, word_hash};
use crate::document::Document;
use crate::lexicon::{Standing, WordClass};
use crate::signal::{quote, quote_all};
use crate::text::{Text, Word};

/// An aspect that moved the estimate less than this is not worth a mention. The words always are.
const MIN_CREDIT: f32 = 0.4;
const MAX_QUOTED_WORDS: usize = 4;
/// Room for nearly any evidence, in bytes.
const EVIDENCE_CAPACITY: usize = 200;

/// Which way an estimate points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Leaning {
    Spam,
    Honest,
}

impl Leaning {
    pub fn of(log_odds: f32) -> Self {
        if log_odds > 0.0 {
            Self::Spam
        } else {
            Self::Honest
        }
    }

    /// How evidence for it begins.
    fn phrase(self) -> &'static str {
        match self {
            Self::Spam => "like spam",
            Self::Honest => "like honest text",
        }
    }

    /// The factor that makes log-odds positive when they agree with it.
    pub fn sign(self) -> f32 {
        match self {
            Self::Spam => 1.0,
            Self::Honest => -1.0,
        }
    }
}

/// What one aspect adds to the evidence.
struct Reason {
    phrase: &'static str,
    /// The submitter's own words, if any follow the phrase.
    quoted: String,
}

impl Reason {
    fn plain(phrase: &'static str) -> Self {
        Self::quoting(phrase, String::new())
    }

    fn quoting(phrase: &'static str, quoted: String) -> Self {
        Self { phrase, quoted }
    }
}

/// For example: `like spam: the link to "pills.example"; the words "cheap", "order"`.
pub(super) fn evidence(
    heads: &Heads,
    document: &Document,
    credits: &Credits,
    leaning: Leaning,
) -> String {
    let mut evidence = String::with_capacity(EVIDENCE_CAPACITY);
    evidence.push_str(leaning.phrase());

    let mut separator = ": ";
    for (aspect, credit) in ranked_aspects(document, credits, leaning) {
        let is_worth_mention = credit >= MIN_CREDIT || aspect == Aspect::Words;
        if is_worth_mention && let Some(reason) = describe(aspect, heads, document, leaning) {
            evidence.extend([separator, reason.phrase, &reason.quoted]);
            separator = "; ";
        }
    }
    evidence
}

/// Each aspect with how far it moved the estimate towards `leaning`, furthest first.
fn ranked_aspects(
    document: &Document,
    credits: &Credits,
    leaning: Leaning,
) -> [(Aspect, f32); Aspect::ALL.len()] {
    let mut credits = credits.map(|credit| credit * leaning.sign());

    if document.body_links().next().is_none() {
        // With no link in the text, what the link model saw was the submitter's own.
        credits[Aspect::OwnLink as usize] += credits[Aspect::Links as usize];
        credits[Aspect::Links as usize] = 0.0;
    }

    let mut ranked = Aspect::ALL.map(|aspect| (aspect, credits[aspect as usize]));
    ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    ranked
}

/// `None` when the submission has nothing to show for the aspect.
fn describe(
    aspect: Aspect,
    heads: &Heads,
    document: &Document,
    leaning: Leaning,
) -> Option<Reason> {
    match aspect {
        Aspect::Words => {
            let quoted = heaviest_words(document.body(), |text, word| {
                let slot = View::Words.slot(word_hash(text, word));
                leaning.sign() * heads.weight(View::Words, slot)
            });
            if quoted.is_empty() {
                return None;
            }
            Some(Reason::quoting("the words ", quoted))
        }
        Aspect::Style => Some(Reason::plain("its layout and punctuation")),
        Aspect::Relevance => Some(Reason::plain(match leaning {
            Leaning::Spam => "remarks that would fit any page",
            Leaning::Honest => "remarks on a subject",
        })),
        Aspect::Links => {
            // The first link that is not well known, or else the first of all.
            let links = document.body_links().map(|(_, link)| link);
            let link = links.min_by_key(|link| link.standing == Standing::WellKnown)?;
            Some(Reason::quoting("the link to ", quote(&link.host)))
        }
        Aspect::OwnLink => {
            let link = document.own_links().next()?;
            Some(Reason::quoting("the website ", quote(&link.host)))
        }
        Aspect::Author => {
            let name = &document.author_name.visible;
            if name.is_empty() {
                return None;
            }
            Some(Reason::quoting("the name ", quote(name)))
        }
        Aspect::Kind => None,
    }
}

/// Quotes the few distinct words that weigh most, heaviest first. Only positive weights count.
pub(crate) fn heaviest_words<'a>(
    texts: impl Iterator<Item = &'a Text>,
    weight_of: impl Fn(&Text, &Word) -> f32,
) -> String {
    const LAST: usize = MAX_QUOTED_WORDS - 1;
    let mut heaviest = [(0.0, ""); MAX_QUOTED_WORDS];

    for text in texts {
        for word in &text.words {
            if word.class.is(WordClass::STOP) {
                continue;
            }
            let weight = weight_of(text, word);
            let (weight_to_beat, _) = heaviest[LAST];
            if weight <= weight_to_beat {
                continue;
            }

            let folded = text.folded_word(word);
            if heaviest.iter().all(|&(_, listed)| listed != folded) {
                heaviest[LAST] = (weight, folded);
                heaviest.sort_by(|(a, _), (b, _)| b.total_cmp(a));
            }
        }
    }

    let words = heaviest.into_iter().map(|(_, word)| word);
    quote_all(words.filter(|word| !word.is_empty()))
}
