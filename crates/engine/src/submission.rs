//! What a visitor submitted, and the limits on it.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::net::IpAddr;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// The most bytes that one submission may hold.
pub const MAX_SUBMISSION_BYTES: usize = 1 << 20;
/// The most bytes in an identifier: `kind`, `account`, `external_id`, `author.id` or `context.fingerprint`.
pub const MAX_ID_BYTES: usize = 512;
/// The most entries in [`Submission::fields`].
pub const MAX_FIELDS: usize = 500;

/// Declares a struct of optional text fields, where `null`, `""` and absence all mean "not given".
macro_rules! text_fields {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        #[serde(default, deny_unknown_fields, expecting = "an object")]
        #[non_exhaustive]
        pub struct $name {$(
            $(#[$field_doc])*
            #[serde(deserialize_with = "or_default", skip_serializing_if = "String::is_empty")]
            pub $field: String,
        )*}

        impl $name {
            /// Whether no field is given.
            pub fn is_empty(&self) -> bool {
                $(self.$field.is_empty())&&*
            }

            fn texts(&self) -> impl Iterator<Item = &String> {
                [$(&self.$field),*].into_iter()
            }

            fn texts_mut(&mut self) -> impl Iterator<Item = &mut String> {
                [$(&mut self.$field),*].into_iter()
            }
        }
    };
}

text_fields! {
    /// Who submitted it.
    Author {
        /// The caller's id for a signed-in person.
        id,
        /// The person's name.
        name,
        /// Their mail address.
        email,
        /// Their phone number.
        phone,
        /// Their website.
        url,
    }
}

text_fields! {
    /// Where and how the visitor submitted it.
    Context {
        /// The visitor's IP address.
        ip,
        /// The visitor's `User-Agent` header.
        user_agent,
        /// The visitor's `Referer` header.
        referrer,
        /// The address of the page that holds the form.
        page,
        /// That page's title, for judging relevance.
        page_title,
        /// That page's language.
        language,
        /// An opaque device id.
        fingerprint,
    }
}

text_fields! {
    /// What a protected form sent along.
    Form {
        /// The form's signed token.
        token,
        /// The value of the field that people never see.
        honeypot,
        /// The answer to a challenge.
        captcha,
    }
}

/// Something that a visitor submitted. Every field is optional, but there must be something to judge.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields, expecting = "an object")]
#[non_exhaustive]
pub struct Submission {
    /// The name of the policy to apply; empty means `comment`.
    #[serde(
        deserialize_with = "or_default",
        skip_serializing_if = "String::is_empty"
    )]
    pub kind: String,
    /// A subject, a listing's title or an organisation's name.
    #[serde(
        deserialize_with = "or_default",
        skip_serializing_if = "String::is_empty"
    )]
    pub title: String,
    /// The text: plain, HTML, Markdown or BBCode.
    #[serde(
        deserialize_with = "or_default",
        skip_serializing_if = "String::is_empty"
    )]
    pub content: String,
    /// A listing's own link.
    #[serde(
        deserialize_with = "or_default",
        skip_serializing_if = "String::is_empty"
    )]
    pub url: String,
    /// Who submitted it.
    #[serde(deserialize_with = "object", skip_serializing_if = "Author::is_empty")]
    pub author: Author,
    /// Where and how.
    #[serde(deserialize_with = "object", skip_serializing_if = "Context::is_empty")]
    pub context: Context,
    /// The team or organisation acting.
    #[serde(
        deserialize_with = "or_default",
        skip_serializing_if = "String::is_empty"
    )]
    pub account: String,
    /// The caller's own id for this submission.
    #[serde(
        deserialize_with = "or_default",
        skip_serializing_if = "String::is_empty"
    )]
    pub external_id: String,
    /// Any other form fields, screened like `content`.
    #[serde(
        deserialize_with = "given_fields",
        skip_serializing_if = "BTreeMap::is_empty"
    )]
    pub fields: BTreeMap<String, String>,
    /// What a protected form sent along.
    #[serde(deserialize_with = "object", skip_serializing_if = "Form::is_empty")]
    pub form: Form,
}

/// Why a submission cannot be judged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}{reason}", field, if field.is_empty() { "" } else { ": " })]
#[non_exhaustive]
pub struct InvalidSubmission {
    /// The field at fault, such as `context.ip`; empty when it is the whole submission.
    pub field: String,
    /// What is wrong with it.
    pub reason: String,
    nothing_to_judge: bool,
}

impl InvalidSubmission {
    pub(crate) fn new(field: &str, reason: impl Into<String>) -> Self {
        Self {
            field: field.to_owned(),
            reason: reason.into(),
            nothing_to_judge: false,
        }
    }

    fn nothing_to_judge() -> Self {
        let reason =
            "nothing to judge: give content, a title, a url, fields or the author's details";
        Self {
            nothing_to_judge: true,
            ..Self::new("", reason)
        }
    }

