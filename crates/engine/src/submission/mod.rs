//! What a visitor submitted.

pub mod deserialize;
mod email;
mod ip;
mod label;
mod parts;
mod validate;

use std::collections::BTreeMap;
use std::net::IpAddr;

use serde::{Deserialize, Serialize};

pub use email::canonical_email;
pub use ip::{normalise_ip, parse_ip};
pub use label::Label;
pub use parts::{Author, Context, Form};
pub use validate::{InvalidSubmission, MAX_FIELDS, MAX_ID_BYTES, MAX_SUBMISSION_BYTES};

use deserialize::{fields, object, text};

/// Something that a visitor submitted. Every field is optional, but there must be something to
/// judge.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields, expecting = "an object")]
#[non_exhaustive]
pub struct Submission {
    /// The name of the policy to apply; empty means `comment`.
    #[serde(deserialize_with = "text")]
    #[serde(skip_serializing_if = "String::is_empty")]
    pub kind: String,

    /// A subject, a listing's title or an organisation's name.
    #[serde(deserialize_with = "text")]
    #[serde(skip_serializing_if = "String::is_empty")]
    pub title: String,

    /// The text: plain, HTML, Markdown or BBCode.
    #[serde(deserialize_with = "text")]
    #[serde(skip_serializing_if = "String::is_empty")]
    pub content: String,

    /// A listing's own link.
    #[serde(deserialize_with = "text")]
    #[serde(skip_serializing_if = "String::is_empty")]
    pub url: String,

    /// Who submitted it.
    #[serde(deserialize_with = "object", skip_serializing_if = "Author::is_empty")]
    pub author: Author,

    /// Where and how.
    #[serde(deserialize_with = "object", skip_serializing_if = "Context::is_empty")]
    pub context: Context,

    /// The team or organisation acting.
    #[serde(deserialize_with = "text")]
    #[serde(skip_serializing_if = "String::is_empty")]
    pub account: String,

    /// The caller's own id for this submission.
    #[serde(deserialize_with = "text")]
    #[serde(skip_serializing_if = "String::is_empty")]
    pub external_id: String,

    /// Any other form fields, screened like `content`.
    #[serde(deserialize_with = "fields")]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub fields: BTreeMap<String, String>,

    /// What a protected form sent along.
    #[serde(deserialize_with = "object", skip_serializing_if = "Form::is_empty")]
    pub form: Form,
}

impl Submission {
    /// A comment with this text and nothing else.
    pub fn comment(content: impl Into<String>) -> Self {
        Self {
            content: content.into(),
            ..Self::default()
        }
    }

    /// The kind's name, with the default applied.
    pub fn kind(&self) -> &str {
        if self.kind.is_empty() {
            "comment"
        } else {
            &self.kind
        }
    }

    /// The visitor's IP address, with an IPv4-mapped one unmapped.
    pub fn ip(&self) -> Option<IpAddr> {
        let ip: IpAddr = self.context.ip.trim().parse().ok()?;
        Some(ip.to_canonical())
    }

    /// Replaces each NUL with U+FFFD, because databases and C libraries cannot hold one.
    pub fn replace_nul(&mut self) {
        // A map's keys cannot be changed in place.
        if self.fields.keys().any(|name| name.contains('\0')) {
            self.fields = std::mem::take(&mut self.fields)
                .into_iter()
                .map(|(name, value)| (without_nul(&name), value))
                .collect();
        }

        let top_level = [
            &mut self.title,
            &mut self.content,
            &mut self.url,
            &mut self.account,
            &mut self.external_id,
        ];
        let texts = top_level
            .into_iter()
            .chain(self.author.texts_mut())
            .chain(self.context.texts_mut())
            .chain(self.form.texts_mut())
            .chain(self.fields.values_mut());
        for text in texts {
            if text.contains('\0') {
                *text = without_nul(text);
            }
        }
    }
}

fn without_nul(text: &str) -> String {
    text.replace('\0', "\u{fffd}")
}
