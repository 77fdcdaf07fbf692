use serde_json::{Value, json};

use crate::harness::*;

const ORIGIN: &str = "https://blog.example";

fn from_browser(server: &Server, origin: &str, call: &str, body: Value) -> Reply {
    let path = format!(
        "/v1/public/{}/{call}",
        server.get("/v1/site")["public_key"].as_str().unwrap()
    );
    server
        .with_key("")
        .send("POST", &path, &[("origin", origin)], body.to_string())
}

fn with_form(form: Value) -> Value {
    json!({"content": HONEST, "form": form})
}

#[test]
fn a_honeypot_holds_alone_blocks_with_other_evidence_or_by_setting() {
    let server = Server::start();
    let trapped = with_form(json!({"honeypot": "x"}));
    assert_eq!(server.check(trapped.clone())["verdict"], "review");
    assert_eq!(
        server.check(json!({"content": DOUBTFUL, "form": {"honeypot": "x"}}))["verdict"],
        "block"
    );
    server.configure(json!({"forms": {"honeypot_fields": ["fax"], "token_kinds": ["comment"]}}));
    assert_eq!(
        server.check(json!({"content": HONEST, "fields": {"fax": "1"}}))["verdict"],
        "review"
    );
    assert!(!fired(
        &server.check(json!({"content": HONEST, "fields": {"fax": ""}})),
        "form.honeypot"
    ));
    server.set_policy(json!({"kinds": {"comment": {"honeypot_blocks": true}}}));
    assert_eq!(server.check(trapped)["verdict"], "block");
}

#[test]
fn a_token_works_once_and_outlives_a_rotation() {
    let server = Server::start();
    assert!(!fired(&server.check(HONEST), "form.token_missing"));
    server.configure(json!({"origins": [ORIGIN], "forms": {"token_kinds": ["comment"]}}));
    let without_script = server.check(HONEST);
    assert!(fired(&without_script, "form.token_missing") && without_script["proceed"] == true);
    let sent = with_form(from_browser(&server, ORIGIN, "token", json!({})).ok());
    server
        .post("/v1/settings/rotate-form-secret", json!({}))
        .ok();
    eventually(|| !fired(&server.check(sent.clone()), "form.too_fast"));
    let first = server.submit(sent.clone());
    assert!(!first["signals"].to_string().contains("\"form."), "{first}");
    assert!(fired(&server.submit(sent), "form.token_reused"));
    assert!(fired(
        &server.check(with_form(json!({"token": "1.2.3"}))),
        "form.token_invalid"
    ));
}

#[test]
fn browsers_are_served_on_the_sites_own_origins_only_and_never_see_a_score() {
    let server = Server::start();
    server.configure(json!({"origins": ["https://Blog.example/some/page"]}));
    let draft = json!({"kind": "organization", "title": "Team www.prizes.example.com"});
    let advice = from_browser(&server, ORIGIN, "advice", draft.clone());
    assert_eq!(advice.header("access-control-allow-origin"), Some(ORIGIN));
    assert_eq!(
        advice.ok(),
        json!({"advice": ["Please leave web addresses out of the name."]})
    );
    for origin in [
        "https://blog.example.evil.example",
        "http://blog.example",
        "null",
    ] {
        assert_eq!(
            from_browser(&server, origin, "advice", draft.clone()).status,
            403
        );
    }
}

#[test]
fn the_checks_notice_their_own_failure() {
    let server = Server::start();
    server.set_policy(json!({"kinds": {"comment": {"limits": {"address": null}}}}));
    server.configure(json!({"forms": {"token_kinds": ["comment"]}}));
    for text in ["Thanks!", "Thank you!"] {
        server.decide(
            &server.submit(json!({"content": text, "form": {"honeypot": "autofilled"}})),
            "approve",
        );
    }
    assert_eq!(server.warnings(), ["honeypot_approved"]);
    for _ in 0..20 {
        server.submit(from_address(HONEST, "10.0.0.1"));
    }
    assert_eq!(
        server.warnings(),
        ["one_address", "no_tokens", "honeypot_approved"]
    );
}
