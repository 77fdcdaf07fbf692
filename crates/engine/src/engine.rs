//! The way from a submission to a verdict.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::Analysis;
use crate::checks;
use crate::document::Document;
use crate::lexicon;
use crate::lists::{ListEntry, Lists};
use crate::model::Model;
use crate::model::tokens::Tokens;
use crate::phrases::Phrases;
use crate::policy::{InvalidPolicy, Kind, Policy};
use crate::signal::quote;
use crate::submission::{InvalidSubmission, Submission};
use crate::text;
use crate::verdict::Verdict;

/// A model with a policy and lists. Build one and share it: it holds no state that changes.
#[derive(Debug)]
pub struct Engine {
    model: Arc<Model>,
    policy: Policy,
    kinds: BTreeMap<String, Kind>,
    phrases: Phrases,
    lists: Lists,
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl Engine {
    /// The shipped model with the default policy.
    pub fn new() -> Self {
        Self::with_model(Model::shipped())
    }

    /// Another model with the default policy.
    pub fn with_model(model: Arc<Model>) -> Self {
        let phrases = Phrases::new(built_in_phrases());
        Self {
            kinds: Kind::built_in(&model),
            model,
            policy: Policy::default(),
            phrases,
            lists: Lists::default(),
        }
    }

    /// A model with a site's policy and lists.
    pub fn configured(
        model: Arc<Model>,
        policy: Policy,
        lists: &[ListEntry],
    ) -> Result<Self, InvalidPolicy> {
        let kinds = policy.resolve(&model)?;
        let removed: Vec<String> = policy
            .removed_phrases
            .iter()
            .map(|phrase| text::fold(phrase))
            .collect();
        let mut phrases: Vec<&str> = built_in_phrases()
            .filter(|phrase| !removed.contains(&text::fold(phrase)))
            .collect();
        phrases.extend(policy.added_phrases.iter().map(String::as_str));
        let phrases = Phrases::new(phrases);
        Ok(Self {
            lists: Lists::new(lists)?,
            model,
            policy,
            kinds,
            phrases,
        })
    }

    /// Every kind by name, with its settings resolved.
    pub fn kinds(&self) -> &BTreeMap<String, Kind> {
        &self.kinds
    }

    /// The kind that a submission asks for, once the submission is found to be valid.
    pub fn kind_of(&self, submission: &Submission) -> Result<&Kind, InvalidSubmission> {
        submission.validate()?;
        self.kinds.get(submission.kind()).ok_or_else(|| {
            let known = self
                .kinds
                .keys()
                .map(String::as_str)
                .collect::<Vec<_>>()
                .join(", ");
            InvalidSubmission::new(
                "kind",
                format!(
                    "{} is not a kind; use one of {known}",
                    quote(submission.kind())
                ),
            )
        })
    }

    /// Judges a submission by itself.
    pub fn check(&self, submission: &Submission) -> Result<Verdict, InvalidSubmission> {
        Ok(self.analyse(submission)?.into_verdict())
    }

    /// Runs the rules and the model. The caller may add what else it knows before asking for the verdict.
    pub fn analyse<'a>(
        &'a self,
        submission: &'a Submission,
    ) -> Result<Analysis<'a>, InvalidSubmission> {
        let kind = self.kind_of(submission)?;
        let mut document = Document::parse(submission, kind.profile);
        self.lists.remove_allowed(&mut document);
        let tokens = Tokens::of(&document);
        let (opinion, estimate) = self.model.judge(&document, &tokens);
        self.lists.excuse_allowed(&mut document);
        let mut findings = self.run_rules(&document, kind);
        self.lists.check(&document, &mut findings);
        findings.push(opinion);
        Ok(Analysis::new(
            document,
            tokens,
            estimate,
            findings,
            kind,
            &self.policy,
        ))
    }

    pub(crate) fn run_rules(&self, document: &Document, kind: &Kind) -> Vec<crate::Finding> {
        checks::run(document, &self.phrases, kind.max_links)
    }
}

/// The phrases that `content.spam_phrase` starts with.
pub fn built_in_phrases() -> impl Iterator<Item = &'static str> {
    lexicon::lines(checks::SPAM_PHRASES)
}
