//! Accounts are flagged, suspended and restored.

use std::time::Duration;

use serde_json::json;
use sluicegate_store::Timestamp;

use crate::harness::*;

#[test]
fn a_suspicious_name_flags_the_account_and_lets_the_person_go_on() {
    let server = Server::start();
    server.submit(json!({"kind": "organization", "title": "Riverside Chess Club", "account": "a"}));
    server.submit(json!({"content": DOUBTFUL, "account": "a"}));

    let suspicious = json!({"kind": "organization", "title": "Test Company", "account": "b"});
    let item = server.submit(suspicious);
    assert_eq!(item["verdict"], "review");
    assert_eq!(item["proceed"], true);

    let flagged = server.list("/v1/accounts?status=flagged");
    let active = server.list("/v1/accounts?status=active");
    assert_eq!(column(&flagged, "id"), ["b"]);
    assert_eq!(column(&active, "id"), ["a"]);
}

#[test]
fn a_suspended_account_is_blocked_politely_in_every_kind_until_restored() {
    let server = Server::start();
    server.set_policy(json!({"support_contact": "help@shop.example"}));
    server.add_list_entry(json!({"list": "allow", "type": "author", "value": "u1"}));
    let decide = |action| {
        let decision = json!({"action": action});
        server.post("/v1/accounts/team%2F1/decisions", decision)
    };
    let submit = |kind| {
        server.submit(json!({
            "kind": kind,
            "content": HONEST,
            "account": "team/1",
            "author": {"id": "u1"},
        }))
    };

    assert_eq!(decide("restore").status, 409);
    assert_eq!(decide("flag").status, 200);
    assert_eq!(decide("flag").status, 409);
    assert_eq!(decide("suspend").status, 200);

    for item in ["invitation", "listing"].map(submit) {
        let message = text_of(&item["message"]);
        assert_eq!(item["status"], "blocked", "{item}");
        assert_contains(message, "help@shop.example");
        assert_lacks(message, "suspend");
    }

    assert_eq!(decide("restore").status, 200);
    assert_eq!(submit("invitation")["verdict"], "allow");

    let audit = server.list("/v1/accounts/team%2F1/audit");
    assert_eq!(column(&audit, "to"), ["flagged", "suspended", "active"]);
}

#[test]
fn a_timed_suspension_ends_by_itself() {
    let server = Server::start();
    let suspend = |until: Timestamp| {
        let decision = json!({"action": "suspend", "until": until});
        server.post("/v1/accounts/a/decisions", decision)
    };

    let refusal = suspend(Timestamp::now().add_days(-1));
    assert_eq!(refusal.json["field"], "until");

    let account = suspend(Timestamp::now() + Duration::from_secs(2)).ok();
    assert_eq!(account["status"], "suspended");

    eventually(|| server.list("/v1/accounts?status=active").len() == 1);
    assert_eq!(server.list("/v1/accounts/a/audit")[1]["actor"], "clock");
}
