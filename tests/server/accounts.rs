use std::time::Duration;

use serde_json::json;
use sluicegate_store::Timestamp;

use crate::harness::*;

#[test]
fn a_suspicious_name_flags_the_account_and_lets_the_person_go_on() {
    let server = Server::start();
    server.submit(json!({"kind": "organization", "title": "Riverside Chess Club", "account": "a"}));
    server.submit(json!({"content": DOUBTFUL, "account": "a"}));
    let item =
        server.submit(json!({"kind": "organization", "title": "Test Company", "account": "b"}));
    assert_eq!(
        json!([item["verdict"], item["proceed"]]),
        json!(["review", true])
    );
    assert_eq!(
        column(&server.list("/v1/accounts?status=flagged"), "id"),
        ["b"]
    );
    assert_eq!(
        column(&server.list("/v1/accounts?status=active"), "id"),
        ["a"]
    );
}

#[test]
fn a_suspended_account_is_blocked_politely_in_every_kind_until_restored() {
    let server = Server::start();
    server.set_policy(json!({"support_contact": "help@shop.example"}));
    server
        .post(
            "/v1/lists",
            json!({"list": "allow", "type": "author", "value": "u1"}),
        )
        .ok();
    let decide = |action| {
        server
            .post(
                "/v1/accounts/team%2F1/decisions",
                json!({ "action": action }),
            )
            .status
    };
    let send = |kind| {
        server.submit(
            json!({"kind": kind, "content": HONEST, "account": "team/1", "author": {"id": "u1"}}),
        )
    };
    assert_eq!(
        ["restore", "flag", "flag", "suspend"].map(decide),
        [409, 200, 409, 200]
    );
    for item in ["invitation", "listing"].map(send) {
        let message = item["message"].as_str().unwrap();
        assert!(
            item["status"] == "blocked"
                && message.contains("help@shop.example")
                && !message.contains("suspend"),
            "{item}"
        );
    }
    assert_eq!(decide("restore"), 200);
    assert_eq!(send("invitation")["verdict"], "allow");
    assert_eq!(
        column(&server.list("/v1/accounts/team%2F1/audit"), "to"),
        ["flagged", "suspended", "active"]
    );
}

#[test]
fn a_timed_suspension_ends_by_itself() {
    let server = Server::start();
    let suspend = |until: Timestamp| {
        server.post(
            "/v1/accounts/a/decisions",
            json!({"action": "suspend", "until": until}),
        )
    };
    assert_eq!(
        suspend(Timestamp::now().add_days(-1)).json["field"],
        "until"
    );
    assert_eq!(
        suspend(Timestamp::now() + Duration::from_secs(2)).ok()["status"],
        "suspended"
    );
    eventually(|| server.list("/v1/accounts?status=active").len() == 1);
    assert_eq!(server.list("/v1/accounts/a/audit")[1]["actor"], "clock");
}
