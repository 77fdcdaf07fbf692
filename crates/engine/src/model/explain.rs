//! Says in words what weighed most with the model.

use super::forest::Credits;
use super::heads::Heads;
use super::structure::Aspect;
use super::tokens::{View, word_hash};
use crate::document::Document;
use crate::lexicon::{Standing, WordClass};
use crate::signal::{quote, quote_all};

/// An aspect that moved the estimate less than this is not worth a mention.
const LEAST_CREDIT: f32 = 0.4;

pub(super) fn evidence(
    heads: &Heads,
    document: &Document,
    credits: &Credits,
    leans_spam: bool,
) -> String {
    let direction = if leans_spam { 1.0 } else { -1.0 };
    let mut totals = Aspect::ALL.map(|aspect| (aspect, credits[aspect as usize] * direction));
    if document.body_links().next().is_none() {
        // With no link in the text, what the link model saw was the submitter's own.
        totals[Aspect::OwnLink as usize].1 += std::mem::take(&mut totals[Aspect::Links as usize].1);
    }
    totals.sort_by(|a, b| b.1.total_cmp(&a.1));
    let weighty = totals
        .iter()
        .filter(|&&(aspect, credit)| credit >= LEAST_CREDIT || aspect == Aspect::Words);
    let mut evidence = String::with_capacity(200);
    evidence.push_str(if leans_spam {
        "like spam"
    } else {
        "like honest text"
    });
    for (count, (what, quoted)) in weighty
        .filter_map(|&(aspect, _)| describe(aspect, heads, document, direction))
        .enumerate()
    {
        evidence.extend([if count == 0 { ": " } else { "; " }, what, &quoted]);
    }
    evidence
}

/// A phrase, and the submitter's words that follow it.
fn describe(
    aspect: Aspect,
    heads: &Heads,
    document: &Document,
    direction: f32,
) -> Option<(&'static str, String)> {
    match aspect {
        Aspect::Words => {
            let words = heaviest_words(heads, document, direction)
                .into_iter()
                .filter(|word| !word.is_empty());
            Some(("the words ", quote_all(words))).filter(|(_, words)| !words.is_empty())
        }
        Aspect::Style => Some(("its layout and punctuation", String::new())),
        Aspect::Relevance if direction > 0.0 => {
            Some(("remarks that would fit any page", String::new()))
        }
        Aspect::Relevance => Some(("remarks on a subject", String::new())),
        Aspect::Links => {
            let links = document.body_links().map(|(_, link)| link);
            links
                .min_by_key(|link| link.standing == Standing::WellKnown)
                .map(|link| ("the link to ", quote(&link.host)))
        }
        Aspect::OwnLink => document
            .own_links()
            .next()
            .map(|link| ("the website ", quote(&link.host))),
        Aspect::Author => {
            let name = &document.author_name.visible;
            (!name.is_empty()).then(|| ("the name ", quote(name)))
        }
        Aspect::Kind => None,
    }
}

fn heaviest_words<'a>(heads: &Heads, document: &'a Document, direction: f32) -> [&'a str; 4] {
    let mut heaviest = [(0.0, ""); 4];
    for text in document.body() {
        for word in text
            .words
            .iter()
            .filter(|word| !word.class.is(WordClass::STOP))
        {
            let weight =
                direction * heads.weight(View::Words, View::Words.slot(word_hash(text, word)));
            let folded = text.folded_word(word);
            if weight > heaviest[3].0 && heaviest.iter().all(|&(_, known)| known != folded) {
                heaviest[3] = (weight, folded);
                heaviest.sort_by(|a, b| b.0.total_cmp(&a.0));
            }
        }
    }
    heaviest.map(|(_, word)| word)
}
