//! Checks an operator's policy, and applies it to the built-in kinds.

use std::collections::BTreeMap;

use super::kind::Kind;
use super::rate::RateLimit;
use super::settings::{KindSettings, Policy};
use crate::model::Model;
use crate::signal::SignalId;

const MAX_KINDS: usize = 100;
const MAX_KIND_NAME_BYTES: usize = 40;
const MAX_PHRASES: usize = 5000;
/// For a phrase, and for the support contact.
const MAX_LINE_BYTES: usize = 200;
const MAX_WEIGHT: f32 = 20.0;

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

impl Policy {
    /// Every kind by name, or the first fault in the policy.
    pub(crate) fn resolve(&self, model: &Model) -> Result<BTreeMap<String, Kind>, InvalidPolicy> {
        self.check_site_settings()?;

        let mut built_in = Kind::built_in(model.rule_weights(), model.block_threshold());
        for kind in built_in.values_mut() {
            kind.weights.extend(&self.weights);
        }

        // A new kind starts from a built-in one as it was before any changes to that kind.
        let mut kinds = built_in.clone();
        for (name, settings) in &self.kinds {
            let base = built_in.get(self.base_of(name));
            kinds.insert(name.clone(), resolve_kind(name, settings, base)?);
        }
        Ok(kinds)
    }

    fn check_site_settings(&self) -> Result<(), InvalidPolicy> {
        if self.kinds.len() > MAX_KINDS {
            let reason = format!("there may be at most {MAX_KINDS}");
            return Err(InvalidPolicy::new("kinds", reason));
        }
        if !is_short_line(&self.support_contact) {
            let reason = format!("must be one line of at most {MAX_LINE_BYTES} bytes");
            return Err(InvalidPolicy::new("support_contact", reason));
        }

        check_phrases("added_phrases", &self.added_phrases)?;
        check_phrases("removed_phrases", &self.removed_phrases)?;
        check_weights("weights", &self.weights)
    }
}

fn resolve_kind(
    name: &str,
    settings: &KindSettings,
    base: Option<&Kind>,
) -> Result<Kind, InvalidPolicy> {
    let field = format!("kinds.{name}");
    if !is_valid_kind_name(name) {
        let reason = format!(
            "a name is up to {MAX_KIND_NAME_BYTES} lower-case letters, digits, `_` and `-`"
        );
        return Err(InvalidPolicy::new(field, reason));
    }

    let Some(base) = base else {
        let reason = "must name a built-in kind";
        return Err(InvalidPolicy::new(format!("{field}.like"), reason));
    };

    let mut kind = base.clone();
    settings.apply(&mut kind);
    check_kind(&field, &kind)?;
    Ok(kind)
}

fn is_valid_kind_name(name: &str) -> bool {
    let is_allowed = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'-');
    (1..=MAX_KIND_NAME_BYTES).contains(&name.len()) && name.bytes().all(is_allowed)
}

fn is_short_line(text: &str) -> bool {
    text.len() <= MAX_LINE_BYTES && !text.contains(char::is_control)
}

fn check_phrases(field: &str, phrases: &[String]) -> Result<(), InvalidPolicy> {
    if phrases.len() > MAX_PHRASES {
        let reason = format!("there may be at most {MAX_PHRASES}");
        return Err(InvalidPolicy::new(field, reason));
    }
    if !phrases.iter().all(|phrase| is_short_line(phrase)) {
        let reason = format!("each must be one line of at most {MAX_LINE_BYTES} bytes");
        return Err(InvalidPolicy::new(field, reason));
    }
    Ok(())
}

fn check_kind(field: &str, kind: &Kind) -> Result<(), InvalidPolicy> {
    let invalid = |setting, reason| InvalidPolicy::new(format!("{field}.{setting}"), reason);

    // The ranges are stated as what must hold, so that NaN is refused too.
    let is_review_in_range = kind.review_threshold > 0.0 && kind.review_threshold <= 1.0;
    if !is_review_in_range {
        return Err(invalid("review_threshold", "must be above 0 and at most 1"));
    }
    if !(kind.review_threshold..=1.0).contains(&kind.block_threshold) {
        let reason = "must be from the review threshold to 1";
        return Err(invalid("block_threshold", reason));
    }
    if !kind.limits.values().all(RateLimit::is_valid) {
        let reason = "a limit is 1 to 1,000,000 submissions in 1 to 86,400 seconds";
        return Err(invalid("limits", reason));
    }

    check_weights(&format!("{field}.weights"), &kind.weights)
}

fn check_weights(field: &str, weights: &BTreeMap<SignalId, f32>) -> Result<(), InvalidPolicy> {
    for (id, weight) in weights {
        if !(-MAX_WEIGHT..=MAX_WEIGHT).contains(weight) {
            let reason = format!("must be from -{MAX_WEIGHT} to {MAX_WEIGHT}");
            return Err(InvalidPolicy::new(format!("{field}.{id}"), reason));
        }
    }
    Ok(())
}
