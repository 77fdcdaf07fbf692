//! A kind: the policy that one sort of submission is judged by.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::rate::{RateLimit, Scope};
use crate::signal::SignalId;

/// What sort of text a kind holds, which decides how it is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// Remarks on a page.
    Comment,
    /// Private messages.
    Message,
    /// Directory entries, where sales talk and an own link are normal.
    Listing,
    /// Proposals and bug reports, where code and links are normal.
    Idea,
    /// The names of people and organisations. A review flags the account and lets the person go on.
    Name,
}

impl Profile {
    /// In the order of declaration, so that a profile is also an index.
    #[cfg(feature = "train")]
    pub(crate) const ALL: [Self; 5] = [
        Self::Comment,
        Self::Message,
        Self::Listing,
        Self::Idea,
        Self::Name,
    ];

    /// Whether the text is people talking. Rule weights are fitted on such text, and only for it.
    pub(crate) fn is_conversation(self) -> bool {
        matches!(self, Self::Comment | Self::Message)
    }

    /// The least and the most that the model adds, in log-odds.
    ///
    /// The floor keeps honest-looking padding from cancelling the rules. A name has a low ceiling,
    /// because it is too short for the model to be sure of.
    pub(crate) fn model_range(self) -> (f32, f32) {
        match self {
            Self::Comment | Self::Message => (-1.5, 12.0),
            Self::Listing | Self::Idea => (-0.5, 10.0),
            Self::Name => (-0.3, 3.5),
        }
    }
}

/// A named policy, with every setting resolved.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Kind {
    /// How its text is read.
    pub profile: Profile,
    /// The score from which a person should look.
    pub review_threshold: f64,
    /// The score from which two independent signals block.
    pub block_threshold: f64,
    /// Whether anything of this kind is ever blocked for what it says.
    pub may_block: bool,
    /// Whether clean items wait for a moderator.
    pub premoderated: bool,
    /// The most links that are not excessive.
    pub max_links: usize,
    /// Signals that are each enough for a review.
    pub flag_on: Vec<SignalId>,
    /// The weights that differ from [`SignalId::default_weight`].
    pub weights: BTreeMap<SignalId, f32>,
    /// How many distinct reporters in good standing hide an approved item. Zero means that reports
    /// never hide.
    pub reports_to_hide: u32,
    /// Whether a filled honeypot blocks with no other evidence.
    pub honeypot_blocks: bool,
    /// The rate limits.
    pub limits: BTreeMap<Scope, RateLimit>,
}

impl Kind {
    /// A signal's weight at full strength in this kind.
    pub fn weight(&self, id: SignalId) -> f32 {
        self.weights
            .get(&id)
            .copied()
            .unwrap_or_else(|| id.default_weight())
    }
}
