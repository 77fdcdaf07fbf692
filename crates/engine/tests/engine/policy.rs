//! How signals add up to a verdict, and what an operator can change about that.

use serde_json::json;
use sluicegate_engine::{
    BASE_LOG_ODDS, Finding, Group, MAX_SUBMISSION_BYTES, Outcome, SignalId, Submission,
};

use crate::{ENGINE, assert_fired, assert_silent, check, check_with, engine_with, submission};

const BLATANT: &str = "Buy viagra, casino bonus, free money \
                       <a href=\"http://pills-casino.example.tk\">cheap viagra</a> \
                       [url=http://pills-casino.example.tk]casino[/url]";
const HONEST: &str = "The second example fails on my machine because the path has a space in it.";

/// The outcome for an honest text that the site's model is sure is spam, with one more finding.
fn outcome_beside_a_sure_model(id: SignalId, strength: f32) -> Outcome {
    let comment = submission(HONEST);
    let mut analysis = ENGINE.analyse(&comment).expect("an analysis");

    analysis.retract(SignalId::TextModel);
    analysis.add(Finding::new(SignalId::TextModel, "").with_strength(14.0));
    analysis.add(Finding::new(id, "").with_strength(strength));
    analysis.into_verdict().outcome
}

#[test]
fn the_score_is_the_sum_of_the_weights_shown() {
    for text in [BLATANT, HONEST, "see gclnk.com"] {
        let verdict = check(text);

        let weights: f64 = verdict.signals.iter().map(|signal| signal.weight).sum();
        let expected = 1.0 / (1.0 + (-(BASE_LOG_ODDS + weights)).exp());
        assert!((verdict.score - expected).abs() < 1e-7, "{verdict:?}");
    }
}

#[test]
fn a_group_is_capped() {
    let verdict = check(BLATANT);

    let from_links: f64 = verdict
        .signals
        .iter()
        .filter(|signal| signal.id.group() == Group::Link)
        .map(|signal| signal.weight)
        .sum();
    assert!((from_links - 6.0).abs() < 0.01, "{verdict:?}");
}

#[test]
fn a_block_takes_two_kinds_of_evidence() {
    let same_evidence = outcome_beside_a_sure_model(SignalId::SpamPhrase, 5.0);
    let circumstance = outcome_beside_a_sure_model(SignalId::TokenMissing, 1.0);
    let other_evidence = outcome_beside_a_sure_model(SignalId::Shortener, 1.0);

    assert_eq!(same_evidence, Outcome::Review);
    assert_eq!(circumstance, Outcome::Review);
    assert_eq!(other_evidence, Outcome::Block);
}

#[test]
fn a_blatant_comment_may_not_proceed() {
    assert!(!check(BLATANT).proceed);
}

#[test]
fn listings_and_ideas_are_never_blocked() {
    for kind in ["listing", "idea"] {
        let verdict = check(json!({"kind": kind, "content": format!("{BLATANT} gclnk.com")}));

        assert_eq!(verdict.outcome, Outcome::Review, "{kind}");
    }
}

#[test]
fn sales_talk_is_normal_in_a_listing() {
    let verdict = check(json!({
        "kind": "listing",
        "title": "Salonwise",
        "content": "The easiest way to run your salon. Online booking, reminders and payments in \
                    one place. Start a free trial today.",
        "url": "https://salonwise.example.com",
    }));

    assert_eq!(verdict.outcome, Outcome::Allow, "{verdict:?}");
}

#[test]
fn a_weight_of_zero_turns_a_signal_off() {
    let engine = engine_with(json!({"weights": {"content.too_short": 0}})).unwrap();

    assert_fired(&check("ok"), SignalId::TooShort);
    assert_silent(&check_with(&engine, "ok"), SignalId::TooShort);
}

#[test]
fn a_built_in_phrase_can_be_removed() {
    let engine = engine_with(json!({"removed_phrases": ["Casino"]})).unwrap();

    assert_fired(&check("a casino"), SignalId::SpamPhrase);
    assert_silent(&check_with(&engine, "a casino"), SignalId::SpamPhrase);
}

#[test]
fn a_new_kind_weighs_an_added_phrase_in_its_own_way() {
    let policy = json!({
        "added_phrases": ["second example"],
        "kinds": {"review": {"like": "listing", "weights": {"content.spam_phrase": 20}}},
    });
    let engine = engine_with(policy).unwrap();

    let as_comment = check_with(&engine, HONEST);
    let as_review = check_with(&engine, json!({"kind": "review", "content": HONEST}));

    assert_eq!(as_comment.outcome, Outcome::Allow);
    assert_eq!(as_review.outcome, Outcome::Review);
}

#[test]
fn shadow_mode_allows_and_records() {
    let engine = engine_with(json!({"shadow": true})).unwrap();

    let verdict = check_with(&engine, BLATANT);

    assert_eq!(verdict.outcome, Outcome::Allow);
    assert_eq!(verdict.shadow, Some(Outcome::Block));
    assert!(verdict.proceed);
}

#[test]
fn a_bad_policy_names_its_fault() {
    for (policy, field) in [
        (
            json!({"kinds": {"comment": {"review_threshold": 0}}}),
            "kinds.comment.review_threshold",
        ),
        (
            json!({"kinds": {"comment": {"block_threshold": 0.2}}}),
            "kinds.comment.block_threshold",
        ),
        (
            json!({"kinds": {"new": {"like": "poem"}}}),
            "kinds.new.like",
        ),
        (json!({"kinds": {"Bad Name": {}}}), "kinds.Bad Name"),
        (
            json!({"kinds": {"idea": {"limits": {"site": {"count": 0, "seconds": 5}}}}}),
            "kinds.idea.limits",
        ),
        (json!({"weights": {"model.text": 99}}), "weights.model.text"),
    ] {
        assert_eq!(engine_with(policy).unwrap_err().field, field);
    }
}

#[test]
fn a_submission_past_the_limit_is_refused() {
    let comment = Submission::comment("a".repeat(MAX_SUBMISSION_BYTES + 1));

    let error = ENGINE.check(&comment).unwrap_err();

    assert_eq!(error.to_string(), "the submission is larger than 1 MiB");
}
