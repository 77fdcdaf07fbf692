//! A submission that has been read, and is open to more evidence.

use std::sync::OnceLock;

use crate::document::Document;
use crate::lexicon::{self, Standing, WordClass};
use crate::memory::sketch::Sketch;
use crate::model::cues::Cues;
use crate::model::tokens::Tokens;
use crate::model::{Judgement, Model};
use crate::policy::{self, Kind, Policy};
use crate::signal::{Finding, SignalId};
use crate::submission::Submission;
use crate::text::{self, Text};
use crate::verdict::{LearningEffect, Outcome, Skipped, Verdict};

/// How many of a submission's domains are looked up or remembered.
const MAX_DOMAINS: usize = 8;
/// How many of a submission's links a search can find it by.
const MAX_SEARCHABLE_LINKS: usize = 20;

/// What the rules and the model found. Made by [`Engine::analyse`](crate::Engine::analyse).
#[derive(Debug)]
pub struct Analysis<'a> {
    pub(crate) document: Document<'a>,
    pub(crate) tokens: Tokens,
    /// The model's estimate before it was limited.
    pub(crate) estimate: f32,
    /// From 0 to 1: how well the model knows the language.
    pub(crate) familiarity: f32,
    pub(crate) model: &'a Model,
    /// The engine's own findings, followed by those that were added.
    findings: Vec<Finding>,
    own_finding_count: usize,
    kind: &'a Kind,
    policy: &'a Policy,
    skipped: Vec<Skipped>,
    /// Made on first use, since only a memory needs it.
    sketch: OnceLock<Option<Sketch>>,
}

impl<'a> Analysis<'a> {
    /// `findings` are those of the rules and the lists.
    pub(crate) fn new(
        document: Document<'a>,
        tokens: Tokens,
        judgement: Judgement,
        mut findings: Vec<Finding>,
        model: &'a Model,
        kind: &'a Kind,
        policy: &'a Policy,
    ) -> Self {
        findings.extend(judgement.findings);

        Self {
            document,
            tokens,
            estimate: judgement.estimate,
            familiarity: judgement.familiarity,
            model,
            own_finding_count: findings.len(),
            findings,
            kind,
            policy,
            skipped: Vec::new(),
            sketch: OnceLock::new(),
        }
    }

    /// What is being judged.
    pub fn submission(&self) -> &'a Submission {
        self.document.submission
    }

    /// The kind that it is judged as.
    pub fn kind(&self) -> &'a Kind {
        self.kind
    }

    /// Adds evidence from outside the text.
    pub fn add(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    /// Whether a signal has fired so far. One that the policy turns off never has.
    pub fn has(&self, id: SignalId) -> bool {
        self.findings.iter().any(|finding| finding.id == id) && self.kind.weight(id) != 0.0
    }

    /// Takes back evidence that was added. What the engine itself found stays.
    pub fn retract(&mut self, id: SignalId) {
        let mut added = self.findings.split_off(self.own_finding_count);
        added.retain(|finding| finding.id != id);
        self.findings.append(&mut added);
    }

    /// Records that a check could not be made.
    pub fn skip(&mut self, id: impl Into<String>, reason: impl Into<String>) {
        self.skipped.push(Skipped {
            id: id.into(),
            reason: reason.into(),
        });
    }

    /// The verdict on the evidence so far.
    pub fn verdict(&self) -> Verdict {
        Verdict {
            skipped: self.skipped.clone(),
            ..policy::weigh(self.findings.clone(), self.kind, self.policy)
        }
    }

    /// The verdict.
    pub fn into_verdict(self) -> Verdict {
        Verdict {
            skipped: self.skipped,
            ..policy::weigh(self.findings, self.kind, self.policy)
        }
    }

    /// Whether the policy lets moderators' decisions count.
    pub fn uses_learning(&self) -> bool {
        self.policy.uses_learning()
    }

    /// What moderators' decisions have made of the verdict, if without them it would be on the
    /// other side of the review threshold.
    pub fn learning_effect(&self) -> Option<LearningEffect> {
        let is_learned = |finding: &Finding| finding.id.is_learned();
        if !self.findings.iter().any(is_learned) {
            return None;
        }

        let mut unlearned = self.findings.clone();
        unlearned.retain(|finding| !is_learned(finding));
        let without = policy::weigh(unlearned, self.kind, self.policy).judged();

        match (without, self.verdict().judged()) {
            (Outcome::Allow, Outcome::Review | Outcome::Block) => Some(LearningEffect::Added),
            (Outcome::Review | Outcome::Block, Outcome::Allow) => Some(LearningEffect::Cleared),
            _ => None,
        }
    }

    /// The registrable domains linked to, leaving out well-known hosts and those that many people
    /// share.
    pub fn little_known_domains(&self) -> Vec<&str> {
        let mut domains = Vec::new();
        for link in self.document.links() {
            let is_little_known = link.has_known_suffix && link.standing == Standing::Unknown;
            if is_little_known && !domains.contains(&link.domain()) {
                domains.push(link.domain());
            }
            if domains.len() == MAX_DOMAINS {
                break;
            }
        }
        domains
    }

    /// The words that a search should find this by: the parts of the hosts that it links to, and
    /// its folded words but for stop words.
    pub fn search_words(&self) -> impl Iterator<Item = &str> {
        let links = self.document.all_links().take(MAX_SEARCHABLE_LINKS);
        let host_parts = links.flat_map(|link| link.host.split(['.', '-']));
        let words = self.document.texts().flat_map(searchable_words);
        host_parts.chain(words)
    }

    /// What the rules, the lists and the model found, without what was added.
    pub(crate) fn own_findings(&self) -> &[Finding] {
        &self.findings[..self.own_finding_count]
    }

    pub(crate) fn cues(&self) -> Cues {
        Cues::of(&self.document, &self.tokens)
    }

    pub(crate) fn sketch(&self) -> Option<Sketch> {
        *self.sketch.get_or_init(|| Sketch::of(&self.document))
    }
}

fn searchable_words(text: &Text) -> impl Iterator<Item = &str> {
    text.words
        .iter()
        .filter(|word| !word.class.is(WordClass::STOP))
        .map(|word| text.folded_word(word))
}

/// The words of a search query, as [`Analysis::search_words`] would give them.
pub fn query_words(query: &str) -> Vec<String> {
    text::fold(query)
        .split(' ')
        // A pasted URL should find its host, whatever stands before that.
        .filter(|word| !matches!(*word, "" | "http" | "https" | "www"))
        .filter(|word| !lexicon::class_of(word).is(WordClass::STOP))
        .map(str::to_owned)
        .collect()
}
