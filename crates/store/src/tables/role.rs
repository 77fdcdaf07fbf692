//! The roles of keys and users.

use crate::sql::named_enum;

named_enum! {
    /// What a key or a user may do.
    Role {
        /// Screen, edit, report and read one item's status.
        Submit = "submit",
        /// Also read the queues and decide.
        Moderate = "moderate",
        /// Also erase, and change the policy, settings, keys and users.
        Admin = "admin",
        /// The Akismet routes, and nothing else.
        Akismet = "akismet",
    }
}

impl Role {
    /// Whether this role may do all that `other` may.
    pub fn includes(self, other: Self) -> bool {
        match self {
            Self::Admin => matches!(other, Self::Admin | Self::Moderate | Self::Submit),
            Self::Moderate => matches!(other, Self::Moderate | Self::Submit),
            Self::Submit | Self::Akismet => self == other,
        }
    }
}
