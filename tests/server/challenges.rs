//! When a visitor is challenged, and what becomes of the answer.

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use crate::harness::*;
use crate::mock::{Answer, Mock};

fn answering(captcha: &str) -> Value {
    json!({"content": DOUBTFUL, "form": {"captcha": captcha}})
}

#[test]
fn a_challenge_is_due_only_when_in_doubt() {
    let server = Server::start();
    let status = |submission: Value| server.try_submit(submission).status;
    server.submit_and_decide(from_address(BLATANT, "192.0.2.9"), "spam");
    assert_eq!(status(answering("")), 201, "challenges are off");

    server.configure(json!({"challenge": {}}));
    assert_eq!(status(answering("")), 428, "a doubtful text");

    let signed_in = json!({"content": DOUBTFUL, "author": {"id": "u1"}});
    assert_eq!(status(signed_in), 201, "a signed-in author");
    assert_eq!(status(json!({"content": BLATANT})), 201, "certain spam");

    let from_a_spammer = from_address("Thanks!", "192.0.2.9");
    assert_eq!(status(from_a_spammer), 428, "an IP address that sent spam");

    let repeated = [1, 2, 3].map(|_| status(from_address("Thanks!", "192.0.2.1")));
    assert_eq!(repeated, [201, 201, 428]);

    // Where the widget always runs, no token means no JavaScript, and so no way to answer.
    server.configure(json!({"challenge": {}, "forms": {"token_kinds": ["comment"]}}));
    let without_token = server.submit(from_address("Thanks!", "192.0.2.1"));
    assert_eq!(without_token["status"], "flagged");
}

#[test]
fn an_altcha_answer_is_evidence_and_works_once() {
    let server = Server::start();
    server.configure(json!({"challenge": {"provider": "altcha"}}));

    let asked = server.try_submit(answering("")).json["challenge"]["altcha"].take();
    let challenge: altcha::Challenge = serde_json::from_value(asked).unwrap();
    let options = altcha::SolveChallengeOptions::new(&challenge);
    let solution = altcha::solve_challenge(options).unwrap().unwrap();
    let encode = |solution: Value| {
        let answer = json!({"challenge": challenge, "solution": solution});
        BASE64_STANDARD.encode(answer.to_string())
    };
    let right = encode(json!(solution));
    let wrong = encode(json!({
        "counter": solution.counter + 1,
        "derivedKey": solution.derived_key,
    }));

    assert_eq!(server.try_submit(answering(&wrong)).status, 428);
    assert_eq!(server.try_submit(answering("junk")).status, 428);

    let item = server.submit(answering(&right));
    assert_fired(&item, "form.challenge_passed");
    assert_eq!(item["status"], "flagged");

    assert_eq!(server.try_submit(answering(&right)).status, 428);
}

/// What became of a submission that came with an answer to a challenge.
#[derive(Debug, PartialEq)]
enum Outcome {
    Passed,
    AskedAgain,
    Skipped,
    /// None of the above, with the server's reply.
    Unexpected(String),
}

/// Error codes that a visitor can cause, or may be able to.
const VISITOR_ERRORS: [&str; 8] = [
    "invalid-input-response",
    "timeout-or-duplicate",
    "browser-error",
    "incorrect-captcha-sol",
    "invalid-keys",
    "bad-request",
    "sitekey-secret-mismatch",
    "not-using-dummy-passcode",
];

/// The error codes that blame the site or the service, for which no visitor should suffer.
const SITE_ERRORS: [&str; 3] = [
    "missing-input-secret",
    "invalid-input-secret",
    "internal-error",
];

/// What a service may say, other than a plain yes, and what must come of it.
fn cases(provider: &str) -> Vec<(Answer, Outcome)> {
    use Outcome::{AskedAgain, Passed, Skipped};

    let other_host = json!({"success": true, "hostname": "other.example"});
    let low_score = json!({"success": true, "hostname": "blog.example", "score": 0.1});
    let over_quota = json!({"success": true, "error-codes": ["Over free quota."]});
    let refusal = |code| Answer::from(json!({"success": false, "error-codes": [code]}));

    let mut cases = vec![
        match provider {
            "hcaptcha" => (other_host.into(), Passed),
            _ => (other_host.into(), AskedAgain),
        },
        match provider {
            "recaptcha" => (low_score.into(), AskedAgain),
            _ => (low_score.into(), Passed),
        },
        (json!({"success": false}).into(), AskedAgain),
    ];
    cases.extend(VISITOR_ERRORS.map(|code| (refusal(code), AskedAgain)));
    cases.extend(SITE_ERRORS.map(|code| (refusal(code), Skipped)));
    cases.extend([
        (Answer::status(400), AskedAgain),
        (Answer::status(413), AskedAgain),
        (over_quota.into(), Skipped),
        ("<html>".into(), Skipped),
        (Answer::status(500), Skipped),
        (Answer::Silence, Skipped),
    ]);
    cases
}

/// Submits a token, about which the provider's service gives `answer`.
fn outcome_of(server: &Server, service: &Mock, provider: &str, answer: &Answer) -> Outcome {
    // Saving the settings also makes the server forget the service's earlier failures.
    server.configure(json!({
        "origins": ["https://blog.example"],
        "challenge": {
            "provider": provider,
            "site_key": "public",
            "secret": "hush",
            "url": service.url,
        },
        "providers": {"deadline_ms": answer.deadline_ms()},
    }));
    service.answer("/", answer.clone());

    let reply = server.try_submit(answering("token"));
    let new_challenge = json!({"provider": provider, "site_key": "public"});
    match reply.status {
        428 if reply.json["challenge"] == new_challenge => Outcome::AskedAgain,
        201 if fired(&reply.json, "form.challenge_passed") => Outcome::Passed,
        201 if reply.json["skipped"][0]["id"] == "form.challenge" => Outcome::Skipped,
        _ => Outcome::Unexpected(reply.text),
    }
}

#[test]
fn each_captcha_service_passes_refuses_or_is_skipped() {
    let server = Server::start();
    let service = Mock::start();
    let mut failures = Vec::new();

    for provider in ["turnstile", "hcaptcha", "recaptcha"] {
        let success = json!({"success": true, "hostname": "blog.example"});
        let outcome = outcome_of(&server, &service, provider, &success.into());
        assert_eq!(outcome, Outcome::Passed, "{provider}");

        let sent = service.received().pop().unwrap().body;
        let start = "secret=hush&response=token";
        assert!(sent.starts_with(start), "{provider} was sent {sent}");

        for (answer, expected) in cases(provider) {
            let outcome = outcome_of(&server, &service, provider, &answer);
            if outcome != expected {
                failures.push(format!(
                    "{provider}, {answer:?}: {outcome:?}, not {expected:?}"
                ));
            }
        }
    }

    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn an_answer_from_a_test_key_warns_of_its_host_and_a_long_one_is_left_to_the_provider() {
    let server = Server::start();
    let service = Mock::start();
    let test_key = json!({"success": true, "hostname": "testkey.google.com"});

    assert_eq!(
        outcome_of(&server, &service, "recaptcha", &test_key.into()),
        Outcome::AskedAgain
    );
    assert_contains(
        &server.get("/v1/site")["warnings"].to_string(),
        "testkey.google.com",
    );

    service.answer("/", json!({"success": true, "hostname": "blog.example"}));
    assert_fired(
        &server.submit(answering(&"x".repeat(20_000))),
        "form.challenge_passed",
    );
}
