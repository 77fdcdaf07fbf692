use serde_json::{Value, json};

use crate::harness::*;

const ACTIONS: [&str; 9] = [
    "approve",
    "unflag",
    "spam",
    "reject",
    "suspend",
    "reinstate",
    "escalate",
    "erase",
    "undo",
];
/// The status after each action above; `-` is a 409.
const TABLE: [(&str, &str); 8] = [
    (
        "pending",
        "approved - rejected rejected - - escalated erased -",
    ),
    (
        "flagged",
        "approved approved rejected rejected - - escalated erased -",
    ),
    (
        "blocked",
        "approved approved rejected rejected - - escalated erased -",
    ),
    (
        "approved",
        "approved - rejected rejected suspended - escalated erased -",
    ),
    (
        "suspended",
        "- - rejected rejected - approved escalated erased approved",
    ),
    ("escalated", "- - rejected rejected - approved - - approved"),
    (
        "rejected",
        "approved - rejected - - - escalated erased approved",
    ),
    ("erased", "- - - - - - - - -"),
];

/// Every item's text is new, so that no earlier decision applies to it.
fn item_in(server: &Server, status: &str, serial: usize) -> Value {
    let (kind, text, action) = match status {
        "pending" => ("idea", "Thanks", None),
        "flagged" => ("comment", "please hold", None),
        "blocked" => ("comment", BLATANT, None),
        "approved" => ("comment", "Thanks", None),
        "suspended" => ("comment", "Thanks", Some("suspend")),
        "escalated" => ("comment", "Thanks", Some("escalate")),
        "rejected" => ("comment", "Thanks", Some("reject")),
        _ => ("comment", "Thanks", Some("erase")),
    };
    let item = server.submit(json!({"kind": kind, "content": format!("{text} {serial}")}));
    let item = action.map_or(item.clone(), |action| server.decide(&item, action));
    assert_eq!(item["status"], status);
    item
}

#[test]
fn every_action_from_every_status() {
    let server = Server::start();
    let unlearned =
        json!({"model.learned": 0, "model.text": 0, "campaign.known_spam": 0, "campaign.burst": 0});
    server.set_policy(json!({"weights": unlearned, "added_phrases": ["please hold"], "kinds": {"comment": {"flag_on": ["content.spam_phrase"]}}}));
    let cells = TABLE.iter().flat_map(|(from, results)| {
        ACTIONS
            .iter()
            .zip(results.split(' '))
            .map(move |(action, to)| (*from, *action, to))
    });
    for (serial, (from, action, to)) in cells.enumerate() {
        let item = item_in(&server, from, serial);
        let reply = server.post(
            &at(&item, "/decisions"),
            json!({"action": action, "reason": "why not"}),
        );
        if to == "-" {
            assert_eq!(
                (reply.status, server.read(&item)),
                (409, item),
                "{action} from {from}"
            );
            continue;
        }
        let after = reply.ok();
        assert_eq!(
            (&after["status"], &after["visible"]),
            (&json!(to), &json!(to == "approved")),
            "{action} from {from}"
        );
        assert_eq!(after["version"], item["version"].as_i64().unwrap() + 1);
        let label = [("approve", "ham"), ("unflag", "ham"), ("spam", "spam")]
            .into_iter()
            .find(|(teaching, _)| *teaching == action);
        assert_eq!(
            after["label"].as_str(),
            label.map(|(_, label)| label),
            "{action} from {from}"
        );
        let entry = server.list(&at(&item, "/audit")).pop().unwrap();
        assert_eq!(
            ["action", "from", "to", "reason", "actor"].map(|name| entry[name].as_str().unwrap()),
            [action, from, to, "why not", "key:first"]
        );
    }
}

#[test]
fn unflagging_a_listing_leaves_it_pending() {
    let server = Server::start();
    assert_eq!(
        server.decide(
            &server.submit(json!({"kind": "listing", "content": BLATANT})),
            "unflag"
        )["status"],
        "pending"
    );
}

#[test]
fn of_two_moderators_who_saw_the_same_version_one_wins() {
    let server = Server::start();
    let item = server.submit(DOUBTFUL);
    let decide = |n: usize| {
        server
            .post(
                &at(&item, "/decisions"),
                json!({"action": (["approve", "spam"][n % 2]), "version": 1}),
            )
            .status
    };
    let mut statuses = at_once(8, decide);
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 409, 409, 409, 409, 409, 409, 409]);
}

#[test]
fn only_an_admin_erases_or_ends_a_legal_hold() {
    let server = Server::start();
    let (moderator, item) = (server.with_role("moderate"), server.submit(HONEST));
    let attempt = |action| {
        moderator
            .post(
                &at(&item, "/decisions"),
                json!({"action": action, "reason": "r"}),
            )
            .status
    };
    assert_eq!(
        ["erase", "escalate", "reinstate", "spam", "reject", "undo"].map(attempt),
        [403, 200, 403, 403, 403, 403]
    );
    assert_eq!(
        server
            .call("PATCH", &at(&item, ""), json!({"content": "gone"}))
            .status,
        409
    );
    assert_eq!(server.decide(&item, "reinstate")["status"], "approved");
    assert_eq!(
        server
            .post(&at(&item, "/decisions"), json!({"action": "erase"}))
            .json["field"],
        "reason"
    );
}

#[test]
fn a_bulk_decision_succeeds_or_fails_for_each_item() {
    let server = Server::start();
    let [first, second] = [DOUBTFUL, HONEST].map(|text| server.submit(text));
    let items = json!([{"id": first["id"]}, {"id": second["id"], "version": 9}, {"id": "none"}]);
    let results = server
        .post("/v1/decisions", json!({"action": "spam", "items": items}))
        .ok()["items"]
        .clone();
    assert_eq!(
        json!([
            results[0]["item"]["status"],
            results[1]["error"]["status"],
            results[2]["error"]["status"]
        ]),
        json!(["rejected", 409, 404])
    );
}

#[test]
fn an_edit_is_screened_again_and_the_earlier_text_kept() {
    let server = Server::start();
    let item = server.decide(
        &server.submit(json!({"content": HONEST, "author": {"email": "jo@bakery.example"}})),
        "approve",
    );
    let edit = |body| server.call("PATCH", &at(&item, ""), body);
    assert_eq!(edit(json!({"content": HONEST})).ok(), item);
    assert_eq!(edit(json!({"content": BLATANT, "version": 1})).status, 409);

    let edited = server
        .with_role("submit")
        .call(
            "PATCH",
            &at(&item, ""),
            json!({"content": format!("{HONEST} {BLATANT}")}),
        )
        .ok();
    assert_eq!(
        json!([
            edited["status"],
            edited["version"],
            edited["author"],
            edited["signals"][0]["evidence"]
        ]),
        json!(["blocked", 3, null, ""])
    );
    assert_eq!(
        server.list(&at(&item, "/revisions"))[0]["submission"]["content"],
        HONEST
    );
    assert_eq!(server.list("/v1/submissions?q=prize").len(), 1);
    // The approval was of the earlier text, and stays with it.
    let server = server.restart();
    assert!(fired(&server.check(HONEST), "campaign.known_honest"));
    assert_eq!(
        server.check(format!("{HONEST} {BLATANT}"))["verdict"],
        "block"
    );

    server.decide(&item, "reject");
    assert_eq!(
        server
            .call(
                "PATCH",
                &at(&item, ""),
                json!({"content": "Sorry about that."})
            )
            .ok()["status"],
        "rejected"
    );
}