    /// Whether the submission is well formed, and merely holds no text or author's details.
    pub fn is_nothing_to_judge(&self) -> bool {
        self.nothing_to_judge
    }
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

    /// The visitor's address, with IPv4-mapped addresses unmapped.
    pub fn ip(&self) -> Option<IpAddr> {
        self.context
            .ip
            .trim()
            .parse::<IpAddr>()
            .ok()
            .map(|ip| ip.to_canonical())
    }

    /// Replaces each NUL with U+FFFD, because databases and C libraries cannot hold one.
    pub fn replace_nul(&mut self) {
        if self.fields.keys().any(|name| name.contains('\0')) {
            let renamed = |(name, value): (String, String)| (name.replace('\0', "\u{fffd}"), value);
            self.fields = std::mem::take(&mut self.fields)
                .into_iter()
                .map(renamed)
                .collect();
        }
        [
            &mut self.title,
            &mut self.content,
            &mut self.url,
            &mut self.account,
            &mut self.external_id,
        ]
        .into_iter()
        .chain(self.author.texts_mut())
        .chain(self.context.texts_mut())
        .chain(self.form.texts_mut())
        .chain(self.fields.values_mut())
        .filter(|text| text.contains('\0'))
        .for_each(|text| *text = text.replace('\0', "\u{fffd}"));
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidSubmission> {
        let ids = [
            ("kind", &self.kind),
            ("account", &self.account),
            ("external_id", &self.external_id),
            ("author.id", &self.author.id),
            ("context.fingerprint", &self.context.fingerprint),
        ];
        if let Some((field, _)) = ids.iter().find(|(_, id)| id.len() > MAX_ID_BYTES) {
            return Err(InvalidSubmission::new(
                field,
                format!("is longer than {MAX_ID_BYTES} bytes"),
            ));
        }
        if self.fields.len() > MAX_FIELDS {
            return Err(InvalidSubmission::new(
                "fields",
                format!("has more than {MAX_FIELDS} entries"),
            ));
        }
        let author = &self.author;
        let judged = || {
            [&self.title, &self.content, &self.url]
                .into_iter()
                .chain(self.fields.values())
        };
        let all = judged()
            .chain(author.texts())
            .chain(self.context.texts())
            .chain(self.form.texts());
        if all.map(String::len).sum::<usize>() > MAX_SUBMISSION_BYTES {
            return Err(InvalidSubmission::new(
                "",
                "the submission is larger than 1 MiB",
            ));
        }
        if !self.context.ip.trim().is_empty() && self.ip().is_none() {
            return Err(InvalidSubmission::new(
                "context.ip",
                "is not an IPv4 or IPv6 address",
            ));
        }
        if judged()
            .chain([&author.name, &author.email, &author.phone, &author.url])
            .all(|t| t.trim().is_empty())
        {
            return Err(InvalidSubmission::nothing_to_judge());
        }
        Ok(())
    }
}

/// The form that every spelling of one mailbox shares: lower case, without a `+tag` or Gmail's dots.
pub fn canonical_email(email: &str) -> Option<String> {
    let email = Some(email.trim())
        .filter(|email| email.len() <= 254)?
        .to_lowercase();
    let (mailbox, domain) = email.rsplit_once('@')?;
    let mailbox = mailbox
        .split('+')
        .next()
        .filter(|mailbox| !mailbox.is_empty() && !domain.is_empty())?;
    Some(match domain.trim_end_matches('.') {
        "gmail.com" | "googlemail.com" => format!("{}@gmail.com", mailbox.replace('.', "")),
        domain => format!("{mailbox}@{domain}"),
    })
}

/// A person's judgement of a submission.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum Label {
    /// Unwanted.
    Spam,
    /// Honest.
    Ham,
}

impl Label {
    /// Whether this is [`Label::Spam`].
    pub fn is_spam(self) -> bool {
        self == Self::Spam
    }
}

fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    input: D,
) -> Result<T, D::Error> {
    Ok(Option::deserialize(input)?.unwrap_or_default())
}

/// Serde would also read a struct from an array, by position, and so take `["Ada"]` for an author's id.
fn object<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    input: D,
) -> Result<T, D::Error> {
    struct Object<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de> + Default> Visitor<'de> for Object<T> {
        type Value = T;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("an object")
        }

        fn visit_unit<E>(self) -> Result<T, E> {
            Ok(T::default())
        }

        fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
            T::deserialize(MapAccessDeserializer::new(map))
        }
    }

    input.deserialize_any(Object(PhantomData))
}

fn given_fields<'de, D: Deserializer<'de>>(input: D) -> Result<BTreeMap<String, String>, D::Error> {
    let fields: BTreeMap<String, Option<String>> = or_default(input)?;
    Ok(fields
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .collect())
}
