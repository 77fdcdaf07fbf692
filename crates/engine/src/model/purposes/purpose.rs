//! The things that a text can be doing, besides only talking.

use std::fmt;
use std::str::FromStr;

use crate::signal::SignalId;

/// What an unwanted text is doing. Each purpose has a signal of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Purpose {
    /// Advertising an ordinary business.
    Advert,
    /// Selling to the site's owner.
    Pitch,
    /// Selling betting.
    Gambling,
    /// Selling pills, narcotics or miracle cures.
    Drugs,
    /// Selling escorts or adult content.
    Adult,
    /// Offering pirated media, cracks or cheats.
    Piracy,
    /// Selling forged papers, accounts, followers or essays.
    Fakes,
    /// Luring the reader into a scam.
    Lure,
}

pub(crate) const PURPOSES: usize = Purpose::ALL.len();

impl Purpose {
    /// In the order of declaration, so that a purpose is also an index.
    pub const ALL: [Self; 8] = [
        Self::Advert,
        Self::Pitch,
        Self::Gambling,
        Self::Drugs,
        Self::Adult,
        Self::Piracy,
        Self::Fakes,
        Self::Lure,
    ];

    /// The signal that reports it.
    pub fn signal(self) -> SignalId {
        match self {
            Self::Advert => SignalId::Advert,
            Self::Pitch => SignalId::Pitch,
            Self::Gambling => SignalId::Gambling,
            Self::Drugs => SignalId::Drugs,
            Self::Adult => SignalId::Adult,
            Self::Piracy => SignalId::Piracy,
            Self::Fakes => SignalId::Fakes,
            Self::Lure => SignalId::Lure,
        }
    }

    /// The end of its signal's id, such as `gambling`.
    pub fn as_str(self) -> &'static str {
        self.signal().as_str().trim_start_matches("purpose.")
    }

    /// Whether an honest business does it too, in the right place.
    pub(crate) fn is_ordinary_trade(self) -> bool {
        matches!(self, Self::Advert | Self::Pitch)
    }

    /// How evidence for it begins.
    pub(super) fn reason(self) -> &'static str {
        match self {
            Self::Advert => "reads like an advert for a business",
            Self::Pitch => "reads like a sales pitch to the site's owner",
            Self::Gambling => "reads like an advert for betting",
            Self::Drugs => "reads like an advert for pills or cures",
            Self::Adult => "reads like an advert for adult services",
            Self::Piracy => "reads like an offer of pirated media or cheats",
            Self::Fakes => "reads like an offer of forged papers, accounts or essays",
            Self::Lure => "reads like the bait of a scam",
        }
    }
}

impl fmt::Display for Purpose {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// A name that is not a purpose's.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{0}` is not a purpose; use one of {names}", names = all_names())]
pub struct UnknownPurpose(String);

fn all_names() -> String {
    Purpose::ALL.map(Purpose::as_str).join(", ")
}

impl FromStr for Purpose {
    type Err = UnknownPurpose;

    /// # Errors
    ///
    /// Fails if no purpose has exactly this name.
    fn from_str(name: &str) -> Result<Self, UnknownPurpose> {
        Self::ALL
            .into_iter()
            .find(|purpose| purpose.as_str() == name)
            .ok_or_else(|| UnknownPurpose(name.to_owned()))
    }
}
