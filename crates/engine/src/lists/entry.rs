//! One line of an allow or deny list, as an operator writes it.

use serde::{Deserialize, Serialize};

/// Which list an entry is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum List {
    /// An author, account or address range passes outright. Anyone can type the rest, so allowing
    /// one of those only silences the signals that it raised.
    Allow,
    /// A match blocks, or flags where the kind may not block.
    Deny,
}

/// What a list entry is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EntryType {
    /// Whole words in any field, through any disguise.
    Phrase,
    /// A regular expression, against the visible text of any field, ignoring case.
    Pattern,
    /// A person's or organisation's whole name.
    Name,
    /// A domain with its subdomains, or a link such as `bit.ly/scam`; also the domain of the mail
    /// address.
    Domain,
    /// A mail address, in canonical form.
    Email,
    /// `author.id`.
    Author,
    /// `account`.
    Account,
    /// An IP address or a range such as `192.0.2.0/24`.
    Address,
}

/// One line of an allow or deny list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ListEntry {
    /// Which list it is on.
    pub list: List,
    /// What it is compared with. Serialised as `type`.
    #[serde(rename = "type")]
    pub entry_type: EntryType,
    /// The phrase, pattern, name, domain or id.
    pub value: String,
}

impl ListEntry {
    /// An entry, not yet checked. [`Engine::configured`](crate::Engine::configured) checks it.
    ///
    /// ```
    /// use sluicegate_engine::{
    ///     Engine, EntryType, List, ListEntry, Model, Outcome, Policy, Submission,
    /// };
    ///
    /// let entry = ListEntry::new(List::Deny, EntryType::Phrase, "blue widget");
    /// let engine = Engine::configured(Model::shipped(), Policy::default(), &[entry])?;
    ///
    /// let verdict = engine.check(&Submission::comment("Have you tried a Blue Widget?"))?;
    /// assert_eq!(verdict.outcome, Outcome::Block);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(list: List, entry_type: EntryType, value: impl Into<String>) -> Self {
        Self {
            list,
            entry_type,
            value: value.into(),
        }
    }
}
