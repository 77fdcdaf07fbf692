//! Why an outside service gave no answer.

use reqwest::StatusCode;

const MAX_QUOTED_CHARS: usize = 100;

/// The messages are stored in verdicts and shown to moderators. So none holds a URL, which may
/// have a secret in it, nor a service's own words unless [`quote`] has been over them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ProviderError {
    #[error("no answer in time")]
    Timeout,
    #[error("could not connect")]
    Connect,
    #[error("the connection broke")]
    Connection,
    #[error("the HTTP client could not be set up")]
    NoClient,
    #[error("it answered {0}")]
    Status(StatusCode),
    #[error("the reply was too large")]
    TooLarge,
    #[error("the reply could not be understood")]
    Garbled,
    /// The service works, and said nothing usable about this one submission.
    #[error("the answer was not a clear verdict")]
    NoVerdict,
    #[error("the configured address is not a URL")]
    InvalidUrl,
    #[error("too many redirects")]
    TooManyRedirects,
    #[error("it refused: {0}")]
    Refused(String),
    #[error("it does not accept the key")]
    InvalidKey,
    #[error("the account is not active")]
    InactiveAccount,
    #[error("the system names no resolver")]
    NoResolver,
    #[error("the configured resolver is not an address and port")]
    InvalidResolver,
    #[error("the resolver gave no answer")]
    Resolver,
    /// The resolver works, and could not find out about this one domain.
    #[error("the mail domain's name servers failed")]
    BrokenDomain,
    #[error("not asked after repeated failures ({0})")]
    BreakerOpen(Box<Self>),
}

impl ProviderError {
    /// A refusal in the service's own words.
    pub(super) fn refused(words: &str) -> Self {
        Self::Refused(quote(words))
    }

    /// A reply that could not be parsed. The cause may quote it, so that goes to the log alone.
    pub(super) fn garbled(cause: impl std::error::Error) -> Self {
        tracing::debug!(%cause, "a service's reply could not be parsed");
        Self::Garbled
    }
}

impl From<reqwest::Error> for ProviderError {
    fn from(error: reqwest::Error) -> Self {
        let described = if error.is_timeout() {
            Self::Timeout
        } else if error.is_connect() {
            Self::Connect
        } else {
            Self::Connection
        };

        tracing::debug!(cause = ?error.without_url(), "an outgoing request failed");
        described
    }
}

/// A service's own words, cut short and kept to plain characters.
pub(super) fn quote(words: &str) -> String {
    words
        .chars()
        .filter(|&c| c.is_ascii_alphanumeric() || " .,_-".contains(c))
        .take(MAX_QUOTED_CHARS)
        .collect()
}
