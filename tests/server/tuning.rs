//! Changes to the policy, the settings and the lists, and rescans under them.

use std::time::Duration;

use serde_json::{Value, json};
use sluicegate_store::Timestamp;

use crate::harness::*;

#[test]
fn a_change_is_replayed_saved_audited_and_reverted() {
    let server = Server::start();
    let item = server.submit_and_decide(HONEST, "approve");
    server.submit_and_decide(DOUBTFUL, "spam");
    let policy = json!({
        "added_phrases": ["second example"],
        "weights": {"content.spam_phrase": 20.0},
    });
    let verdict = || server.check("Is the second example still current?")["verdict"].clone();

    // A replay says what would change, and changes nothing.
    let proposal = json!({"policy": policy});
    let replay = server.post("/v1/policy/replay", proposal).ok();
    assert_eq!(replay["changed"], 1);
    assert_eq!(replay["current"]["honest_held"], 0);
    assert_eq!(replay["proposed"]["honest_held"], 1);
    assert_eq!(replay["examples"][0]["id"], item["id"]);
    assert_eq!(verdict(), "allow");

    let version = server.get("/v1/policy")["version"].clone();
    let request = json!({"policy": policy, "version": version, "reason": "why"});
    let save = || server.call("PUT", "/v1/policy", request.clone());
    assert_eq!(save().ok()["policy"], policy);
    assert_eq!(save().status, 409, "the version is stale");
    assert_eq!(verdict(), "review");

    let change = &server.list("/v1/audit?subject_type=policy")[0];
    assert_eq!(change["reason"], "why");
    assert_eq!(change["detail"]["before"], json!({}));

    let revert = json!({"change": change["id"]});
    server.post("/v1/policy/revert", revert).ok();
    assert_eq!(verdict(), "allow");
}

#[track_caller]
fn assert_refused(server: &Server, path: &str, body: Value, cause: &str) {
    let reply = server.call("PUT", path, body);

    assert_eq!(reply.status, 422, "{}", reply.text);
    assert_contains(&reply.text, cause);
}

#[test]
fn mistyped_policies_and_settings_are_refused_by_name() {
    let server = Server::start();

    let unknown_signal = json!({"policy": {"weights": {"content.typo": 1}}});
    assert_refused(&server, "/v1/policy", unknown_signal, "content.typo");

    let unknown_field = json!({"policy": {"kinds": {"comment": {"treshold": 1}}}});
    assert_refused(&server, "/v1/policy", unknown_field, "treshold");

    let not_http = json!({"webhooks": [{"url": "file:///etc"}]});
    assert_refused(&server, "/v1/settings", not_http, "webhooks.url");

    let no_secret = json!({"challenge": {"provider": "turnstile", "url": "http://127.0.0.1:9"}});
    assert_refused(&server, "/v1/settings", no_secret, "secret");

    let zero_days = json!({"retention": {"spam_days": 0}});
    assert_refused(&server, "/v1/settings", zero_days, "retention");
}

#[test]
fn shadow_mode_records_and_allows_everything() {
    let server = Server::start();
    server.set_policy(json!({"shadow": true}));

    // Seven is more than the rate limit allows.
    for _ in 0..7 {
        let item = server.submit(from_address(BLATANT, "192.0.2.1"));
        assert_eq!(item["verdict"], "allow");
        assert_eq!(item["shadow"], "block");
        assert_eq!(item["status"], "approved");
    }

    let flagging_scan = server.post("/v1/scans", json!({"mode": "flag"}));
    assert_eq!(flagging_scan.status, 409);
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
    let deny = |phrase, expires_at: Option<Timestamp>| {
        server.add_list_entry(json!({
            "list": "deny",
            "type": "phrase",
            "value": phrase,
            "note": "n",
            "expires_at": expires_at,
        }))
    };

    let entry = deny("second example", None);
    assert_eq!(server.check(HONEST)["verdict"], "block");

    server.delete(&format!("/v1/lists/{}", entry["id"])).ok();
    assert_eq!(server.check(HONEST)["verdict"], "allow");

    // An entry that has expired is still listed.
    let soon = Timestamp::now() + Duration::from_secs(2);
    deny("my machine", Some(soon));
    eventually(|| server.check(HONEST)["verdict"] == "allow");
    assert_eq!(server.list("/v1/lists")[0]["value"], "my machine");
}

/// Runs a scan to its end.
fn finished_scan(server: &Server, mode: &str) -> Value {
    let started = server.post("/v1/scans", json!({"mode": mode})).ok();
    let path = format!("/v1/scans/{}", text_of(&started["id"]));

    eventually(|| server.get(&path)["status"] == "done");
    server.get(&path)
}

#[test]
fn a_rescan_previews_then_flags_and_never_overturns_a_person() {
    let server = Server::start();
    let undecided = server.submit("The riverside path is closed until spring.");
    let approved = server.submit_and_decide("Is the riverside route any shorter?", "approve");
    server.submit(json!({"kind": "organization", "title": "Riverside Chess Club", "account": "a"}));
    server.submit(HONEST);
    server.add_list_entry(json!({"list": "deny", "type": "phrase", "value": "riverside"}));

    for (mode, comment_status, account_status) in [
        ("preview", "approved", "active"),
        ("flag", "flagged", "flagged"),
    ] {
        let scan = finished_scan(&server, mode);
        assert_eq!(scan["total"], 4, "{mode}");
        assert_eq!(scan["scanned"], 4, "{mode}");
        assert_eq!(scan["matched"], 2, "{mode}");
        assert_eq!(scan["accounts"], json!(["a"]), "{mode}");

        let account = server.get("/v1/accounts/a");
        assert_eq!(server.read(&undecided)["status"], comment_status, "{mode}");
        assert_eq!(server.read(&approved)["status"], "approved", "{mode}");
        assert_eq!(account["status"], account_status, "{mode}");
    }
}
