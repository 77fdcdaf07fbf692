//! An operator's changes to the built-in policy. Only the differences are kept, so better defaults reach everyone.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::kind::Kind;
use super::rate::{RateLimit, Scope};
use crate::model::Model;
use crate::signal::SignalId;

const MOST_KINDS: usize = 100;
const MOST_PHRASES: usize = 5000;
const LONGEST_TEXT: usize = 200;
const HEAVIEST_WEIGHT: f32 = 20.0;

/// A site's policy, as differences from the defaults.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Policy {
    /// Allow everything, and record what the verdict would have been.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shadow: bool,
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
    /// Changes to built-in kinds, and new kinds.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub kinds: BTreeMap<String, KindSettings>,
}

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
            fn apply(&self, kind: &mut Kind) {
                $(if let Some(value) = &self.$field {
                    kind.$field.clone_from(value);
                })*
                kind.weights.extend(&self.weights);
                kind.limits.retain(|scope, _| !self.limits.contains_key(scope));
                kind.limits.extend(self.limits.iter().filter_map(|(&scope, &limit)| Some((scope, limit?))));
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

/// Why a policy or a list entry cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field}: {reason}")]
#[non_exhaustive]
pub struct InvalidPolicy {
    /// The setting at fault, such as `kinds.comment.review_threshold`.
    pub field: String,
    /// What is wrong with it.
    pub reason: String,
}

impl InvalidPolicy {
    pub(crate) fn new(field: impl Into<String>, reason: impl ToString) -> Self {
        Self {
            field: field.into(),
            reason: reason.to_string(),
        }
    }
}

fn require(holds: bool, field: &str, reason: &str) -> Result<(), InvalidPolicy> {
    if holds {
        Ok(())
    } else {
        Err(InvalidPolicy::new(field, reason))
    }
}

impl Policy {
    pub(crate) fn resolve(&self, model: &Model) -> Result<BTreeMap<String, Kind>, InvalidPolicy> {
        require(
            self.kinds.len() <= MOST_KINDS,
            "kinds",
            &format!("there may be at most {MOST_KINDS}"),
        )?;
        let is_short =
            |text: &String| text.len() <= LONGEST_TEXT && !text.contains(char::is_control);
        let short = format!("must be one line of at most {LONGEST_TEXT} bytes");
        require(is_short(&self.support_contact), "support_contact", &short)?;
        for (field, phrases) in [
            ("added_phrases", &self.added_phrases),
            ("removed_phrases", &self.removed_phrases),
        ] {
            require(
                phrases.len() <= MOST_PHRASES,
                field,
                &format!("there may be at most {MOST_PHRASES}"),
            )?;
            require(
                phrases.iter().all(is_short),
                field,
                &format!("each {short}"),
            )?;
        }
        check_weights("weights", &self.weights)?;
        let mut built_in = Kind::built_in(model);
        built_in
            .values_mut()
            .for_each(|kind| kind.weights.extend(&self.weights));
        let mut kinds = built_in.clone();
        for (name, settings) in &self.kinds {
            let field = format!("kinds.{name}");
            let is_plain =
                |b: u8| b.is_ascii_lowercase() || b.is_ascii_digit() || b == b'_' || b == b'-';
            let named_well = (1..=40).contains(&name.len()) && name.bytes().all(is_plain);
            require(
                named_well,
                &field,
                "a name is up to 40 lower-case letters, digits, `_` and `-`",
            )?;
            let own = built_in.contains_key(name).then_some(name.as_str());
            let base = built_in.get(settings.like.as_deref().or(own).unwrap_or("comment"));
            let unknown =
                || InvalidPolicy::new(format!("{field}.like"), "must name a built-in kind");
            let mut kind = base.cloned().ok_or_else(unknown)?;
            settings.apply(&mut kind);
            if settings.block_threshold.is_none() {
                kind.block_threshold = kind.block_threshold.max(kind.review_threshold);
            }
            check_kind(&field, &kind)?;
            kinds.insert(name.clone(), kind);
        }
        Ok(kinds)
    }
}

fn check_kind(field: &str, kind: &Kind) -> Result<(), InvalidPolicy> {
    let (review, block) = (kind.review_threshold, kind.block_threshold);
    require(
        review > 0.0 && review <= 1.0,
        &format!("{field}.review_threshold"),
        "must be above 0 and at most 1",
    )?;
    let order = "must be from the review threshold to 1";
    require(
        (review..=1.0).contains(&block),
        &format!("{field}.block_threshold"),
        order,
    )?;
    let sound = kind.limits.values().all(RateLimit::is_sound);
    require(
        sound,
        &format!("{field}.limits"),
        "a limit is 1 to 1,000,000 submissions in 1 to 86,400 seconds",
    )?;
    check_weights(&format!("{field}.weights"), &kind.weights)
}

fn check_weights(field: &str, weights: &BTreeMap<SignalId, f32>) -> Result<(), InvalidPolicy> {
    let reason = format!("must be from -{HEAVIEST_WEIGHT} to {HEAVIEST_WEIGHT}");
    weights.iter().try_for_each(|(id, weight)| {
        require(
            weight.abs() <= HEAVIEST_WEIGHT,
            &format!("{field}.{id}"),
            &reason,
        )
    })
}
