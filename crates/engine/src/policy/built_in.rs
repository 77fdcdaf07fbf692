//! The kinds that every site has, and each profile's defaults.

use std::collections::BTreeMap;

use super::kind::{Kind, Profile};
use super::rate::{RateLimit, Scope};
use crate::model::Model;
use crate::signal::SignalId;

const REVIEW_THRESHOLD: f64 = 0.5;
/// The training names include no real spam, so this one is set by hand and not by calibration.
const NAME_BLOCK_THRESHOLD: f64 = 0.999_99;

const MINUTE: u32 = 60;
const HOUR: u32 = 60 * MINUTE;
const FIVE_IN_TEN_MINUTES: RateLimit = RateLimit::new(5, 10 * MINUTE);
const TEN_AN_HOUR: RateLimit = RateLimit::new(10, HOUR);

struct BuiltIn {
    name: &'static str,
    profile: Profile,
    limits: &'static [(Scope, RateLimit)],
}

const BUILT_IN: [BuiltIn; 7] = [
    BuiltIn {
        name: "comment",
        profile: Profile::Comment,
        limits: &[
            (Scope::Address, FIVE_IN_TEN_MINUTES),
            (Scope::Page, RateLimit::new(50, HOUR)),
        ],
    },
    BuiltIn {
        name: "message",
        profile: Profile::Message,
        limits: &[(Scope::Address, FIVE_IN_TEN_MINUTES)],
    },
    BuiltIn {
        name: "listing",
        profile: Profile::Listing,
        limits: &[(Scope::Address, TEN_AN_HOUR)],
    },
    BuiltIn {
        name: "idea",
        profile: Profile::Idea,
        limits: &[(Scope::Address, TEN_AN_HOUR)],
    },
    BuiltIn {
        name: "signup",
        profile: Profile::Name,
        limits: &[(Scope::Address, TEN_AN_HOUR)],
    },
    BuiltIn {
        name: "organization",
        profile: Profile::Name,
        limits: &[(Scope::AuthorOrAddress, RateLimit::new(3, HOUR))],
    },
    BuiltIn {
        name: "invitation",
        profile: Profile::Name,
        limits: &[(Scope::Author, RateLimit::new(5, 15 * MINUTE))],
    },
];

/// The names of the kinds that every site has.
pub const BUILT_IN_KINDS: &[&str] = &built_in_names();

const fn built_in_names() -> [&'static str; BUILT_IN.len()] {
    let mut names = [""; BUILT_IN.len()];
    // A constant cannot use an iterator.
    let mut index = 0;
    while index < BUILT_IN.len() {
        names[index] = BUILT_IN[index].name;
        index += 1;
    }
    names
}

impl Kind {
    /// The built-in kinds by name, with the weights and the block threshold fitted for `model`.
    pub(crate) fn built_in(model: &Model) -> BTreeMap<String, Self> {
        let mut kinds = BTreeMap::new();
        for entry in &BUILT_IN {
            let mut kind = Self::new(entry.profile, model.rule_weights(), model.block_threshold());
            kind.limits.extend(entry.limits.iter().copied());
            kinds.insert(entry.name.to_owned(), kind);
        }
        kinds
    }

    /// A profile's defaults, with no rate limits.
    pub(crate) fn new(
        profile: Profile,
        fitted_weights: &BTreeMap<SignalId, f32>,
        fitted_block_threshold: f64,
    ) -> Self {
        let mut weights = if profile.is_conversation() {
            fitted_weights.clone()
        } else {
            BTreeMap::new()
        };
        weights.extend(profile_weights(profile).iter().copied());

        let block_threshold = match profile {
            Profile::Name => NAME_BLOCK_THRESHOLD,
            _ => fitted_block_threshold,
        };
        // What waits for a moderator anyway does no harm, so it need never be blocked.
        let premoderated = matches!(profile, Profile::Listing | Profile::Idea);

        Self {
            profile,
            review_threshold: REVIEW_THRESHOLD,
            block_threshold,
            may_block: !premoderated,
            premoderated,
            max_links: if profile.is_conversation() { 3 } else { 5 },
            flag_on: flagging_signals(profile).to_vec(),
            weights,
            reports_to_hide: if profile == Profile::Listing { 1 } else { 3 },
            honeypot_blocks: false,
            limits: BTreeMap::new(),
        }
    }
}

/// The weights that are set by hand for a profile. They replace both declared and fitted ones.
fn profile_weights(profile: Profile) -> &'static [(SignalId, f32)] {
    use SignalId::*;
    match profile {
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
    }
}

/// The signals that are each enough for a review.
fn flagging_signals(profile: Profile) -> &'static [SignalId] {
    match profile {
        Profile::Listing => &[
            SignalId::KeywordStuffing,
            SignalId::RepeatedPhrase,
            SignalId::ExcessiveLinks,
            SignalId::ScriptInjection,
        ],
        _ => &[],
    }
}
