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
    let status = |submission| server.post("/v1/submissions", submission).status;
    server.decide(&server.submit(from_address(BLATANT, "192.0.2.9")), "spam");
    assert_eq!(status(answering("")), 201);
    server.configure(json!({"challenge": {}}));
    assert_eq!(status(answering("")), 428);
    assert_eq!(
        status(json!({"content": DOUBTFUL, "author": {"id": "u1"}})),
        201
    );
    assert_eq!(status(json!({"content": BLATANT})), 201);
    assert_eq!(status(from_address("Thanks!", "192.0.2.9")), 428);
    assert_eq!(
        [1, 2, 3].map(|_| status(from_address("Thanks!", "192.0.2.1"))),
        [201, 201, 428]
    );

    // Where the widget always runs, no token means no JavaScript, and so no way to answer.
    server.configure(json!({"challenge": {}, "forms": {"token_kinds": ["comment"]}}));
    assert_eq!(
        server.submit(from_address("Thanks!", "192.0.2.1"))["status"],
        "flagged"
    );
}

#[test]
fn an_altcha_answer_is_evidence_and_works_once() {
    let server = Server::start();
    server.configure(json!({"challenge": {"provider": "altcha"}}));
    let challenge: altcha::Challenge = serde_json::from_value(
        server.post("/v1/submissions", answering("")).json["challenge"]["altcha"].take(),
    )
    .unwrap();
    let solution = altcha::solve_challenge(altcha::SolveChallengeOptions::new(&challenge))
        .unwrap()
        .unwrap();
    let encode = |solution: Value| {
        BASE64_STANDARD.encode(json!({"challenge": challenge, "solution": solution}).to_string())
    };
    let (right, wrong) = (
        encode(json!(solution)),
        encode(json!({"counter": solution.counter + 1, "derivedKey": solution.derived_key})),
    );
    assert_eq!(
        [&wrong, "junk"].map(|answer| server.post("/v1/submissions", answering(answer)).status),
        [428, 428]
    );
    let item = server.submit(answering(&right));
    assert!(fired(&item, "form.challenge_passed") && item["status"] == "flagged");
    assert_eq!(
        server.post("/v1/submissions", answering(&right)).status,
        428
    );
}

#[test]
fn each_captcha_service_passes_refuses_or_is_skipped() {
    let (server, service) = (Server::start(), Mock::start());
    let refusal = |code: &str| Answer::from(json!({"success": false, "error-codes": [code]}));
    for provider in ["turnstile", "hcaptcha", "recaptcha"] {
        let outcome = |answer: Answer| {
            let challenge = json!({"provider": provider, "site_key": "public", "secret": "hush", "url": service.url});
            let deadline = if matches!(answer, Answer::Silence) {
                100
            } else {
                10_000
            };
            server.configure(json!({"origins": ["https://blog.example"], "challenge": challenge, "providers": {"deadline_ms": deadline}}));
            service.answer("/", answer);
            let reply = server.post("/v1/submissions", answering("token"));
            match reply.status {
                428 if reply.json["challenge"]
                    == json!({"provider": provider, "site_key": "public"}) =>
                {
                    "again"
                }
                201 if fired(&reply.json, "form.challenge_passed") => "passed",
                201 if reply.json["skipped"][0]["id"] == "form.challenge" => "skipped",
                _ => panic!("{}", reply.text),
            }
        };
        assert_eq!(
            outcome(json!({"success": true, "hostname": "blog.example"}).into()),
            "passed"
        );
        assert!(
            service
                .received()
                .pop()
                .unwrap()
                .body
                .starts_with("secret=hush&response=token")
        );
        assert_eq!(
            outcome(json!({"success": true, "hostname": "other.example"}).into()),
            if provider == "hcaptcha" {
                "passed"
            } else {
                "again"
            }
        );
        let robotic = json!({"success": true, "hostname": "blog.example", "score": 0.1});
        assert_eq!(
            outcome(robotic.into()),
            if provider == "recaptcha" {
                "again"
            } else {
                "passed"
            }
        );
        assert_eq!(outcome(json!({"success": false}).into()), "again");
        for code in "missing-input-response invalid-input-response timeout-or-duplicate expired-input-response already-seen-response invalid-or-already-seen-response".split(' ') {
            assert_eq!(outcome(refusal(code)), "again", "{code}");
        }
        for code in "missing-input-secret invalid-input-secret bad-request internal-error missing-remoteip invalid-remoteip sitekey-secret-mismatch not-using-dummy-passcode".split(' ') {
            assert_eq!(outcome(refusal(code)), "skipped", "{code}");
        }
        for fault in [
            json!({"success": true, "error-codes": ["Over free quota."]}).into(),
            "<html>".into(),
            Answer::Text(500, String::new()),
            Answer::Silence,
        ] {
            assert_eq!(outcome(fault), "skipped");
        }
    }
}
