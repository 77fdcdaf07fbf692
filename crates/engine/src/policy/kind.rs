//! The built-in kinds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::rate::{RateLimit, Scope};
use crate::model::Model;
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
    #[cfg(feature = "train")]
    pub(crate) const ALL: [Self; 5] = [
        Self::Comment,
        Self::Message,
        Self::Listing,
        Self::Idea,
        Self::Name,
    ];

    /// The least and the most that the model adds. The floor keeps honest-looking padding from cancelling
    /// the rules; a name is too short for the model to be sure of.
    pub(crate) fn model_range(self) -> (f32, f32) {
        match self {
            Self::Comment | Self::Message => (-1.5, 12.0),
            Self::Listing | Self::Idea => (-0.5, 10.0),
            Self::Name => (-0.3, 3.5),
        }
    }
}

const FIVE_IN_TEN_MINUTES: (Scope, RateLimit) = (Scope::Address, RateLimit::new(5, 600));
const TEN_AN_HOUR: (Scope, RateLimit) = (Scope::Address, RateLimit::new(10, 3600));

type BuiltIn = (&'static str, Profile, &'static [(Scope, RateLimit)]);

const BUILT_IN: [BuiltIn; 7] = [
    (
        "comment",
        Profile::Comment,
        &[FIVE_IN_TEN_MINUTES, (Scope::Page, RateLimit::new(50, 3600))],
    ),
    ("message", Profile::Message, &[FIVE_IN_TEN_MINUTES]),
    ("listing", Profile::Listing, &[TEN_AN_HOUR]),
    ("idea", Profile::Idea, &[TEN_AN_HOUR]),
    ("signup", Profile::Name, &[TEN_AN_HOUR]),
    (
        "organization",
        Profile::Name,
        &[(Scope::AuthorOrAddress, RateLimit::new(3, 3600))],
    ),
    (
        "invitation",
        Profile::Name,
        &[(Scope::Author, RateLimit::new(5, 900))],
    ),
];

/// The names of the kinds that every site has.
pub const BUILT_IN_KINDS: &[&str] = &built_in_names();

const fn built_in_names() -> [&'static str; BUILT_IN.len()] {
    let mut names = [""; BUILT_IN.len()];
    // A constant cannot use an iterator.
    let mut index = 0;
    while index < BUILT_IN.len() {
        names[index] = BUILT_IN[index].0;
        index += 1;
    }
    names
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
    /// How many distinct reporters in good standing hide an approved item. Zero means that reports never hide.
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

    pub(crate) fn built_in(model: &Model) -> BTreeMap<String, Self> {
        let kind = |profile| Self::new(profile, model.rule_weights(), model.block_threshold());
        let named = |&(name, profile, limits): &BuiltIn| {
            (
                name.to_owned(),
                Self {
                    limits: limits.iter().copied().collect(),
                    ..kind(profile)
                },
            )
        };
        BUILT_IN.iter().map(named).collect()
    }

    pub(crate) fn new(
        profile: Profile,
        fitted: &BTreeMap<SignalId, f32>,
        block_threshold: f64,
    ) -> Self {
        use SignalId::*;
        let conversation = matches!(profile, Profile::Comment | Profile::Message);
        let premoderated = matches!(profile, Profile::Listing | Profile::Idea);
        let weights: &[(SignalId, f32)] = match profile {
            Profile::Comment => &[],
            // Leaving a number to call is what a contact form is for.
            Profile::Message => &[(ContactLure, 0.4)],
            Profile::Listing => &[
                (KeywordAnchor, 0.5),
                (ContactLure, 1.0),
                (KeywordName, 0.2),
                (SpamPhrase, 2.4),
            ],
            Profile::Idea => &[
                (SpamPhrase, 4.2),
                (ExcessiveLinks, 1.0),
                (ScriptInjection, 1.5),
                (ExcessiveCaps, 1.2),
            ],
            // A name has no other text to speak for it, so one clear fault is enough for a look.
            Profile::Name => &[
                (PlaceholderName, 3.6),
                (NameDigits, 3.6),
                (SuspiciousName, 3.6),
                (NameContainsLink, 4.5),
                (Emoji, 3.6),
                (Symbols, 3.6),
                (ScriptInjection, 4.5),
                (SpamPhrase, 4.5),
                (Urgency, 2.5),
                (MoneyClaim, 2.5),
                (ContactLure, 3.6),
                (DisposableEmail, 3.6),
                (ExcessiveCaps, 0.4),
            ],
        };
        Self {
            profile,
            review_threshold: 0.5,
            block_threshold: if profile == Profile::Name {
                NAME_BLOCK_THRESHOLD
            } else {
                block_threshold
            },
            may_block: !premoderated,
            premoderated,
            reports_to_hide: if profile == Profile::Listing { 1 } else { 3 },
            honeypot_blocks: false,
            limits: BTreeMap::new(),
            max_links: if conversation { 3 } else { 5 },
            flag_on: match profile {
                Profile::Listing => vec![
                    KeywordStuffing,
                    RepeatedPhrase,
                    ExcessiveLinks,
                    ScriptInjection,
                ],
                _ => Vec::new(),
            },
            weights: fitted
                .clone()
                .into_iter()
                .filter(|_| conversation)
                .chain(weights.iter().copied())
                .collect(),
        }
    }
}

/// There is no real spam among the training names, so this is set by rule: four clear faults at once.
const NAME_BLOCK_THRESHOLD: f64 = 0.999_99;
