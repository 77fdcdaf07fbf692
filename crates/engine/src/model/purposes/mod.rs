//! Estimates what a text is doing: advertising, selling what sites will not carry, or luring.
//!
//! The same text is right in one place and wrong in another, so the estimate does not depend on
//! the kind. Each kind then says which purposes it minds, by the weights of their signals.
//!
//! 1. [`terms`] hashes the words of every field into slots.
//! 2. A linear model ([`table`]) gives the [`odds`] of each purpose against only talking.
//! 3. [`Purposes::suspicion`] turns the odds of the purposes that the kind minds into a weight.

mod discussion;
mod odds;
mod purpose;
pub(crate) mod table;
pub(crate) mod terms;

use std::collections::BTreeMap;

pub(crate) use discussion::{Circumstances, discussion};
pub(crate) use odds::Odds;
pub(crate) use purpose::PURPOSES;
pub use purpose::{Purpose, UnknownPurpose};

use super::explain::heaviest_words;
use super::setting::Setting;
use super::spelling::Spelling;
use crate::document::Document;
use crate::lexicon::WordClass;
use crate::policy::{Kind, REVIEW_WEIGHT};
use crate::signal::Finding;
use crate::text::Text;
use table::Table;
use terms::Terms;

/// How much of the log-odds beyond the cut becomes weight. The classifier has read the same words,
/// so the whole would count them twice.
const SLOPE: f32 = 0.65;
/// A weaker suspicion is not worth a signal.
const MIN_STRENGTH: f32 = 1.0;
/// Enough to hold a text that the classifier trusts, with a little to spare.
const MAX_STRENGTH: f32 = 6.0;
/// How much less a forbidden trade weighs on a page about such a trade.
const ON_SUBJECT_ALLOWANCE: f32 = 1.5;

/// What was learned from examples whose purposes are known.
#[derive(Clone, Debug)]
pub(crate) struct Purposes {
    pub table: Table,
    /// For each setting, the log-odds from which a purpose weighs enough for a review.
    pub cuts: BTreeMap<Setting, f32>,
    pub spelling: Spelling,
}

/// A purpose that a kind minds, and how much it should weigh.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Suspicion {
    pub purpose: Purpose,
    pub strength: f32,
}

impl Suspicion {
    /// What is left of it on this page. Readers of a page about betting use a casino's words.
    pub fn on_page(mut self, page_title: &Text) -> Option<Self> {
        if page_title.has(WordClass::VICE) && !self.purpose.is_ordinary_trade() {
            self.strength -= ON_SUBJECT_ALLOWANCE;
        }
        (self.strength >= MIN_STRENGTH).then_some(self)
    }
}

impl Purposes {
    /// Finds no purpose in any text.
    pub fn empty() -> Self {
        Self {
            table: Table::empty(),
            cuts: BTreeMap::new(),
            spelling: Spelling::empty(),
        }
    }

    /// `None` unless the text may well be doing something that the kind minds.
    pub fn suspicion(&self, odds: &Odds, kind: &Kind, setting: Setting) -> Option<Suspicion> {
        let (purpose, log_odds) = unwanted_odds(odds, kind, setting)?;
        let cut = self.cuts.get(&setting)?;

        let strength = (REVIEW_WEIGHT + (log_odds - cut) * SLOPE).min(MAX_STRENGTH);
        (strength >= MIN_STRENGTH).then_some(Suspicion { purpose, strength })
    }

    /// For example: `reads like an advert for betting: the words "bonus", "slots"`.
    pub fn finding(&self, suspicion: Suspicion, document: &Document) -> Finding {
        let Suspicion { purpose, strength } = suspicion;
        let quoted = heaviest_words(document.texts(), |text, word| {
            // Only a number's length was weighed, so its digits would explain nothing.
            if word.class.is(WordClass::NUMBER) {
                return 0.0;
            }
            let slots = Terms::of_word(text, word).slots;
            self.table.total_for(purpose, &slots) as f32
        });

        let mut evidence = purpose.reason().to_owned();
        if !quoted.is_empty() {
            evidence.extend([": the words ", &quoted]);
        }
        Finding::new(purpose.signal(), evidence).with_strength(strength)
    }
}

/// The likeliest purpose that the kind minds, and the log-odds of any such.
pub(crate) fn unwanted_odds(odds: &Odds, kind: &Kind, setting: Setting) -> Option<(Purpose, f32)> {
    let is_minded = Purpose::ALL.map(|purpose| {
        // A business that gives only its name is not yet advertising.
        let is_own_name = setting == Setting::Name && purpose.is_ordinary_trade();
        kind.weight(purpose.signal()) > 0.0 && !is_own_name
    });
    odds.of_any(|purpose| is_minded[purpose as usize])
}

/// The probability that the text is doing something which sites seldom accept, and this kind does.
/// A signal that is turned down to a half makes its purpose count for a half.
pub(crate) fn tolerated_share(odds: &Odds, kind: &Kind) -> f32 {
    let tolerances = Purpose::ALL.map(|purpose| {
        if purpose.is_ordinary_trade() {
            return 0.0;
        }
        1.0 - kind.weight(purpose.signal()).clamp(0.0, 1.0)
    });
    if tolerances == [0.0; PURPOSES] {
        return 0.0;
    }

    let shares = odds.probabilities().into_iter().zip(tolerances);
    shares.map(|(share, tolerance)| share * tolerance).sum()
}
