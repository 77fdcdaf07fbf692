//! Adds findings up.

use super::kind::{Kind, Profile};
use super::settings::Policy;
use crate::signal::{Finding, Group, SignalId};
use crate::verdict::{Outcome, Signal, Verdict};

/// The log-odds of spam before any signal: a score of about 0.047.
pub const BASE_LOG_ODDS: f64 = -3.0;
/// A lighter signal is too slight to be one of the two that a block rests on.
const LIGHTEST_WITNESS: f64 = 0.5;
/// How heavy another signal must be for a filled honeypot to block.
const HONEYPOT_WITNESS: f64 = 2.0;

pub(crate) fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

pub(crate) fn logit(probability: f64) -> f64 {
    let probability = probability.clamp(1e-9, 1.0 - 1e-9);
    (probability / (1.0 - probability)).ln()
}

fn round(value: f64, places: i32) -> f64 {
    let scale = 10f64.powi(places);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}

fn total(signals: &[Signal]) -> f64 {
    BASE_LOG_ODDS + signals.iter().map(|signal| signal.weight).sum::<f64>()
}

pub(crate) fn weigh(findings: Vec<Finding>, kind: &Kind, policy: &Policy) -> Verdict {
    let mut signals = capped_signals(findings, kind);
    honour_approval(&mut signals);
    let decisive = decisive_signal(&signals, kind);
    // A signal that decides alone takes on the weight that it needs, so the score never contradicts the verdict.
    if let Some((index, outcome)) = decisive {
        let shortfall = |threshold: f64, margin: f64| logit(threshold) + margin - total(&signals);
        let extra = match outcome {
            Outcome::Allow => shortfall(kind.review_threshold, -3.0).min(0.0),
            Outcome::Review => shortfall(kind.review_threshold, 0.1).max(0.0),
            Outcome::Block => shortfall(kind.block_threshold, 0.1).max(0.0),
        };
        signals[index].weight = round(signals[index].weight + extra, 3);
    }
    let score = round(logistic(total(&signals)), 8);
    let judged = match decisive {
        Some((_, outcome @ (Outcome::Allow | Outcome::Block))) => outcome,
        _ if kind.may_block && is_blatant(&signals, kind) => Outcome::Block,
        _ if score >= kind.review_threshold => Outcome::Review,
        _ => Outcome::Allow,
    };
    signals.sort_by(|a, b| b.weight.total_cmp(&a.weight).then(a.id.cmp(&b.id)));
    let outcome = if policy.shadow {
        Outcome::Allow
    } else {
        judged
    };
    Verdict {
        outcome,
        score,
        proceed: outcome != Outcome::Block,
        message: message(outcome, kind, &policy.support_contact),
        signals,
        shadow: policy.shadow.then_some(judged),
        skipped: Vec::new(),
    }
}

/// Applies the kind's weights, and scales down each group whose total passes its cap.
pub(crate) fn capped_signals(mut findings: Vec<Finding>, kind: &Kind) -> Vec<Signal> {
    findings.retain(|finding| kind.weight(finding.id) != 0.0 && finding.strength.is_finite());
    let weights: Vec<(Group, f32)> = findings
        .iter()
        .map(|f| (f.id.group(), kind.weight(f.id) * f.strength))
        .collect();
    let capped = |(group, weight): (Group, f32)| {
        let alike = weights
            .iter()
            .filter(|&&(other, w)| other == group && (w > 0.0) == (weight > 0.0));
        let sizes = alike.map(|(_, weight)| weight.abs());
        // An operator who gives one signal more than its group's cap means it.
        let (cap, sum) = (
            sizes.clone().fold(group.cap(), f32::max),
            sizes.sum::<f32>(),
        );
        round(
            f64::from(if sum > cap {
                weight * cap / sum
            } else {
                weight
            }),
            3,
        )
    };
    let signal = |(Finding { id, evidence, .. }, &weight)| Signal {
        id,
        weight: capped(weight),
        evidence,
    };
    findings.into_iter().zip(&weights).map(signal).collect()
}

