//! Honeypots, form tokens, and the calls that a visitor's browser makes.

use serde_json::{Value, json};

use crate::harness::*;

const ORIGIN: &str = "https://blog.example";

fn from_browser(server: &Server, origin: &str, call: &str, body: Value) -> Reply {
    let path = server.public_path(call);
    let browser = server.without_key();
    browser.send("POST", &path, &[("origin", origin)], body.to_string())
}

fn with_form(form: Value) -> Value {
    json!({"content": HONEST, "form": form})
}

#[test]
fn a_honeypot_holds_alone_blocks_with_other_evidence_or_by_setting() {
    let server = Server::start();
    let trapped = with_form(json!({"honeypot": "x"}));
    let trapped_and_doubtful = json!({"content": DOUBTFUL, "form": {"honeypot": "x"}});
    assert_eq!(server.check(trapped.clone())["verdict"], "review");
    assert_eq!(server.check(trapped_and_doubtful)["verdict"], "block");

    // A field of the site's own can be the honeypot.
    server.configure(json!({"forms": {"honeypot_fields": ["fax"], "token_kinds": ["comment"]}}));
    let filled = server.check(json!({"content": HONEST, "fields": {"fax": "1"}}));
    let left_empty = server.check(json!({"content": HONEST, "fields": {"fax": ""}}));
    assert_eq!(filled["verdict"], "review");
    assert_not_fired(&left_empty, "form.honeypot");

    server.set_policy(json!({"kinds": {"comment": {"honeypot_blocks": true}}}));
    assert_eq!(server.check(trapped)["verdict"], "block");
}

#[test]
fn a_token_works_once_and_outlives_a_rotation() {
    let server = Server::start();
    assert_not_fired(&server.check(HONEST), "form.token_missing");

    server.configure(json!({"origins": [ORIGIN], "forms": {"token_kinds": ["comment"]}}));
    let without_script = server.check(HONEST);
    assert_fired(&without_script, "form.token_missing");
    assert_eq!(without_script["proceed"], true);

    let with_token = with_form(from_browser(&server, ORIGIN, "token", json!({})).ok());
    server
        .post("/v1/settings/rotate-form-secret", json!({}))
        .ok();
    eventually(|| !fired(&server.check(with_token.clone()), "form.too_fast"));

    let first = server.submit(with_token.clone());
    assert_lacks(&first["signals"].to_string(), "\"form.");

    let second = server.submit(with_token);
    assert_fired(&second, "form.token_reused");

    let forged = server.check(with_form(json!({"token": "1.2.3"})));
    assert_fired(&forged, "form.token_invalid");
}

#[test]
fn browsers_are_served_on_the_sites_own_origins_only_and_never_see_a_score() {
    let server = Server::start();
    server.configure(json!({"origins": ["https://Blog.example/some/page"]}));
    let draft = json!({"kind": "organization", "title": "Team www.prizes.example.com"});

    let advice = from_browser(&server, ORIGIN, "advice", draft.clone());
    let expected = json!({"advice": ["Please leave web addresses out of the name."]});
    assert_eq!(advice.header("access-control-allow-origin"), Some(ORIGIN));
    assert_eq!(advice.ok(), expected);

    for origin in [
        "https://blog.example.evil.example",
        "http://blog.example",
        "null",
    ] {
        let refusal = from_browser(&server, origin, "advice", draft.clone());
        assert_eq!(refusal.status, 403, "{origin}");
    }
}

#[test]
fn the_checks_notice_their_own_failure() {
    let server = Server::start();
    server.set_policy(json!({"kinds": {"comment": {"limits": {"address": null}}}}));
    server.configure(json!({"forms": {"token_kinds": ["comment"]}}));

    for text in ["Thanks!", "Thank you!"] {
        let trapped = json!({"content": text, "form": {"honeypot": "autofilled"}});
        server.submit_and_decide(trapped, "approve");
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
