//! The way from a submission to a verdict.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, OnceLock};

use crate::analysis::Analysis;
use crate::checks::{self, Standards};
use crate::document::Document;
use crate::lexicon;
use crate::lists::{ListEntry, Lists};
use crate::memory::Lesson;
use crate::model::Model;
use crate::model::purposes::{Circumstances, discussion};
use crate::model::tokens::Tokens;
use crate::phrases::Phrases;
use crate::policy::{InvalidPolicy, Kind, Languages, Policy};
use crate::signal::{Finding, quote};
use crate::submission::{InvalidSubmission, Label, Submission};
use crate::text;
use crate::verdict::Verdict;

/// Shared by all the engines that do not change them.
static BUILT_IN_PHRASES: LazyLock<Arc<Phrases>> =
    LazyLock::new(|| Arc::new(Phrases::new(built_in_phrases())));

/// A model with a policy and lists. Build one and share it: it holds no state that changes.
#[derive(Debug)]
pub struct Engine {
    model: Arc<Model>,
    policy: Policy,
    kinds: BTreeMap<String, Kind>,
    phrases: Arc<Phrases>,
    languages: Languages,
    lists: Lists,
    /// The same model under the default policy, made for the first lesson.
    plain: OnceLock<Box<Engine>>,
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
        let kinds = Kind::built_in(model.rule_weights(), model.block_threshold());
        Self {
            model,
            policy: Policy::default(),
            kinds,
            phrases: Arc::clone(&BUILT_IN_PHRASES),
            languages: Languages::default(),
            lists: Lists::default(),
            plain: OnceLock::new(),
        }
    }

    /// A model with a site's policy and lists.
    ///
    /// ```
    /// use sluicegate_engine::{
    ///     Engine, EntryType, List, ListEntry, Model, Outcome, Policy, Submission,
    /// };
    ///
    /// let denied = ListEntry::new(List::Deny, EntryType::Phrase, "blue widget");
    /// let engine = Engine::configured(Model::shipped(), Policy::default(), &[denied])?;
    ///
    /// let verdict = engine.check(&Submission::comment("Have you tried a Blue Widget?"))?;
    /// assert_eq!(verdict.outcome, Outcome::Block);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails on the first setting that is out of range, or else on the first list entry that
    /// cannot be used, such as a pattern that does not compile.
    pub fn configured(
        model: Arc<Model>,
        policy: Policy,
        lists: &[ListEntry],
    ) -> Result<Self, InvalidPolicy> {
        let kinds = policy.resolve(&model)?;
        let phrases = spam_phrases(&policy);
        let languages = Languages::new(&policy.languages)?;
        let lists = Lists::new(lists)?;
        Ok(Self {
            model,
            policy,
            kinds,
            phrases,
            languages,
            lists,
            plain: OnceLock::new(),
        })
    }

    /// Roughly the number of states in the lists' patterns. At worst, the memory that they take
    /// grows with it, and the time with it and the length of the text.
    pub fn pattern_weight(&self) -> usize {
        self.lists.pattern_weight()
    }

    /// Every kind by name, with its settings resolved.
    pub fn kinds(&self) -> &BTreeMap<String, Kind> {
        &self.kinds
    }

    /// The kind that a submission asks for, once the submission is found to be valid.
    ///
    /// # Errors
    ///
    /// Fails if the submission passes a limit on size, has a `context.ip` that is no IP address,
    /// holds nothing to judge, or names a kind that this engine does not have.
    pub fn kind_of(&self, submission: &Submission) -> Result<&Kind, InvalidSubmission> {
        submission.validate()?;

        let name = submission.kind();
        self.kinds.get(name).ok_or_else(|| self.unknown_kind(name))
    }

    /// Judges a submission by itself.
    ///
    /// # Errors
    ///
    /// Fails if the submission is invalid, as [`Engine::kind_of`] describes.
    pub fn check(&self, submission: &Submission) -> Result<Verdict, InvalidSubmission> {
        Ok(self.analyse(submission)?.into_verdict())
    }

    /// Runs the rules and the model. The caller may add what else it knows before asking for the
    /// verdict.
    ///
    /// # Errors
    ///
    /// Fails if the submission is invalid, as [`Engine::kind_of`] describes.
    pub fn analyse<'a>(
        &'a self,
        submission: &'a Submission,
    ) -> Result<Analysis<'a>, InvalidSubmission> {
        let kind = self.kind_of(submission)?;
        let mut document = Document::parse(submission, kind.profile);

        // Allowed links and names are hidden from the model and the rules alike.
        self.lists.remove_allowed(&mut document);
        let tokens = Tokens::of(&document);
        let judgement = self.model.judge(&document, &tokens, kind);

        // Allowed phrases are hidden only from the rules.
        self.lists.excuse_allowed(&mut document);
        let mut findings = self.run_rules(&document, kind);
        self.lists.check(&document, &mut findings);
        let has_listed_words = findings.iter().any(|finding| finding.id.is_topical());
        if has_listed_words && !self.has_added_phrase(&document) {
            let circumstances = Circumstances::of(&document);
            findings.extend(discussion(&findings, kind, &judgement.odds, circumstances));
        }

        Ok(Analysis::new(
            document,
            tokens,
            judgement,
            findings,
            &self.model,
            kind,
            &self.policy,
        ))
    }

    /// What a person's decision on a submission teaches. `at` is when they decided, in Unix seconds.
    ///
    /// The lists and the policy play no part, but for the built-in kind that the submission's own
    /// kind starts from. So the lesson comes out the same when it is made again after they changed.
    ///
    /// # Errors
    ///
    /// Fails if the submission is invalid, as [`Engine::kind_of`] describes. Its kind need not
    /// exist.
    pub fn lesson(
        &self,
        submission: &Submission,
        label: Label,
        at: i64,
    ) -> Result<Lesson, InvalidSubmission> {
        let plain = self
            .plain
            .get_or_init(|| Box::new(Self::with_model(Arc::clone(&self.model))));

        let kind = submission.kind();
        let mut in_base_kind = submission.clone();
        in_base_kind.kind = self.policy.base_of(kind).to_owned();

        let analysis = plain.analyse(&in_base_kind)?;
        Ok(Lesson::new(&analysis, label, at).for_kind(kind))
    }

    pub(crate) fn run_rules(&self, document: &Document, kind: &Kind) -> Vec<Finding> {
        let standards = Standards {
            phrases: &self.phrases,
            languages: &self.languages,
            spelling: &self.model.purposes().spelling,
            max_links: kind.max_links,
        };
        checks::run(document, &standards)
    }

    /// An operator who lists a phrase means it to count, whatever the text seems to be doing.
    fn has_added_phrase(&self, document: &Document) -> bool {
        let added = &self.policy.added_phrases;
        let mut found = document
            .texts()
            .flat_map(|text| self.phrases.in_prose(text));
        !added.is_empty() && found.any(|phrase| !built_in_phrases().any(|known| known == phrase))
    }

    fn unknown_kind(&self, name: &str) -> InvalidSubmission {
        let known: Vec<&str> = self.kinds.keys().map(String::as_str).collect();
        let known = known.join(", ");
        let reason = format!("{} is not a kind; use one of {known}", quote(name));
        InvalidSubmission::new("kind", reason)
    }
}

/// The phrases that `content.spam_phrase` starts with.
pub fn built_in_phrases() -> impl Iterator<Item = &'static str> {
    lexicon::lines(checks::SPAM_PHRASES)
}

/// The built-in phrases, with the policy's changes.
fn spam_phrases(policy: &Policy) -> Arc<Phrases> {
    if policy.added_phrases.is_empty() && policy.removed_phrases.is_empty() {
        return Arc::clone(&BUILT_IN_PHRASES);
    }

    let removed: Vec<String> = policy
        .removed_phrases
        .iter()
        .map(|phrase| text::fold(phrase))
        .collect();

    let mut phrases: Vec<&str> = built_in_phrases()
        .filter(|phrase| !removed.contains(&text::fold(phrase)))
        .collect();
    phrases.extend(policy.added_phrases.iter().map(String::as_str));
    Arc::new(Phrases::new(phrases))
}
