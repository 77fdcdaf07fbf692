//! Turns what the learner makes of a submission into the `model.learned` finding.

use super::boldness::WATCHED;
use super::learner::{Correction, Learner};
use crate::analysis::Analysis;
use crate::document::Document;
use crate::model::cues::{Cue, Source};
use crate::model::{Leaning, heaviest_words, limit};
use crate::signal::{Finding, SignalId, quote};

/// The most that learning adds, in log-odds.
const MAX_SUSPICION: f32 = 6.0;
/// The most that it takes away. It is more, since a site's own subject may look like blatant spam.
const MAX_TRUST: f32 = 10.0;
/// Suspicion up to this much is taken for chance likeness, unless the learner is bold.
const SUSPICION_NOISE: f32 = 1.3;
/// Trust up to this much is always taken for chance likeness.
const TRUST_NOISE: f32 = 0.2;
/// The share of the model's hidden trust that stands in a kind of which it has seen no real spam.
const UNTESTED_TRUST_SHARE: f32 = 0.4;
/// The share of suspicion that shows although hidden trust absorbs it, so that scores keep their
/// order.
const SHOWING_SHARE: f32 = 0.1;
/// A smaller correction is not worth a signal.
const MIN_STRENGTH: f32 = 0.05;
/// A part of a submission is named if it gave at least this share of the correction.
const MIN_NAMED_SHARE: f32 = 0.2;

/// How much of a correction is used up before it counts in full. The model's trust in a text
/// shows only down to a floor, and suspicion must outweigh the rest of it too.
pub(super) fn hidden_trust(analysis: &Analysis) -> f32 {
    let profile = analysis.document.profile;
    let estimate = analysis.estimate.min(0.0);
    let hidden = limit(estimate, profile) - estimate;

    if profile.is_conversation() {
        hidden
    } else {
        hidden * UNTESTED_TRUST_SHARE
    }
}

/// `has_spam_domain` says that a link counts against the submission already.
pub(super) fn finding(
    learner: &Learner,
    analysis: &Analysis,
    has_spam_domain: bool,
) -> Option<Finding> {
    let mut correction = learner.correction(&analysis.cues());
    if has_spam_domain {
        correction = correction.without_links();
    }

    let boldness = learner.boldness(analysis.document.profile);
    let strength = strength(correction.total(), boldness, analysis);
    if strength.abs() < MIN_STRENGTH {
        return None;
    }

    let evidence = evidence(learner, &analysis.document, correction);
    Some(Finding::new(SignalId::Learned, evidence).with_strength(strength))
}

fn strength(correction: f32, boldness: f32, analysis: &Analysis) -> f32 {
    if correction <= 0.0 {
        return (correction + TRUST_NOISE).clamp(-MAX_TRUST, 0.0);
    }

    let noise = SUSPICION_NOISE * (1.0 - boldness / WATCHED).max(0.0);
    let suspicion = (correction - noise).max(0.0);
    let absorbed = suspicion.min(hidden_trust(analysis));
    let strength = suspicion - absorbed * (1.0 - SHOWING_SHARE);
    strength.min(MAX_SUSPICION)
}

/// For example: `like this site's spam: the words "halvorsen", "garage"; the name "Door Care"`.
/// Whatever it quotes is from the submission that is being judged.
fn evidence(learner: &Learner, document: &Document, correction: Correction) -> String {
    let leaning = Leaning::of(correction.total());
    let sign = leaning.sign();
    let credit = |first, second| sign * (correction.from(first) + correction.from(second));

    let mut parts = [
        (Part::Words, credit(Source::Word, Source::Letters)),
        (Part::Link, credit(Source::Host, Source::LinkPart)),
        (Part::Name, credit(Source::Name, Source::NamePart)),
    ];
    parts.sort_by(|(_, a), (_, b)| b.total_cmp(a));

    let least_credit = correction.total().abs() * MIN_NAMED_SHARE;
    let mut reasons = Vec::new();
    for (part, _) in parts.iter().filter(|(_, credit)| *credit >= least_credit) {
        reasons.push(match part {
            Part::Words => {
                // Runs of letters belong to no one word, so they speak for all alike.
                let from_letters = sign * correction.from(Source::Letters);
                name_words(document, |cue| sign * learner.weight(cue) + from_letters)
            }
            Part::Link => name_link(document, |cue| sign * learner.weight(cue)),
            Part::Name => format!("the name {}", quote(&document.author_name.visible)),
        });
    }

    let opening = match leaning {
        Leaning::Spam => "like what was marked as spam on this site",
        Leaning::Honest => "like what was approved on this site",
    };
    format!("{opening}: {}", reasons.join("; "))
}

enum Part {
    Words,
    Link,
    Name,
}

fn name_words(document: &Document, weight_of: impl Fn(Cue) -> f32) -> String {
    let quoted = heaviest_words(document.body(), |text, word| {
        weight_of(Cue::of_word(text, word))
    });

    if quoted.is_empty() {
        "its wording".to_owned()
    } else {
        let plural = if quoted.contains(", ") { "s" } else { "" };
        format!("the word{plural} {quoted}")
    }
}

/// Names the link whose host weighs most, and of equal ones the first.
fn name_link(document: &Document, weight_of: impl Fn(Cue) -> f32) -> String {
    let is_promoted = document.promotion_test();
    let lightness = |host: &str| -weight_of(Cue::of_host(host));

    let promoted = document.links().filter(|link| is_promoted(link));
    match promoted.min_by(|a, b| lightness(&a.host).total_cmp(&lightness(&b.host))) {
        Some(link) => format!("the link to {}", quote(&link.host)),
        None => "its links".to_owned(),
    }
}
