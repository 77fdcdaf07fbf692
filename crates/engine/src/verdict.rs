//! The answer to a submission.

use serde::{Deserialize, Serialize};

use crate::signal::SignalId;

/// What to do with a submission.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Nothing speaks against it.
    Allow,
    /// A person should look at it.
    Review,
    /// It is blatant spam.
    Block,
}

impl Outcome {
    /// `allow`, `review` or `block`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Allow => "allow",
            Self::Review => "review",
            Self::Block => "block",
        }
    }
}

/// How a site's lessons changed a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LearningEffect {
    /// It is held or blocked, and would have been allowed.
    Added,
    /// It is allowed, and would have been held or blocked.
    Cleared,
}

/// One reason in a verdict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Signal {
    /// Which signal fired.
    pub id: SignalId,
    /// What it added to the score, in log-odds, after its group's cap.
    pub weight: f64,
    /// What was seen, with the submitter's own words in double quotes.
    pub evidence: String,
}

/// A judgement with its reasons.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Verdict {
    /// What to do. Serialised as `verdict`.
    #[serde(rename = "verdict")]
    pub outcome: Outcome,
    /// From 0 to 1: the logistic function of [`BASE_LOG_ODDS`](crate::BASE_LOG_ODDS) plus the
    /// signals' weights.
    pub score: f64,
    /// Whether the visitor's action may go on.
    pub proceed: bool,
    /// A sentence that is safe to show the visitor.
    pub message: String,
    /// The reasons, heaviest first.
    pub signals: Vec<Signal>,
    /// In shadow mode, what the outcome would have been.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shadow: Option<Outcome>,
    /// The checks that failed or timed out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<Skipped>,
}

/// A check that could not be made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Skipped {
    /// The check, such as `provider.akismet`.
    pub id: String,
    /// Why not.
    pub reason: String,
}

impl Verdict {
    /// The outcome that the evidence calls for, even in shadow mode.
    pub fn judged(&self) -> Outcome {
        self.shadow.unwrap_or(self.outcome)
    }

    /// The signal with this id, if it fired.
    pub fn signal(&self, id: SignalId) -> Option<&Signal> {
        self.signals.iter().find(|signal| signal.id == id)
    }
}
