//! The objects inside a submission: its author, its context and its form.

use serde::{Deserialize, Serialize};

use super::deserialize::{ip, text};

/// Declares a struct of optional text fields, where `null`, `""` and absence all mean "not given".
/// Each field names the function that reads it.
macro_rules! text_fields {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $read:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        #[serde(default, deny_unknown_fields, expecting = "an object")]
        #[non_exhaustive]
        pub struct $name {$(
            $(#[$field_doc])*
            #[serde(deserialize_with = $read, skip_serializing_if = "String::is_empty")]
            pub $field: String,
        )*}

        impl $name {
            /// Whether no field is given.
            pub fn is_empty(&self) -> bool {
                $(self.$field.is_empty())&&*
            }

            pub(super) fn texts(&self) -> impl Iterator<Item = &String> {
                [$(&self.$field),*].into_iter()
            }

            pub(super) fn texts_mut(&mut self) -> impl Iterator<Item = &mut String> {
                [$(&mut self.$field),*].into_iter()
            }
        }
    };
}

text_fields! {
    /// Who submitted it.
    Author {
        /// The caller's id for a signed-in person.
        id: "text",
        /// The person's name.
        name: "text",
        /// Their mail address.
        email: "text",
        /// Their phone number.
        phone: "text",
        /// Their website.
        url: "text",
    }
}

text_fields! {
    /// Where and how the visitor submitted it.
    Context {
        /// The visitor's IP address.
        ip: "ip",
        /// The visitor's `User-Agent` header.
        user_agent: "text",
        /// The visitor's `Referer` header.
        referrer: "text",
        /// The address of the page that holds the form.
        page: "text",
        /// That page's title, for judging relevance.
        page_title: "text",
        /// That page's language.
        language: "text",
        /// An opaque device id.
        fingerprint: "text",
    }
}

text_fields! {
    /// What a protected form sent along.
    Form {
        /// The form's signed token.
        token: "text",
        /// The value of the field that people never see.
        honeypot: "text",
        /// The answer to a challenge.
        captcha: "text",
    }
}
