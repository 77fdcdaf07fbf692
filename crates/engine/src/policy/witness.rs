//! Says which signals a block may rest on. One sort of evidence is never enough.

use super::odds::BASE_LOG_ODDS;
use crate::signal::{Group, SignalId};
use crate::verdict::Signal;

/// A lighter signal is too slight to be one of the two that a block rests on.
const MIN_WITNESS_WEIGHT: f64 = 0.5;

/// Whether it can befall an honest visitor, and so never helps to block one. That goes for
/// circumstances, and for the estimates that were not measured on real spam of every kind.
pub(super) fn is_circumstantial(id: SignalId) -> bool {
    use SignalId::*;
    let is_circumstance = matches!(
        id,
        TokenMissing | TokenExpired | ChallengeUnanswered | PageRate | SiteRate | Language
    );
    is_circumstance || matches!(id, LanguageModel | Learned) || id.group() == Group::Purpose
}

/// The log-odds that a block may rest on. Whatever speaks for the submission counts in full.
pub(crate) fn blocking_log_odds(signals: &[Signal]) -> f64 {
    let total: f64 = signals
        .iter()
        .filter(|signal| signal.weight < 0.0 || !is_circumstantial(signal.id))
        .map(|signal| signal.weight)
        .sum();
    BASE_LOG_ODDS + total
}

/// Whether two signals that are not the same evidence speak against the submission.
pub(crate) fn is_corroborated(signals: &[Signal]) -> bool {
    let mut witnesses = signals
        .iter()
        .filter(|signal| signal.weight >= MIN_WITNESS_WEIGHT && !is_circumstantial(signal.id))
        .map(|signal| signal.id.witness());

    let Some(first) = witnesses.next() else {
        return false;
    };
    witnesses.any(|other| other != first)
}
