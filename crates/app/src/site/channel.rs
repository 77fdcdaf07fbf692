//! The ways in, and what each can do.

/// A way by which requests arrive. Screening and delivery go by these properties, and never by
/// which channel it is, so a new way in only has to state its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    /// Its forms can carry the widget, so a missing token may count against a submission.
    pub(crate) carries_widget: bool,
    /// It can show a visitor a challenge, and bring the answer back.
    pub(crate) shows_challenges: bool,
    /// It is where an item's callback goes, so its own decisions are not sent back to it.
    pub(crate) receives_callbacks: bool,
}

impl Channel {
    /// Sluicegate's own API. The console and the command line can do as much.
    pub const NATIVE: Self = Self {
        carries_widget: true,
        shows_challenges: true,
        receives_callbacks: false,
    };

    /// Akismet's protocol, whose clients send a finished comment and take only yes or no.
    pub const AKISMET: Self = Self {
        carries_widget: false,
        shows_challenges: false,
        receives_callbacks: true,
    };
}
