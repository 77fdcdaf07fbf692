use serde_json::{Value, json};
use sluicegate_engine::{
    BASE_LOG_ODDS, Engine, Finding, InvalidPolicy, Model, Outcome, SignalId, Submission,
};

use crate::{ENGINE, check, fired, submission};

const BLATANT: &str = r#"Buy viagra, casino bonus, free money <a href="http://pills-casino.example.tk">cheap viagra</a> [url=http://pills-casino.example.tk]casino[/url]"#;
const HONEST: &str = "The second example fails on my machine because the path has a space in it.";

fn engine(policy: Value) -> Result<Engine, InvalidPolicy> {
    Engine::configured(
        Model::shipped(),
        serde_json::from_value(policy).expect("a well-formed policy"),
        &[],
    )
}

fn outcome_with(text: &str, findings: &[(SignalId, f32)]) -> Outcome {
    let comment = submission(text);
    let mut analysis = ENGINE.analyse(&comment).expect("an analysis");
    findings
        .iter()
        .for_each(|&(id, strength)| analysis.add(Finding::new(id, "").with_strength(strength)));
    analysis.into_verdict().outcome
}

#[test]
fn the_shipped_model_is_trained_and_small() {
    let bytes = include_bytes!("../../data/model.bin");
    assert!(Model::from_bytes(bytes).unwrap().to_bytes() == bytes && bytes.len() < 5_000_000);
    assert!(
        Model::from_bytes(&bytes[..bytes.len() - 1]).is_err()
            && Model::from_bytes(b"hello").is_err()
    );
}

#[test]
fn the_score_is_the_sum_of_the_weights_shown() {
    for text in [BLATANT, HONEST, "see gclnk.com"] {
        let verdict = check(text);
        let log_odds = BASE_LOG_ODDS
            + verdict
                .signals
                .iter()
                .map(|signal| signal.weight)
                .sum::<f64>();
        assert!(
            (verdict.score - 1.0 / (1.0 + (-log_odds).exp())).abs() < 1e-7,
            "{verdict:?}"
        );
    }
}

#[test]
fn a_group_is_capped() {
    let links = check(BLATANT)
        .signals
        .into_iter()
        .filter(|signal| signal.id.as_str().starts_with("link."));
    assert!((links.map(|signal| signal.weight).sum::<f64>() - 6.0).abs() < 0.01);
}

#[test]
fn a_block_takes_two_kinds_of_evidence() {
    assert_eq!(
        outcome_with(
            HONEST,
            &[(SignalId::Learned, 14.0), (SignalId::SpamPhrase, 5.0)]
        ),
        Outcome::Review
    );
    assert_eq!(
        outcome_with(
            HONEST,
            &[(SignalId::Learned, 14.0), (SignalId::TokenMissing, 1.0)]
        ),
        Outcome::Review
    );
    assert_eq!(
        outcome_with(
            HONEST,
            &[(SignalId::Learned, 14.0), (SignalId::Shortener, 1.0)]
        ),
        Outcome::Block
    );
}

#[test]
fn listings_and_ideas_are_never_blocked() {
    for kind in ["listing", "idea"] {
        assert_eq!(
            check(json!({"kind": kind, "content": format!("{BLATANT} gclnk.com")})).outcome,
            Outcome::Review
        );
    }
    assert!(!check(BLATANT).proceed);
}

#[test]
fn sales_talk_is_normal_in_a_listing() {
    let pitch = "The easiest way to run your salon. Online booking, reminders and payments in one place. Start a free trial today.";
    assert_eq!(check(json!({"kind": "listing", "title": "Salonwise", "content": pitch, "url": "https://salonwise.example.com"})).outcome, Outcome::Allow);
}

#[test]
fn operators_change_weights_phrases_and_kinds() {
    let policy = json!({
        "weights": {"content.too_short": 0},
        "added_phrases": ["second example"],
        "removed_phrases": ["Casino"],
        "kinds": {"review": {"like": "listing", "weights": {"content.spam_phrase": 20}}},
    });
    let engine = engine(policy).unwrap();
    let check = |value: Value| engine.check(&submission(value)).unwrap();
    assert!(
        !fired(&check(json!("ok")), "content.too_short")
            && !fired(&check(json!("a casino")), "content.spam_phrase")
    );
    assert_eq!(check(json!(HONEST)).outcome, Outcome::Allow);
    assert_eq!(
        check(json!({"kind": "review", "content": HONEST})).outcome,
        Outcome::Review
    );
}

#[test]
fn shadow_mode_allows_and_records() {
    let verdict = engine(json!({"shadow": true}))
        .unwrap()
        .check(&submission(BLATANT))
        .unwrap();
    assert_eq!(
        (verdict.outcome, verdict.shadow, verdict.proceed),
        (Outcome::Allow, Some(Outcome::Block), true)
    );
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
        assert_eq!(engine(policy).unwrap_err().field, field);
    }
}

#[test]
fn a_submission_past_the_limit_is_refused() {
    assert!(
        ENGINE
            .check(&Submission::comment("a".repeat((1 << 20) + 1)))
            .unwrap_err()
            .reason
            .contains("1 MiB")
    );
}
