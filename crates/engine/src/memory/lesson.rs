//! What is kept of one moderator's decision.

use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3;

use super::correction::hidden_trust;
use super::domains;
use super::sketch::Sketch;
use crate::analysis::Analysis;
use crate::document::Document;
use crate::model::Setting;
use crate::model::cues::{Cue, Cues, word_cues};
use crate::model::reference::Reference;
use crate::policy::{BASE_LOG_ODDS, Profile, capped_signals};
use crate::submission::{Label, Submission};
use crate::text::Word;

/// How many of a site's latest decisions it learns from.
pub const MAX_LESSONS: usize = 10_000;
/// Dropping a lesson means a rebuild, so a quarter more may pile up and are then dropped together.
pub(super) const MAX_UNTRIMMED_LESSONS: usize = MAX_LESSONS * 5 / 4;
const MAX_PROPER_NOUNS: usize = 32;

/// What one decision teaches. It holds hashes and no text.
#[derive(Clone, Debug)]
pub struct Lesson {
    pub(super) label: Label,
    /// When the person decided, in Unix seconds.
    pub(super) at: i64,
    /// The name of the one kind that it teaches.
    pub(super) kind: Box<str>,
    pub(super) profile: Profile,
    pub(super) setting: Setting,

    pub(super) cues: Cues,
    /// The cues of the words in its page's title.
    pub(super) page_subject: Box<[Cue]>,
    /// The cues of its words that are written as a name is, with a capital inside a sentence.
    pub(super) proper_nouns: Box<[Cue]>,
    /// From 0 to 1: how well the model knows its language.
    pub(super) familiarity: f32,
    /// What the correction starts from.
    pub(super) log_odds: f32,
    /// Whether the rules and the model by themselves were on the wrong side.
    pub(super) is_mistake: bool,
    /// That of the model which judged it.
    pub(super) reference: Arc<Reference>,

    pub(super) sketch: Option<Sketch>,
    pub(super) exact_hash: u64,
    pub(super) domain_hashes: Box<[u64]>,
}

impl Lesson {
    /// `at` is when the person decided, in Unix seconds.
    ///
    /// The lesson depends on the policy and the lists that the analysis was made under.
    /// [`Engine::lesson`](crate::Engine::lesson) makes one that does not.
    pub fn new(analysis: &Analysis, label: Label, at: i64) -> Self {
        let document = &analysis.document;
        let shown = own_log_odds(analysis);
        let log_odds = match label {
            Label::Spam => shown - hidden_trust(analysis),
            Label::Ham => shown,
        };

        Self {
            label,
            at,
            kind: analysis.submission().kind().into(),
            profile: document.profile,
            setting: Setting::of(document),

            cues: analysis.cues(),
            page_subject: word_cues(&document.page_title).collect(),
            proper_nouns: proper_nouns(document),
            familiarity: analysis.familiarity,
            log_odds,
            is_mistake: (shown >= 0.0) != label.is_spam(),
            reference: analysis.model.reference(),

            sketch: analysis.sketch(),
            exact_hash: exact_hash(analysis.submission()),
            domain_hashes: domains::hashes_to_record(analysis, label),
        }
    }

    /// The same lesson for another kind.
    pub(crate) fn for_kind(self, kind: &str) -> Self {
        Self {
            kind: kind.into(),
            ..self
        }
    }
}

fn proper_nouns(document: &Document) -> Box<[Cue]> {
    let mut cues = Vec::new();
    for text in document.body() {
        let is_proper = |word: &&Word| {
            !word.starts_sentence && text.visible_word(word).starts_with(char::is_uppercase)
        };
        let words = text.words.iter().filter(is_proper);
        cues.extend(words.map(|word| Cue::of_word(text, word)));
    }

    cues.truncate(MAX_PROPER_NOUNS);
    cues.into()
}

/// The engine's own opinion. Evidence that the caller added is left out, so that a lesson comes out
/// the same when it is made again later.
fn own_log_odds(analysis: &Analysis) -> f32 {
    let signals = capped_signals(analysis.own_findings().to_vec(), analysis.kind());
    let total: f64 = signals.iter().map(|signal| signal.weight).sum();
    (BASE_LOG_ODDS + total) as f32
}

/// A hash that changes with anything that a reader of the submission would see.
pub(super) fn exact_hash(submission: &Submission) -> u64 {
    /// UTF-8 never holds this byte, so text cannot move between fields unnoticed.
    const SEPARATOR: u8 = 0xff;

    let shown = [
        &submission.title,
        &submission.content,
        &submission.url,
        &submission.author.name,
        &submission.author.url,
    ];

    let mut hasher = Xxh3::new();
    for field in shown.into_iter().chain(submission.fields.values()) {
        hasher.update(field.trim().as_bytes());
        hasher.update(&[SEPARATOR]);
    }
    hasher.digest()
}

/// How many lessons there were with each label.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub spam: u32,
    pub honest: u32,
}

impl Tally {
    pub fn get(self, label: Label) -> u32 {
        match label {
            Label::Spam => self.spam,
            Label::Ham => self.honest,
        }
    }

    pub fn add(&mut self, label: Label) {
        match label {
            Label::Spam => self.spam = self.spam.wrapping_add(1),
            Label::Ham => self.honest = self.honest.wrapping_add(1),
        }
    }
}
