//! What a use case can answer besides success.

use std::time::Duration;

use sluicegate_engine::{InvalidPolicy, InvalidSubmission};

use crate::screening::Challenge;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// `field` is empty when the fault is the whole request's.
    #[error("{field}{}{reason}", if field.is_empty() { "" } else { ": " })]
    Invalid { field: String, reason: String },
    #[error("{0}")]
    TooLarge(String),
    #[error("{0}")]
    Unauthorized(&'static str),
    #[error("{0}")]
    Forbidden(String),
    #[error("there is no such {0}")]
    NotFound(&'static str),
    #[error("{0}")]
    Conflict(String),
    #[error("too many attempts; try again in {} seconds", whole_seconds(*retry_after))]
    RateLimited { retry_after: Duration },
    #[error("a challenge must be solved first; send the same submission again with form.captcha")]
    ChallengeNeeded(Box<Challenge>),
    #[error(transparent)]
    Store(#[from] sluicegate_store::Error),
    #[error("{0}")]
    Internal(String),
}

impl Error {
    pub fn invalid(field: impl Into<String>, reason: impl ToString) -> Self {
        Self::Invalid {
            field: field.into(),
            reason: reason.to_string(),
        }
    }

    pub(crate) fn internal(cause: impl ToString) -> Self {
        Self::Internal(cause.to_string())
    }

    /// What to put in `Retry-After`, if anything.
    pub fn retry_after(&self) -> Option<u64> {
        match self {
            Self::RateLimited { retry_after } => Some(whole_seconds(*retry_after)),
            Self::Store(_) => Some(5),
            _ => None,
        }
    }
}

fn whole_seconds(duration: Duration) -> u64 {
    duration.as_millis().div_ceil(1000).max(1) as u64
}

impl From<InvalidSubmission> for Error {
    fn from(error: InvalidSubmission) -> Self {
        Self::invalid(error.field, error.reason)
    }
}

impl From<InvalidPolicy> for Error {
    fn from(error: InvalidPolicy) -> Self {
        Self::invalid(error.field, error.reason)
    }
}

/// Refuses text that is longer than `most` characters.
pub(crate) fn check_length(field: &str, text: &str, most: usize) -> Result<()> {
    match text.chars().nth(most) {
        Some(_) => Err(Error::invalid(
            field,
            format!("is longer than {most} characters"),
        )),
        None => Ok(()),
    }
}

/// Refuses a name that would be hard to read in a log or to type at a prompt.
pub(crate) fn check_name(field: &str, name: &str) -> Result<()> {
    check_length(field, name, 80)?;
    if name.is_empty()
        || name.trim() != name
        || name.contains(|c: char| c.is_control() || sluicegate_engine::is_invisible(c))
    {
        return Err(Error::invalid(
            field,
            "must be one line of visible text, without spaces around it",
        ));
    }
    Ok(())
}

/// Turns a unique key's refusal into a conflict that names the thing.
pub(crate) fn name_taken(what: &str, name: &str) -> impl FnOnce(sluicegate_store::Error) -> Error {
    let message = format!("there already is a {what} called {name:?}");
    move |error| match error {
        sluicegate_store::Error::Duplicate => Error::Conflict(message),
        other => other.into(),
    }
}
