//! Adds findings up to a verdict.

use super::decisive::{Decisive, decisive_signal};
use super::kind::{Kind, Profile};
use super::odds::{BASE_LOG_ODDS, logistic, logit};
use super::settings::Policy;
use super::witness::{blocking_log_odds, is_corroborated};
use crate::signal::{Finding, Group, SignalId};
use crate::verdict::{Outcome, Signal, Verdict};

const WEIGHT_DECIMALS: i32 = 3;
const SCORE_DECIMALS: i32 = 8;
/// How far past its threshold a signal that holds or blocks alone takes the score, in log-odds.
const REFUSAL_MARGIN: f64 = 0.1;
/// Where a signal that allows alone leaves the score, in log-odds from the review threshold.
const ALLOW_MARGIN: f64 = -3.0;

pub(crate) fn weigh(findings: Vec<Finding>, kind: &Kind, policy: &Policy) -> Verdict {
    let mut signals = capped_signals(findings, kind);
    restrain_language_model(&mut signals);
    honour_approval(&mut signals);

    let decisive = decisive_signal(&signals, kind);
    if let Some(decisive) = decisive {
        give_decisive_weight(&mut signals, decisive, kind);
    }

    let score = round(logistic(log_odds(&signals)), SCORE_DECIMALS);
    let judged = match decisive.map(|decisive| decisive.outcome) {
        Some(outcome @ (Outcome::Allow | Outcome::Block)) => outcome,
        // A signal that calls for a review has raised the score enough to get one.
        Some(Outcome::Review) | None => outcome_by_score(score, &signals, kind),
    };
    let outcome = if policy.shadow {
        Outcome::Allow
    } else {
        judged
    };

    signals.sort_by(|a, b| b.weight.total_cmp(&a.weight).then(a.id.cmp(&b.id)));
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

/// A finding's weight before its group's cap.
#[derive(Clone, Copy)]
struct Uncapped {
    group: Group,
    weight: f32,
}

/// Applies the kind's weights, and scales down each group whose total passes its cap.
pub(crate) fn capped_signals(mut findings: Vec<Finding>, kind: &Kind) -> Vec<Signal> {
    findings.retain(|finding| kind.weight(finding.id) != 0.0 && finding.strength.is_finite());

    let all: Vec<Uncapped> = findings
        .iter()
        .map(|finding| Uncapped {
            group: finding.id.group(),
            weight: kind.weight(finding.id) * finding.strength,
        })
        .collect();

    findings
        .into_iter()
        .zip(&all)
        .map(|(finding, &uncapped)| Signal {
            id: finding.id,
            weight: capped_weight(uncapped, &all),
            evidence: finding.evidence,
        })
        .collect()
}

/// Within a group, the weights for a submission and those against it are capped separately.
fn capped_weight(Uncapped { group, weight }: Uncapped, all: &[Uncapped]) -> f64 {
    let sizes = all
        .iter()
        .filter(|other| other.group == group && (other.weight > 0.0) == (weight > 0.0))
        .map(|other| other.weight.abs());

    // An operator who gives one signal more than its group's cap means it.
    let cap = sizes.clone().fold(group.cap(), f32::max);
    let sum: f32 = sizes.sum();

    let capped = if sum > cap {
        weight * cap / sum
    } else {
        weight
    };
    round(f64::from(capped), WEIGHT_DECIMALS)
}

/// A text can talk a language model into anything, so its word in a submission's favour may take
/// back what the built-in model suspects, and never what a rule found.
fn restrain_language_model(signals: &mut [Signal]) {
    let is_opinion = |signal: &Signal| signal.id == SignalId::LanguageModel;
    let Some(index) = signals.iter().position(is_opinion) else {
        return;
    };

    let suspicion: f64 = signals
        .iter()
        .filter(|signal| matches!(signal.id.group(), Group::Model | Group::Purpose))
        .map(|signal| signal.weight)
        .sum();

    let opinion = &mut signals[index];
    opinion.weight = round(opinion.weight.max(-suspicion.max(0.0)), WEIGHT_DECIMALS);
}

/// A person outranks the machine: an approval takes on the weight that cancels all that was read
/// from the text. How the text was sent still counts.
fn honour_approval(signals: &mut [Signal]) {
    let is_approval = |signal: &Signal| signal.id == SignalId::KnownHonest;
    let Some(index) = signals.iter().position(is_approval) else {
        return;
    };

    let from_text: f64 = signals
        .iter()
        .filter(|signal| is_read_from_text(signal.id))
        .map(|signal| signal.weight)
        .sum();

    let approval = &mut signals[index];
    approval.weight = round(approval.weight.min(-from_text), WEIGHT_DECIMALS);
}

fn is_read_from_text(id: SignalId) -> bool {
    use Group::*;
    matches!(
        id.group(),
        Wording | Style | Evasion | Link | Name | Model | Purpose
    ) || matches!(
        id,
        SignalId::KnownSpam | SignalId::SpamDomain | SignalId::LanguageModel
    )
}

/// A signal that decides alone takes on the weight that it needs, so that the score never
/// contradicts the verdict.
fn give_decisive_weight(signals: &mut [Signal], decisive: Decisive, kind: &Kind) {
    let current = log_odds(signals);
    let shortfall = |threshold: f64, margin: f64| logit(threshold) + margin - current;
    let extra = match decisive.outcome {
        Outcome::Allow => shortfall(kind.review_threshold, ALLOW_MARGIN).min(0.0),
        Outcome::Review => shortfall(kind.review_threshold, REFUSAL_MARGIN).max(0.0),
        Outcome::Block => shortfall(kind.block_threshold, REFUSAL_MARGIN).max(0.0),
    };

    let signal = &mut signals[decisive.index];
    signal.weight = round(signal.weight + extra, WEIGHT_DECIMALS);
}

fn outcome_by_score(score: f64, signals: &[Signal], kind: &Kind) -> Outcome {
    if kind.may_block && is_blatant(signals, kind) {
        Outcome::Block
    } else if score >= kind.review_threshold {
        Outcome::Review
    } else {
        Outcome::Allow
    }
}

/// Whether two sorts of evidence reach the block threshold, without help from circumstances.
fn is_blatant(signals: &[Signal], kind: &Kind) -> bool {
    let score = logistic(blocking_log_odds(signals));
    score >= kind.block_threshold && is_corroborated(signals)
}

fn log_odds(signals: &[Signal]) -> f64 {
    let total: f64 = signals.iter().map(|signal| signal.weight).sum();
    BASE_LOG_ODDS + total
}

fn round(value: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}

/// What the visitor is told. It gives no reason, since a spammer would learn from one.
fn message(outcome: Outcome, kind: &Kind, support_contact: &str) -> String {
    if outcome == Outcome::Block {
        let contact = match support_contact {
            "" => "us",
            given => given,
        };
        return format!(
            "Sorry, we could not accept this. \
             If you think that is a mistake, please contact {contact}."
        );
    }

    // A name under review only flags the account, so its owner has nothing to wait for.
    let is_held = outcome == Outcome::Review && kind.profile != Profile::Name;
    if kind.premoderated || is_held {
        "Thanks. A moderator will look at this shortly.".to_owned()
    } else {
        "Thanks.".to_owned()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::signal::SignalId::*;

    /// The verdict on a comment, with the declared weights, when these signals fire in full.
    fn verdict(ids: &[SignalId]) -> Verdict {
        let kind = Kind::new(Profile::Comment, &BTreeMap::new(), 0.99);
        let findings = ids.iter().map(|&id| Finding::new(id, "")).collect();
        weigh(findings, &kind, &Policy::default())
    }

    fn weight(verdict: &Verdict, id: SignalId) -> f64 {
        verdict.signal(id).unwrap().weight
    }

    #[test]
    fn a_cap_scales_a_groups_signals_alike() {
        // They are declared at 6 and 4.5, and their group's cap is 8.
        let verdict = verdict(&[Gibberish, Obfuscation]);

        assert_eq!(weight(&verdict, Gibberish), 4.571);
        assert_eq!(weight(&verdict, Obfuscation), 3.429);
    }

    #[test]
    fn an_approval_cancels_the_text_but_not_how_it_was_sent() {
        let verdict = verdict(&[SpamPhrase, Shortener, TooFast, KnownHonest]);

        assert_eq!(weight(&verdict, KnownHonest), -4.0);
        assert_eq!(verdict.outcome, Outcome::Review);
    }

    #[test]
    fn a_signal_that_holds_alone_takes_the_score_just_past_the_threshold() {
        let verdict = verdict(&[PageRate]);

        assert_eq!(weight(&verdict, PageRate), 3.1);
        assert_eq!(verdict.outcome, Outcome::Review);
    }

    #[test]
    fn a_honeypot_blocks_only_beside_real_evidence() {
        assert_eq!(verdict(&[Honeypot]).outcome, Outcome::Review);
        assert_eq!(verdict(&[Honeypot, TokenMissing]).outcome, Outcome::Review);
        assert_eq!(verdict(&[Honeypot, MoneyClaim]).outcome, Outcome::Block);
    }

    #[test]
    fn what_a_site_has_learned_holds_but_never_helps_to_block() {
        let kind = Kind::new(Profile::Comment, &BTreeMap::new(), 0.99);
        let outcome_with = |id| {
            let estimate = Finding::new(id, "").with_strength(6.0);
            let findings = vec![estimate, Finding::new(Gibberish, "")];
            weigh(findings, &kind, &Policy::default()).outcome
        };

        assert_eq!(outcome_with(TextModel), Outcome::Block);
        assert_eq!(outcome_with(Learned), Outcome::Review);
    }

    #[test]
    fn the_allow_list_outranks_the_deny_list_but_not_a_suspension() {
        let suspended = verdict(&[Allowed, SuspendedAccount]);

        assert_eq!(verdict(&[Denied, Allowed]).outcome, Outcome::Allow);
        assert_eq!(suspended.outcome, Outcome::Block);
    }
}