/// A person outranks the machine: what was read from an approved text is cancelled. How it was sent still counts.
fn honour_approval(signals: &mut [Signal]) {
    let read_from_text = |signal: &&Signal| {
        use Group::*;
        matches!(
            signal.id.group(),
            Wording | Style | Evasion | Link | Name | Model
        ) || matches!(signal.id, SignalId::KnownSpam | SignalId::SpamDomain)
    };
    let against: f64 = signals
        .iter()
        .filter(read_from_text)
        .map(|signal| signal.weight)
        .sum();
    if let Some(approval) = signals
        .iter_mut()
        .find(|signal| signal.id == SignalId::KnownHonest)
    {
        approval.weight = round(approval.weight.min(-against), 3);
    }
}

/// The signal that settles the verdict whatever the rest add up to. A review may still become a block.
fn decisive_signal(signals: &[Signal], kind: &Kind) -> Option<(usize, Outcome)> {
    use SignalId::*;
    let find = |ids: &[SignalId], outcome| {
        Some((signals.iter().position(|s| ids.contains(&s.id))?, outcome))
    };
    let unless_approved =
        |ids, outcome| find(ids, outcome).filter(|_| find(&[KnownHonest], outcome).is_none());
    let refusal = if kind.may_block {
        Outcome::Block
    } else {
        Outcome::Review
    };
    let seconded = signals
        .iter()
        .any(|s| s.id != Honeypot && !is_circumstantial(s.id) && s.weight >= HONEYPOT_WITNESS);
    let honeypot = match () {
        () if kind.honeypot_blocks => Outcome::Block,
        () if seconded => refusal,
        () => Outcome::Review,
    };
    find(&[SuspendedAccount], Outcome::Block)
        .or_else(|| find(&[Allowed], Outcome::Allow))
        .or_else(|| find(&[Denied], refusal))
        .or_else(|| unless_approved(&[KnownSpamDomain], refusal))
        .or_else(|| find(&[Honeypot], honeypot))
        .or_else(|| find(&[PageRate, SiteRate, ChallengeUnanswered], Outcome::Review))
        .or_else(|| unless_approved(&kind.flag_on, Outcome::Review))
}

fn is_blatant(signals: &[Signal], kind: &Kind) -> bool {
    let circumstantial: f64 = signals
        .iter()
        .filter(|s| is_circumstantial(s.id))
        .map(|s| s.weight)
        .sum();
    logistic(total(signals) - circumstantial) >= kind.block_threshold && is_corroborated(signals)
}

/// What can befall any honest visitor, and so never helps to block one.
fn is_circumstantial(id: SignalId) -> bool {
    use SignalId::*;
    matches!(
        id,
        TokenMissing | TokenExpired | ChallengeUnanswered | PageRate | SiteRate
    )
}

/// Whether two signals that are not the same evidence speak against the submission.
pub(crate) fn is_corroborated(signals: &[Signal]) -> bool {
    let heavy = signals
        .iter()
        .filter(|signal| signal.weight >= LIGHTEST_WITNESS && !is_circumstantial(signal.id));
    let mut witnesses = heavy.map(|signal| signal.id.group().witness());
    witnesses
        .next()
        .is_some_and(|first| witnesses.any(|other| other != first))
}

fn message(outcome: Outcome, kind: &Kind, support_contact: &str) -> String {
    let waits = kind.premoderated || (outcome == Outcome::Review && kind.profile != Profile::Name);
    match outcome {
        Outcome::Block => {
            let contact = if support_contact.is_empty() {
                "us"
            } else {
                support_contact
            };
            format!(
                "Sorry, we could not accept this. If you think that is a mistake, please contact {contact}."
            )
        }
        _ if waits => "Thanks. A moderator will look at this shortly.".to_owned(),
        _ => "Thanks.".to_owned(),
    }
}
