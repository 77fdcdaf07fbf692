//! A submission that has been read, and is open to more evidence.

use std::sync::OnceLock;

use crate::document::Document;
use crate::lexicon::{Standing, WordClass};
use crate::memory::sketch::Sketch;
use crate::model::tokens::Tokens;
use crate::policy::{self, Kind, Policy};
use crate::signal::{Finding, SignalId};
use crate::submission::Submission;
use crate::verdict::{Skipped, Verdict};

/// What the rules and the model found. Made by [`Engine::analyse`](crate::Engine::analyse).
#[derive(Debug)]
pub struct Analysis<'a> {
    pub(crate) document: Document<'a>,
    pub(crate) tokens: Tokens,
    /// The model's estimate before it was limited.
    pub(crate) estimate: f32,
    pub(crate) findings: Vec<Finding>,
    /// How many of the findings are the engine's own; they come first.
    pub(crate) own_findings: usize,
    kind: &'a Kind,
    policy: &'a Policy,
    skipped: Vec<Skipped>,
    sketch: OnceLock<Option<Sketch>>,
}

impl<'a> Analysis<'a> {
    pub(crate) fn new(
        document: Document<'a>,
        tokens: Tokens,
        estimate: f32,
        findings: Vec<Finding>,
        kind: &'a Kind,
        policy: &'a Policy,
    ) -> Self {
        let own_findings = findings.len();
        Self {
            document,
            tokens,
            estimate,
            findings,
            own_findings,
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

    /// Whether a signal has fired so far.
    pub fn has(&self, id: SignalId) -> bool {
        self.findings.iter().any(|finding| finding.id == id) && self.kind.weight(id) != 0.0
    }

    /// Takes back evidence that was added.
    pub fn retract(&mut self, id: SignalId) {
        let added = self.findings.split_off(self.own_findings);
        self.findings
            .extend(added.into_iter().filter(|finding| finding.id != id));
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

    /// The registrable domains linked to, leaving out well-known hosts and those that many people share.
    pub fn little_known_domains(&self) -> Vec<&str> {
        const MOST: usize = 8;
        let mut domains = Vec::new();
        for link in self
            .document
            .links()
            .filter(|link| link.has_known_suffix && link.standing == Standing::Unknown)
        {
            if domains.len() < MOST && !domains.contains(&link.domain()) {
                domains.push(link.domain());
            }
        }
        domains
    }

    /// The folded words that a search should find this by, stop words left out, and the hosts that it links to.
    pub fn search_words(&self) -> impl Iterator<Item = &str> {
        let words = self.document.texts().flat_map(|text| {
            text.words
                .iter()
                .filter(|word| !word.class.is(WordClass::STOP))
                .map(|word| text.folded_word(word))
        });
        self.document
            .all_links()
            .take(20)
            .flat_map(|link| link.host.split(['.', '-']))
            .chain(words)
    }

    pub(crate) fn sketch(&self) -> Option<Sketch> {
        *self.sketch.get_or_init(|| Sketch::of(&self.document))
    }
}

/// The words of a search query, as [`Analysis::search_words`] would give them.
pub fn query_words(query: &str) -> Vec<String> {
    let telling = |word: &&str| !crate::lexicon::class_of(word).is(WordClass::STOP);
    let folded = crate::text::fold(query);
    let words = folded
        .split(' ')
        .filter(|word| !matches!(*word, "" | "http" | "https" | "www"));
    words.filter(telling).map(str::to_owned).collect()
}
