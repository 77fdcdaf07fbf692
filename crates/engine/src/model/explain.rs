//! Says in words what weighed most with the model.

use super::FEATURES;
use super::heads::Heads;
use super::structure::Aspect;
use super::tokens::{View, word_hash};
use super::trees::Inputs;
use crate::document::Document;
use crate::lexicon::{Standing, WordClass};
use crate::signal::{quote, quote_all};

/// An aspect that moved the estimate less than this is not worth a mention.
const LEAST_CREDIT: f32 = 0.4;

pub(super) fn evidence(heads: &Heads, document: &Document, credits: &Inputs, leans_spam: bool) -> String {
    let direction = if leans_spam { 1.0 } else { -1.0 };
    let mut totals = Aspect::ALL.map(|aspect| (aspect, 0.0));
    FEATURES
        .iter()
        .zip(credits)
        .for_each(|(feature, credit)| totals[feature.aspect as usize].1 += credit * direction);
    if document.body_links().next().is_none() {
        // With no link in the text, what the link model saw was the submitter's own.
        totals[Aspect::OwnLink as usize].1 += std::mem::take(&mut totals[Aspect::Links as usize].1);
    }
    totals.sort_by(|a, b| b.1.total_cmp(&a.1));
    let weighty =
        totals.iter().filter(|&&(aspect, credit)| credit >= LEAST_CREDIT || aspect == Aspect::Words);
    let reasons: Vec<String> =
        weighty.filter_map(|&(aspect, _)| describe(aspect, heads, document, direction)).collect();
    let leaning = if leans_spam { "like spam" } else { "like honest text" };
    if reasons.is_empty() { leaning.to_owned() } else { format!("{leaning}: {}", reasons.join("; ")) }
}

fn describe(aspect: Aspect, heads: &Heads, document: &Document, direction: f32) -> Option<String> {
    match aspect {
        Aspect::Words => {
            let words = heaviest_words(heads, document, direction);
            (!words.is_empty()).then(|| format!("the words {}", quote_all(words)))
        }
        Aspect::Style => Some("its layout and punctuation".to_owned()),
        Aspect::Relevance if direction > 0.0 => Some("remarks that would fit any page".to_owned()),
        Aspect::Relevance => Some("remarks on a subject".to_owned()),
        Aspect::Links => {
            let links = document.body_links().map(|(_, link)| link);
            let link = links.min_by_key(|link| link.standing == Standing::WellKnown)?;
            Some(format!("the link to {}", quote(&link.host)))
        }
        Aspect::OwnLink => {
            document.own_links().next().map(|link| format!("the website {}", quote(&link.host)))
        }
        Aspect::Author => {
            let name = &document.author_name.visible;
            (!name.is_empty()).then(|| format!("the name {}", quote(name)))
        }
        Aspect::Kind => None,
    }
}

fn heaviest_words<'a>(heads: &Heads, document: &'a Document, direction: f32) -> Vec<&'a str> {
    let mut heaviest = [(0.0, ""); 4];
    for text in document.body() {
        for word in text.words.iter().filter(|word| !word.class.is(WordClass::STOP)) {
            let weight = direction * heads.weight(View::Words, View::Words.slot(word_hash(text, word)));
            let folded = text.folded_word(word);
            if weight > heaviest[3].0 && heaviest.iter().all(|&(_, known)| known != folded) {
                heaviest[3] = (weight, folded);
                heaviest.sort_by(|a, b| b.0.total_cmp(&a.0));
            }
        }
    }
    heaviest.into_iter().map(|(_, word)| word).filter(|word| !word.is_empty()).collect()
}
