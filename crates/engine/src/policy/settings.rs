//! An operator's changes to the built-in policy.
//!
//! Only the differences are kept, so that better defaults reach everyone.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::built_in::BUILT_IN_KINDS;
use super::kind::Kind;
use super::rate::{RateLimit, Scope};
use crate::signal::SignalId;

/// A site's policy, as differences from the defaults.
// The example is for rustdoc alone. As a plain doc comment it would be in the OpenAPI document.
#[cfg_attr(
    doc,
    doc = r#"
```
use sluicegate_engine::{Engine, KindSettings, Model, Policy};

let mut reviews = KindSettings::default();
reviews.like = Some("listing".to_owned());
reviews.max_links = Some(1);

let mut policy = Policy::default();
policy.kinds.insert("review".to_owned(), reviews);

let engine = Engine::configured(Model::shipped(), policy, &[])?;
let kind = &engine.kinds()["review"];
assert_eq!(kind.max_links, 1);
assert!(kind.premoderated, "it is like a listing in all else");
# Ok::<(), sluicegate_engine::InvalidPolicy>(())
```"#
)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Policy {
    /// Allow everything, and record what the verdict would have been.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shadow: bool,
    /// Whether verdicts use what moderators' decisions have taught. They do unless this is false.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub learning: Option<bool>,
    /// How a blocked visitor can reach a person; shown in the message.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub support_contact: String,
    /// Signal weights for every kind. Zero turns a signal off.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub weights: BTreeMap<SignalId, f32>,
    /// Phrases to add to `content.spam_phrase`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub added_phrases: Vec<String>,
    /// Built-in phrases to take out of it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub removed_phrases: Vec<String>,
    /// The languages that the site expects, as two-letter codes such as `en`. Text in any other
    /// gets `content.language`. Without any, every language is expected.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub languages: Vec<String>,
    /// Changes to built-in kinds, and new kinds.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub kinds: BTreeMap<String, KindSettings>,
}

impl Policy {
    /// Whether verdicts use what moderators' decisions have taught.
    pub fn uses_learning(&self) -> bool {
        self.learning != Some(false)
    }

    /// The name of the built-in kind that a kind starts from.
    pub fn base_of<'a>(&'a self, kind: &'a str) -> &'a str {
        let like = self.kinds.get(kind).and_then(|own| own.like.as_deref());
        match like {
            Some(like) => like,
            None if BUILT_IN_KINDS.contains(&kind) => kind,
            None => "comment",
        }
    }
}

/// Declares [`KindSettings`], with an optional replacement for each of these fields of [`Kind`].
macro_rules! kind_settings {
    ($($field:ident: $type:ty,)*) => {
        /// Changes to one kind. What is left out keeps its default.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct KindSettings {
            /// The built-in kind that a new kind starts from; `comment` unless given.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub like: Option<String>,
            $(
                #[doc = concat!("Replaces [`Kind::", stringify!($field), "`].")]
                #[serde(skip_serializing_if = "Option::is_none")]
                pub $field: Option<$type>,
            )*
            /// Signal weights for this kind alone.
            #[serde(skip_serializing_if = "BTreeMap::is_empty")]
            pub weights: BTreeMap<SignalId, f32>,
            /// Rate limits to replace; `None` lifts one.
            #[serde(skip_serializing_if = "BTreeMap::is_empty")]
            #[cfg_attr(feature = "openapi", schema(value_type = Object))]
            pub limits: BTreeMap<Scope, Option<RateLimit>>,
        }

        impl KindSettings {
            fn replace_fields(&self, kind: &mut Kind) {
                $(
                    if let Some(value) = &self.$field {
                        kind.$field.clone_from(value);
                    }
                )*
            }
        }
    };
}

kind_settings! {
    review_threshold: f64,
    block_threshold: f64,
    may_block: bool,
    premoderated: bool,
    max_links: usize,
    flag_on: Vec<SignalId>,
    reports_to_hide: u32,
    honeypot_blocks: bool,
}

impl KindSettings {
    pub(super) fn apply(&self, kind: &mut Kind) {
        self.replace_fields(kind);
        kind.weights.extend(&self.weights);

        for (&scope, &limit) in &self.limits {
            match limit {
                Some(limit) => kind.limits.insert(scope, limit),
                None => kind.limits.remove(&scope),
            };
        }

        // An operator who raises only the review threshold takes the block threshold along.
        if self.block_threshold.is_none() {
            kind.block_threshold = kind.block_threshold.max(kind.review_threshold);
        }
    }
}
