use std::time::Duration;

use serde_json::{Value, json};
use sluicegate_store::Timestamp;

use crate::harness::*;

fn holding(phrase: &str) -> Value {
    json!({"added_phrases": [phrase], "weights": {"content.spam_phrase": 20.0}})
}

#[test]
fn a_change_is_replayed_saved_audited_and_reverted() {
    let server = Server::start();
    let item = server.decide(&server.submit(HONEST), "approve");
    server.decide(&server.submit(DOUBTFUL), "spam");
    let replay = server
        .post(
            "/v1/policy/replay",
            json!({"policy": holding("second example")}),
        )
        .ok();
    assert_eq!(
        json!([
            replay["changed"],
            replay["current"]["honest_held"],
            replay["proposed"]["honest_held"]
        ]),
        json!([1, 0, 1])
    );
    assert_eq!(replay["examples"][0]["id"], item["id"]);
    let verdict = || server.check("Is the second example still current?")["verdict"].clone();
    assert_eq!(verdict(), "allow");

    let version = server.get("/v1/policy")["version"].clone();
    let save = || {
        server.call(
            "PUT",
            "/v1/policy",
            json!({"policy": holding("second example"), "version": version, "reason": "why"}),
        )
    };
    assert_eq!(save().ok()["policy"], holding("second example"));
    assert_eq!((save().status, verdict()), (409, json!("review")));
    let change = &server.list("/v1/audit?subject_type=policy")[0];
    assert_eq!(
        json!([change["reason"], change["detail"]["before"]]),
        json!(["why", {}])
    );
    server
        .post("/v1/policy/revert", json!({"change": change["id"]}))
        .ok();
    assert_eq!(verdict(), "allow");
}

#[test]
fn mistyped_policies_and_settings_are_refused_by_name() {
    let server = Server::start();
    for (path, body, cause) in [
        (
            "/v1/policy",
            json!({"policy": {"weights": {"content.typo": 1}}}),
            "content.typo",
        ),
        (
            "/v1/policy",
            json!({"policy": {"kinds": {"comment": {"treshold": 1}}}}),
            "treshold",
        ),
        (
            "/v1/settings",
            json!({"webhooks": [{"url": "file:///etc"}]}),
            "webhooks.url",
        ),
        (
            "/v1/settings",
            json!({"challenge": {"provider": "turnstile", "url": "http://127.0.0.1:9"}}),
            "secret",
        ),
        (
            "/v1/settings",
            json!({"retention": {"spam_days": 0}}),
            "retention",
        ),
    ] {
        let reply = server.call("PUT", path, body);
        assert!(
            reply.status == 422 && reply.text.contains(cause),
            "{}",
            reply.text
        );
    }
}

#[test]
fn shadow_mode_records_and_allows_everything() {
    let server = Server::start();
    server.set_policy(json!({"shadow": true}));
    for _ in 0..7 {
        let item = server.submit(from_address(BLATANT, "192.0.2.1"));
        assert_eq!(
            json!([item["verdict"], item["shadow"], item["status"]]),
            json!(["allow", "block", "approved"])
        );
    }
    assert_eq!(
        server.post("/v1/scans", json!({"mode": "flag"})).status,
        409
    );
}

#[test]
fn items_outlive_their_kind() {
    let server = Server::start();
    server.set_policy(json!({"kinds": {"review": {"premoderated": true}}}));
    let item = server.submit(json!({"kind": "review", "content": DOUBTFUL}));
    server.set_policy(json!({}));
    assert_eq!(server.decide(&item, "unflag")["status"], "approved");
}

#[test]
fn a_list_entry_applies_until_it_expires_or_is_removed() {
    let server = Server::start();
    let deny = |value, expires_at: Option<Timestamp>| {
        server.post("/v1/lists", json!({"list": "deny", "type": "phrase", "value": value, "note": "n", "expires_at": expires_at})).ok()
    };
    let entry = deny("second example", None);
    assert_eq!(server.check(HONEST)["verdict"], "block");
    server
        .send("DELETE", &format!("/v1/lists/{}", entry["id"]), &[], "")
        .ok();
    assert_eq!(server.check(HONEST)["verdict"], "allow");
    deny(
        "my machine",
        Some(Timestamp::now() + Duration::from_secs(2)),
    );
    eventually(|| server.check(HONEST)["verdict"] == "allow");
    assert_eq!(server.list("/v1/lists")[0]["value"], "my machine");
}

#[test]
fn a_rescan_previews_then_flags_and_never_overturns_a_person() {
    let server = Server::start();
    let comment = server.submit("The riverside path is closed until spring.");
    let approved = server.decide(
        &server.submit("Is the riverside route any shorter?"),
        "approve",
    );
    server.submit(json!({"kind": "organization", "title": "Riverside Chess Club", "account": "a"}));
    server.submit(HONEST);
    server
        .post(
            "/v1/lists",
            json!({"list": "deny", "type": "phrase", "value": "riverside"}),
        )
        .ok();
    let scan = |mode| {
        let path = format!(
            "/v1/scans/{}",
            server.post("/v1/scans", json!({ "mode": mode })).ok()["id"]
                .as_str()
                .unwrap()
        );
        eventually(|| server.get(&path)["status"] == "done");
        let scan = server.get(&path);
        assert_eq!(
            json!([
                scan["total"],
                scan["scanned"],
                scan["matched"],
                scan["accounts"]
            ]),
            json!([4, 4, 2, ["a"]])
        );
        json!([
            server.read(&comment)["status"],
            server.read(&approved)["status"],
            server.get("/v1/accounts/a")["status"]
        ])
    };
    assert_eq!(scan("preview"), json!(["approved", "approved", "active"]));
    assert_eq!(scan("flag"), json!(["flagged", "approved", "flagged"]));
}
