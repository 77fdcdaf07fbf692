//! What is kept of one moderator's decision.

use xxhash_rust::xxh3::Xxh3;

use super::domains;
use super::learner::Features;
use super::sketch::Sketch;
use crate::analysis::Analysis;
use crate::policy::{BASE_LOG_ODDS, capped_signals};
use crate::signal::SignalId;
use crate::submission::{Label, Submission};

/// How many of a site's latest decisions it learns from.
pub const MAX_LESSONS: usize = 10_000;
/// Dropping a lesson means a rebuild, so a quarter more may pile up and are then dropped together.
pub(super) const MAX_UNTRIMMED_LESSONS: usize = MAX_LESSONS * 5 / 4;

/// What one decision teaches. It holds hashes and no text.
#[derive(Clone, Debug)]
pub struct Lesson {
    pub(super) label: Label,
    /// When the person decided, in Unix seconds.
    pub(super) at: i64,
    pub(super) features: Features,
    /// What the rules and the model made of the submission.
    pub(super) log_odds: f32,
    pub(super) sketch: Option<Sketch>,
    pub(super) exact_hash: u64,
    pub(super) domain_hashes: Box<[u64]>,
}

impl Lesson {
    /// `at` is when the person decided, in Unix seconds.
    pub fn new(analysis: &Analysis, label: Label, at: i64) -> Self {
        let linked_domains = analysis.little_known_domains();
        Self {
            label,
            at,
            features: Features::of(&analysis.tokens),
            log_odds: own_log_odds(analysis),
            sketch: analysis.sketch(),
            exact_hash: exact_hash(analysis.submission()),
            domain_hashes: linked_domains.into_iter().map(domains::hash).collect(),
        }
    }
}

/// The engine's own opinion, with the model's estimate unlimited. Evidence that the caller added is
/// left out, so that a lesson comes out the same when it is made again later.
fn own_log_odds(analysis: &Analysis) -> f32 {
    let rule_findings = analysis
        .own_findings()
        .iter()
        .filter(|finding| finding.id != SignalId::TextModel)
        .cloned()
        .collect();

    let rule_signals = capped_signals(rule_findings, analysis.kind());
    let from_rules: f64 = rule_signals.iter().map(|signal| signal.weight).sum();
    (BASE_LOG_ODDS + from_rules) as f32 + analysis.estimate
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
    hasher.update(submission.kind().as_bytes());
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
            Label::Spam => self.spam += 1,
            Label::Ham => self.honest += 1,
        }
    }
}
