//! Excuses listed words in a text that only talks about them.
//!
//! Word lists also match the victim, the pharmacist and the reader who quotes the news.

use super::odds::Odds;
use crate::document::Document;
use crate::lexicon::WordClass;
use crate::model::structure::title_overlap;
use crate::policy::Kind;
use crate::signal::{Finding, Group, SignalId};

/// A slogan is too short to be a discussion. From here to twice as many words, the excuse grows.
const MIN_WORDS: usize = 8;
/// How much being on the page's subject adds to the log-odds that a text only talks.
const ON_SUBJECT_LOG_ODDS: f32 = 2.0;
/// The excuse grows with those log-odds up to here.
const SURE_LOG_ODDS: f32 = 2.0;
/// Listed words always count a little.
const MAX_EXCUSED_SHARE: f32 = 0.85;
/// A smaller excuse is not worth a signal.
const MIN_EXCUSE: f32 = 0.3;

/// What tells of a discussion besides the odds of the purposes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Circumstances {
    words: usize,
    /// The page shares a subject with the text, or is itself about something that spam sells.
    is_on_subject: bool,
}

impl Circumstances {
    pub fn of(document: &Document) -> Self {
        let title = &document.page_title;
        let is_about_vice = title.has(WordClass::VICE) || title.has(WordClass::CRYPTO);

        Self {
            words: document.word_count(),
            is_on_subject: is_about_vice || title_overlap(&document.content.words, title) > 0.0,
        }
    }
}

/// The finding that takes back a part of what the word lists added, if the text seems only to talk.
pub(crate) fn discussion(
    findings: &[Finding],
    kind: &Kind,
    odds: &Odds,
    circumstances: Circumstances,
) -> Option<Finding> {
    let from_lists: f32 = findings
        .iter()
        .filter(|finding| finding.id.is_topical())
        .map(|finding| kind.weight(finding.id) * finding.strength)
        .sum();
    // No more can be taken back than the cap let through.
    let from_lists = from_lists.min(Group::Wording.cap());

    let (benefit, evidence) = if circumstances.is_on_subject {
        (
            ON_SUBJECT_LOG_ODDS,
            "seems only to talk about the page's subject",
        )
    } else {
        (0.0, "seems only to talk about the subject")
    };
    let of_talking = benefit - odds.of_doing_anything();
    let by_odds = (of_talking / SURE_LOG_ODDS).clamp(0.0, MAX_EXCUSED_SHARE);
    let by_length = (circumstances.words as f32 / MIN_WORDS as f32 - 1.0).clamp(0.0, 1.0);

    let excuse = from_lists * by_odds * by_length;
    let finding = Finding::new(SignalId::Discussion, evidence).with_strength(excuse);
    (excuse >= MIN_EXCUSE).then_some(finding)
}
