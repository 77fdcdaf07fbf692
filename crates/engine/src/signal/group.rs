//! The groups that signals are capped in.

use serde::{Deserialize, Serialize};

/// Signals that rest on the same sort of evidence. A group's weights are capped together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Group {
    /// What the text says.
    Wording,
    /// How the text looks.
    Style,
    /// Attempts to get past a filter or into a page.
    Evasion,
    /// The links.
    Link,
    /// The mail address and phone number.
    Contact,
    /// The person's or organisation's name.
    Name,
    /// The trained model, and what the site has taught it.
    Model,
    /// Likeness to other submissions.
    Campaign,
    /// The record of a domain, an address or an author.
    Reputation,
    /// The site's allow and deny lists.
    List,
    /// How the form was filled in.
    Form,
    /// How busy the page or the site is.
    Rate,
    /// The images sent along.
    Image,
    /// Outside services' opinions.
    Provider,
    /// What the text is doing, such as advertising or luring.
    Purpose,
}

impl Group {
    /// The most that the group's signals add to a score together.
    pub fn cap(self) -> f32 {
        match self {
            Self::Style | Self::Name | Self::Contact | Self::Rate => 5.0,
            Self::Image | Self::Provider | Self::Link | Self::Campaign | Self::Reputation => 6.0,
            Self::Wording | Self::Evasion | Self::Form | Self::List | Self::Purpose => 8.0,
            Self::Model => 14.0,
        }
    }
}
