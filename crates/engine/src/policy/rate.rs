//! A kind's rate limits. The engine only states them: counting needs a clock.

use serde::{Deserialize, Serialize};

const MAX_COUNT: u32 = 1_000_000;
/// One day.
const MAX_SECONDS: u32 = 86_400;

/// What a rate limit counts by. A limit whose key is missing from a submission does not apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scope {
    /// `context.ip`, by /64 for IPv6.
    Address,
    /// `context.fingerprint`. Without a limit of its own it has the address's.
    Fingerprint,
    /// `author.id`.
    Author,
    /// `author.id`, or the address when there is none.
    AuthorOrAddress,
    /// `author.email`, in canonical form.
    Email,
    /// `account`.
    Account,
    /// `context.page`.
    Page,
    /// The whole site.
    Site,
}

impl Scope {
    /// The name used in settings.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Address => "address",
            Self::Fingerprint => "fingerprint",
            Self::Author => "author",
            Self::AuthorOrAddress => "author_or_address",
            Self::Email => "email",
            Self::Account => "account",
            Self::Page => "page",
            Self::Site => "site",
        }
    }
}

/// At most `count` submissions in any `seconds`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RateLimit {
    /// How many submissions.
    pub count: u32,
    /// In how long.
    pub seconds: u32,
    /// For a page or the site: refuse past the limit, where the default is to hold for review.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub refuse: bool,
}

impl RateLimit {
    /// At most `count` submissions in any `seconds`.
    pub const fn new(count: u32, seconds: u32) -> Self {
        Self {
            count,
            seconds,
            refuse: false,
        }
    }

    pub(super) fn is_valid(&self) -> bool {
        (1..=MAX_COUNT).contains(&self.count) && (1..=MAX_SECONDS).contains(&self.seconds)
    }
}
