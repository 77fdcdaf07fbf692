//! Finds the signal that decides a verdict by itself, whatever the rest add up to.

use super::kind::Kind;
use super::witness::is_circumstantial;
use crate::signal::SignalId;
use crate::verdict::{Outcome, Signal};

/// How heavy another signal must be for a filled honeypot to block.
const MIN_HONEYPOT_WITNESS_WEIGHT: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Decisive {
    /// Its place among the signals.
    pub index: usize,
    /// What it calls for. The other signals may still turn a review into a block.
    pub outcome: Outcome,
}

/// If several signals would decide, the one that is looked for first here does.
pub(super) fn decisive_signal(signals: &[Signal], kind: &Kind) -> Option<Decisive> {
    use SignalId::*;

    let position = |ids: &[SignalId]| signals.iter().position(|signal| ids.contains(&signal.id));
    let decides = |index, outcome| Some(Decisive { index, outcome });
    // A moderator's approval outranks what was read from the text.
    let is_approved = || position(&[KnownHonest]).is_some();

    if let Some(index) = position(&[SuspendedAccount]) {
        return decides(index, Outcome::Block);
    }
    if let Some(index) = position(&[Allowed]) {
        return decides(index, Outcome::Allow);
    }
    if let Some(index) = position(&[Denied]) {
        return decides(index, harshest_outcome(kind));
    }
    if let Some(index) = position(&[KnownSpamDomain])
        && !is_approved()
    {
        return decides(index, harshest_outcome(kind));
    }
    if let Some(index) = position(&[Honeypot]) {
        return decides(index, honeypot_outcome(signals, kind));
    }
    if let Some(index) = position(&[PageRate, SiteRate, ChallengeUnanswered]) {
        return decides(index, Outcome::Review);
    }
    if let Some(index) = position(&kind.flag_on)
        && !is_approved()
    {
        return decides(index, Outcome::Review);
    }
    None
}

fn harshest_outcome(kind: &Kind) -> Outcome {
    if kind.may_block {
        Outcome::Block
    } else {
        Outcome::Review
    }
}

/// A browser's autofill can fill a honeypot too, so by default it takes a second signal to block.
fn honeypot_outcome(signals: &[Signal], kind: &Kind) -> Outcome {
    let is_witness = |signal: &Signal| {
        signal.id != SignalId::Honeypot
            && !is_circumstantial(signal.id)
            && signal.weight >= MIN_HONEYPOT_WITNESS_WEIGHT
    };

    if kind.honeypot_blocks {
        Outcome::Block
    } else if signals.iter().any(is_witness) {
        harshest_outcome(kind)
    } else {
        Outcome::Review
    }
}
