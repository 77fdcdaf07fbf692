//! A word of a parsed text, and what is known about it.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Word {
    /// Its place in the folded text.
    pub folded: Range<usize>,
    /// Its place in the visible text.
    pub visible: Range<usize>,
    /// The hash of its folded form.
    pub hash: u64,
    pub class: WordClass,
    pub disguise: Option<Disguise>,
    pub starts_sentence: bool,
    /// Whether the rules pass over it, because it is code or an allow list excuses it.
    pub in_code: bool,
    /// Whether it is part of a link's anchor text.
    pub in_anchor: bool,
}

/// How a word was hidden from filters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Disguise {
    /// With characters between its letters that take no room.
    Invisible,
    /// In bold, circled, full-width or other decorative letters.
    Styled,
    /// With digits, signs or letters of another alphabet that look the same.
    LookAlike,
    /// Spelled out letter by letter, as in "c.a.s.i.n.o".
    Spaced,
}

/// The classes that a word is in, as a set of bits. The default is the empty set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct WordClass(u8);

impl WordClass {
    /// Too common to say anything about the subject.
    pub const STOP: Self = Self(1 << 0);
    /// Gambling, pills, adult sites and the like.
    pub const VICE: Self = Self(1 << 1);
    /// What businesses want to rank for in search engines.
    pub const TRADE: Self = Self(1 << 2);
    /// A person's given name.
    pub const PERSONAL_NAME: Self = Self(1 << 3);
    /// Praise and blog talk that fits any post.
    pub const GENERIC: Self = Self(1 << 4);
    /// A wording rule looks for it.
    pub const CUE: Self = Self(1 << 5);
    /// Names a cryptocurrency, or the subject as a whole.
    pub const CRYPTO: Self = Self(1 << 6);
    /// Starts with a digit.
    pub const NUMBER: Self = Self(1 << 7);

    /// Either vice or trade.
    pub const COMMERCIAL: Self = Self::VICE.and(Self::TRADE);

    /// These classes together with those of `other`.
    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether this holds any of the classes of `other`.
    pub fn is(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
