//! The sorts of text that are calibrated apart.

use serde::{Deserialize, Serialize};

use crate::document::Document;
use crate::policy::Profile;

/// A profile, with names divided by whether any text comes with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Setting {
    Comment,
    Message,
    Listing,
    Idea,
    /// A name alone.
    Name,
    /// The text that comes with a name: a bio, a team's description or an invitation's note.
    Bio,
}

impl Setting {
    /// In the order of declaration, so that a setting is also an index.
    pub const ALL: [Self; 6] = [
        Self::Comment,
        Self::Message,
        Self::Listing,
        Self::Idea,
        Self::Name,
        Self::Bio,
    ];

    pub fn of(document: &Document) -> Self {
        match document.profile {
            Profile::Comment => Self::Comment,
            Profile::Message => Self::Message,
            Profile::Listing => Self::Listing,
            Profile::Idea => Self::Idea,
            Profile::Name if document.content.words.is_empty() => Self::Name,
            Profile::Name => Self::Bio,
        }
    }
}
