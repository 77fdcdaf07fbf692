//! What a person says that a submission is.

use serde::{Deserialize, Serialize};

/// A person's judgement of a submission.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum Label {
    /// Unwanted.
    Spam,
    /// Honest.
    Ham,
}

impl Label {
    /// Whether this is [`Label::Spam`].
    pub fn is_spam(self) -> bool {
        self == Self::Spam
    }
}
