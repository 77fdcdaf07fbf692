//! What a check reports.

use super::SignalId;

/// Something that a check noticed, before the policy has weighed it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Which signal fired.
    pub id: SignalId,
    /// What the signal's weight is multiplied by: from 0 to 1 for a rule, log-odds for the model.
    pub strength: f32,
    /// What was seen, with the submitter's own words in double quotes.
    pub evidence: String,
}

impl Finding {
    /// A finding at full strength.
    pub fn new(id: SignalId, evidence: impl Into<String>) -> Self {
        Self {
            id,
            strength: 1.0,
            evidence: evidence.into(),
        }
    }

    /// The same finding at another strength.
    #[must_use]
    pub fn with_strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }
}
