//! The kinds that every site has, and each profile's defaults.

use std::collections::BTreeMap;

use super::kind::{Kind, Profile};
use super::odds::{BASE_LOG_ODDS, logistic};
use super::rate::{RateLimit, Scope};
use crate::signal::SignalId;

const REVIEW_THRESHOLD: f64 = 0.5;
/// A name has no other text to speak for it, so one clear fault is enough for a look.
const CLEAR_FAULT: f32 = 3.6;
/// A name is blocked once its faults weigh as much as this many clear ones. Training has no real
/// spam names, so this is set by hand.
const CLEAR_FAULTS_TO_BLOCK: f64 = 4.0;

const MINUTE: u32 = 60;
const HOUR: u32 = 60 * MINUTE;
const DAY: u32 = 24 * HOUR;
const FIVE_IN_TEN_MINUTES: RateLimit = RateLimit::new(5, 10 * MINUTE);
const TEN_AN_HOUR: RateLimit = RateLimit::new(10, HOUR);

struct BuiltIn {
    name: &'static str,
    profile: Profile,
    limits: &'static [(Scope, RateLimit)],
    /// The weights in which it differs from the other kinds of its profile.
    weights: &'static [(SignalId, f32)],
}

const BUILT_IN: [BuiltIn; 7] = [
    BuiltIn {
        name: "comment",
        profile: Profile::Comment,
        limits: &[
            (Scope::Address, FIVE_IN_TEN_MINUTES),
            (Scope::Page, RateLimit::new(50, HOUR)),
        ],
        // Readers recommend things, and the classifier already knows a blog's adverts well.
        weights: &[(SignalId::Advert, 0.5)],
    },
    BuiltIn {
        name: "message",
        profile: Profile::Message,
        limits: &[(Scope::Address, FIVE_IN_TEN_MINUTES)],
        weights: &[],
    },
    BuiltIn {
        name: "listing",
        profile: Profile::Listing,
        limits: &[(Scope::Address, TEN_AN_HOUR)],
        weights: &[],
    },
    BuiltIn {
        name: "idea",
        profile: Profile::Idea,
        limits: &[(Scope::Address, TEN_AN_HOUR)],
        weights: &[],
    },
    BuiltIn {
        name: "signup",
        profile: Profile::Name,
        limits: &[
            (Scope::Address, TEN_AN_HOUR),
            (Scope::Email, RateLimit::new(5, DAY)),
        ],
        weights: &[],
    },
    BuiltIn {
        name: "organization",
        profile: Profile::Name,
        limits: &[(Scope::AuthorOrAddress, RateLimit::new(3, HOUR))],
        // An organisation is expected to say what it sells.
        weights: &[(SignalId::Advert, 0.0), (SignalId::Pitch, 0.0)],
    },
    BuiltIn {
        name: "invitation",
        profile: Profile::Name,
        limits: &[(Scope::Author, RateLimit::new(5, 15 * MINUTE))],
        // A note to a colleague often says how to reach its writer, what something costs, and
        // when the invitation expires.
        weights: &[
            (SignalId::ContactLure, 0.4),
            (SignalId::Advert, 0.5),
            (SignalId::Urgency, 1.2),
        ],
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
    /// The built-in kinds by name, with the weights and the block threshold fitted for a model.
    pub(crate) fn built_in(
        fitted_weights: &BTreeMap<SignalId, f32>,
        fitted_block_threshold: f64,
    ) -> BTreeMap<String, Self> {
        let mut kinds = BTreeMap::new();
        for entry in &BUILT_IN {
            let mut kind = Self::new(entry.profile, fitted_weights, fitted_block_threshold);
            kind.weights.extend(entry.weights.iter().copied());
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
            Profile::Name => name_block_threshold(),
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

fn name_block_threshold() -> f64 {
    /// Six decimal places, since operators read and edit the threshold.
    const SCALE: f64 = 1e6;

    let threshold = logistic(BASE_LOG_ODDS + CLEAR_FAULTS_TO_BLOCK * f64::from(CLEAR_FAULT));
    (threshold * SCALE).floor() / SCALE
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
            // Advertising is what a listing is for.
            (Advert, 0.0),
            (Pitch, 0.0),
        ],
        Profile::Idea => &[
            (SpamPhrase, 4.2),
            (ExcessiveLinks, 1.0),
            (ScriptInjection, 1.5),
            (ExcessiveCaps, 1.2),
        ],
        Profile::Name => &[
            (PlaceholderName, CLEAR_FAULT),
            (NameDigits, CLEAR_FAULT),
            (SuspiciousName, CLEAR_FAULT),
            (NameContainsLink, 4.5),
            (Emoji, CLEAR_FAULT),
            (Symbols, CLEAR_FAULT),
            (ScriptInjection, 4.5),
            (SpamPhrase, 4.5),
            (Urgency, 2.5),
            (MoneyClaim, 2.5),
            (ContactLure, CLEAR_FAULT),
            (DisposableEmail, CLEAR_FAULT),
            (DottedEmail, CLEAR_FAULT),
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
