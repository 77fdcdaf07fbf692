//! What every outside service that is asked about a submission has in common.

use std::time::Duration;

use futures_util::future::BoxFuture;
use sluicegate_engine::{Finding, SignalId, Submission};

use super::error::ProviderError;
use crate::settings::Ask;

/// These services miss more spam than they wrongly accuse, so their word in a submission's favour
/// counts for a third of their word against it.
const STRENGTH_IN_FAVOUR: f32 = -1.0 / 3.0;

/// What a service said, or why it could not be asked.
pub(crate) type Answer<T> = Result<T, ProviderError>;

/// The breaker that a question goes through.
pub(crate) struct Circuit {
    pub name: String,
    /// What the visitor chose to have asked about. Failures on one such count as one.
    pub subject: Option<String>,
}

/// An outside service, set up for one site.
pub(crate) trait Provider: Send + Sync {
    /// What the service tells of a submission.
    type Output;

    /// Names the service's check in a verdict's `skipped`.
    fn name(&self) -> &'static str;

    /// Whether the submission has anything that the service could go on.
    fn can_judge(&self, _submission: &Submission) -> bool {
        true
    }

    /// What a failure to answer would count against. `None` if no request needs to be made.
    fn circuit(&self, _submission: &Submission) -> Option<Circuit> {
        Some(Circuit {
            name: self.name().to_owned(),
            subject: None,
        })
    }

    /// What the last answer showed that the operator should know: a warning's id, and its message.
    fn warning(&self) -> Option<(&'static str, String)> {
        None
    }

    /// Asks the service. [`Breakers::ask`](super::breaker::Breakers::ask) adds the deadline.
    fn ask<'a>(&'a self, submission: &'a Submission) -> BoxFuture<'a, Answer<Self::Output>>;
}

/// A provider that may add a finding to the verdict, with when to ask it and how long to wait.
pub(crate) struct SecondOpinion<'a> {
    pub provider: Box<dyn Provider<Output = Option<Finding>> + 'a>,
    pub ask: Ask,
    pub deadline: Duration,
}

impl<'a> SecondOpinion<'a> {
    pub(super) fn new(
        provider: impl Provider<Output = Option<Finding>> + 'a,
        ask: Option<Ask>,
        deadline: Duration,
    ) -> Self {
        Self {
            provider: Box::new(provider),
            ask: ask.unwrap_or_default(),
            deadline,
        }
    }
}

/// A service's word that a submission is spam.
pub(super) fn against(id: SignalId, evidence: impl Into<String>) -> Finding {
    Finding::new(id, evidence.into()).with_strength(1.0)
}

/// A service's word that a submission is honest.
pub(super) fn in_favour(id: SignalId, evidence: impl Into<String>) -> Finding {
    Finding::new(id, evidence.into()).with_strength(STRENGTH_IN_FAVOUR)
}

/// The title and the content together, for services that know of no title.
pub(super) fn whole_text(submission: &Submission) -> String {
    let text = format!("{}\n\n{}", submission.title, submission.content);
    text.trim().to_owned()
}
