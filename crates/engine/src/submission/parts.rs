//! The objects inside a submission: its author, its context and its form.

use serde::{Deserialize, Serialize};

use super::deserialize::or_default;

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
