//! What a use case can answer besides success.

use std::time::Duration;

use sluicegate_engine::{InvalidPolicy, InvalidSubmission};

use super::challenge::Challenge;

/// How long a caller should wait before trying a database that did not answer again.
const STORE_RETRY_SECONDS: u64 = 5;

/// The result of a use case.
pub type Result<T> = std::result::Result<T, Error>;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Why a use case was not carried out. Callers go by the variant, and never by the wording.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// `field` is empty when the fault is the whole request's.
    #[error("{field}{}{reason}", if field.is_empty() { "" } else { ": " })]
    Invalid { field: String, reason: String },

    /// The submission is well formed, and holds neither text nor an author's details.
    #[error(transparent)]
    NothingToJudge(InvalidSubmission),

    #[error("{0}")]
    TooLarge(String),

    /// The caller has not shown who they are.
    #[error("{0}")]
    Unauthorized(&'static str),

    /// The caller is known, and may not do this.
    #[error("{0}")]
    Forbidden(String),

    #[error("there is no such {0}")]
    NotFound(&'static str),

    /// The request is sound, and does not fit how things stand now.
    #[error("{0}")]
    Conflict(String),

    #[error("too many attempts; try again in {} seconds", whole_seconds(*retry_after))]
    RateLimited { retry_after: Duration },

    #[error("a challenge must be solved first; send the same submission again with form.captcha")]
    ChallengeNeeded(Box<Challenge>),

    #[error(transparent)]
    Store(#[from] sluicegate_store::Error),

    /// A fault of ours or of the machine. The message includes the cause, because a log line
    /// shows nothing but the message.
    #[error("{operation}: {cause}")]
    Internal {
        operation: &'static str,
        cause: Cause,
    },
}

impl Error {
    pub fn invalid(field: impl Into<String>, reason: impl ToString) -> Self {
        Self::Invalid {
            field: field.into(),
            reason: reason.to_string(),
        }
    }

    /// Turns the store's refusal of a second row with one name into a conflict that says so.
    pub(crate) fn name_taken(error: sluicegate_store::Error, what: &str, name: &str) -> Self {
        match error {
            sluicegate_store::Error::Duplicate => {
                Self::Conflict(format!("there already is a {what} called {name:?}"))
            }
            other => Self::Store(other),
        }
    }

    /// The seconds to put in `Retry-After`, if trying again may help.
    pub fn retry_after(&self) -> Option<u64> {
        match self {
            Self::RateLimited { retry_after } => Some(whole_seconds(*retry_after)),
            Self::Store(_) => Some(STORE_RETRY_SECONDS),
            _ => None,
        }
    }
}

/// Rounds up, so that a caller who waits this long is not refused again.
fn whole_seconds(duration: Duration) -> u64 {
    duration.as_millis().div_ceil(1000).max(1) as u64
}

impl From<InvalidSubmission> for Error {
    fn from(error: InvalidSubmission) -> Self {
        if error.is_nothing_to_judge() {
            Self::NothingToJudge(error)
        } else {
            Self::invalid(error.field, error.reason)
        }
    }
}

impl From<InvalidPolicy> for Error {
    fn from(error: InvalidPolicy) -> Self {
        Self::invalid(error.field, error.reason)
    }
}

/// Turns a library's failure into [`Error::Internal`].
pub(crate) trait During<T> {
    /// `operation` reads as an activity, such as "hashing a password".
    fn during(self, operation: &'static str) -> Result<T>;
}

impl<T, E: Into<Cause>> During<T> for std::result::Result<T, E> {
    fn during(self, operation: &'static str) -> Result<T> {
        self.map_err(|cause| Error::Internal {
            operation,
            cause: cause.into(),
        })
    }
}
