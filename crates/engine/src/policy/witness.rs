//! Says which signals a block may rest on. One sort of evidence is never enough.

use crate::signal::SignalId;
use crate::verdict::Signal;

/// A lighter signal is too slight to be one of the two that a block rests on.
const MIN_WITNESS_WEIGHT: f64 = 0.5;

/// Whether it can befall any honest visitor, and so never helps to block one.
pub(super) fn is_circumstantial(id: SignalId) -> bool {
    use SignalId::*;
    matches!(
        id,
        TokenMissing | TokenExpired | ChallengeUnanswered | PageRate | SiteRate
    )
}

/// Whether two signals that are not the same evidence speak against the submission.
pub(crate) fn is_corroborated(signals: &[Signal]) -> bool {
    let mut witnesses = signals
        .iter()
        .filter(|signal| signal.weight >= MIN_WITNESS_WEIGHT && !is_circumstantial(signal.id))
        .map(|signal| signal.id.group().witness());

    let Some(first) = witnesses.next() else {
        return false;
    };
    witnesses.any(|other| other != first)
}
