//! What decisions and edits do to an item.

use serde_json::{Value, json};

use crate::harness::*;

/// The status after each action, by the status before it. A dash is a 409.
const TRANSITIONS: &str = "
from      approve  unflag   spam     reject   suspend   reinstate escalate  erase  undo
pending   approved -        rejected rejected -         -         escalated erased -
flagged   approved approved rejected rejected -         -         escalated erased -
blocked   approved approved rejected rejected -         -         escalated erased -
approved  approved -        rejected rejected suspended -         escalated erased -
suspended -        -        rejected rejected -         approved  escalated erased approved
escalated -        -        rejected rejected -         approved  -         -      approved
rejected  approved -        rejected -        -         -         escalated erased approved
erased    -        -        -        -        -         -         -         -      -
";

/// One cell of the table.
struct Transition {
    from: &'static str,
    action: &'static str,
    to: &'static str,
}

fn transitions() -> Vec<Transition> {
    let mut rows = TRANSITIONS.trim().lines().map(str::split_whitespace);
    let actions: Vec<&str> = rows.next().unwrap().skip(1).collect();

    let mut transitions = Vec::new();
    for mut cells in rows {
        let from = cells.next().unwrap();
        for &action in &actions {
            let to = cells.next().unwrap();
            transitions.push(Transition { from, action, to });
        }
    }
    transitions
}

/// The serial number makes every item's text new, so that no earlier decision applies to it.
fn item_in(server: &Server, status: &str, serial: usize) -> Value {
    let submit = |kind, text| {
        let content = format!("{text} {serial}");
        server.submit(json!({"kind": kind, "content": content}))
    };
    let decided = |action| server.decide(&submit("comment", "Thanks"), action);

    let item = match status {
        "pending" => submit("idea", "Thanks"),
        "flagged" => submit("comment", "please hold"),
        "blocked" => submit("comment", BLATANT),
        "approved" => submit("comment", "Thanks"),
        "suspended" => decided("suspend"),
        "escalated" => decided("escalate"),
        "rejected" => decided("reject"),
        "erased" => decided("erase"),
        _ => panic!("{status} is not a status"),
    };
    assert_eq!(item["status"], status, "{item}");
    item
}

fn label_taught_by(action: &str) -> Option<&'static str> {
    match action {
        "approve" | "unflag" => Some("ham"),
        "spam" => Some("spam"),
        _ => None,
    }
}

#[test]
fn every_action_from_every_status() {
    let server = Server::start();
    server.set_policy(json!({
        // Nothing that is learned along the way may change the status of a later item.
        "weights": {
            "model.learned": 0,
            "model.text": 0,
            "campaign.known_spam": 0,
            "campaign.burst": 0,
        },
        "added_phrases": ["please hold"],
        "kinds": {"comment": {"flag_on": ["content.spam_phrase"]}},
    }));

    for (serial, Transition { from, action, to }) in transitions().into_iter().enumerate() {
        let case = format!("{action} from {from}");
        let item = item_in(&server, from, serial);

        let reply = server.try_decide(&item, json!({"action": action, "reason": "why not"}));
        if to == "-" {
            assert_eq!(reply.status, 409, "{case}");
            assert_eq!(server.read(&item), item, "{case}");
            continue;
        }

        let after = reply.ok();
        let next_version = item["version"].as_i64().unwrap() + 1;
        assert_eq!(after["status"], to, "{case}");
        assert_eq!(after["visible"], to == "approved", "{case}");
        assert_eq!(after["version"], next_version, "{case}");
        assert_eq!(after["label"].as_str(), label_taught_by(action), "{case}");

        let entry = server.list(&at(&item, "/audit")).pop().unwrap();
        assert_eq!(entry["action"], action, "{case}");
        assert_eq!(entry["from"], from, "{case}");
        assert_eq!(entry["to"], to, "{case}");
        assert_eq!(entry["reason"], "why not", "{case}");
        assert_eq!(entry["actor"], "key:first", "{case}");
    }
}

#[test]
fn unflagging_a_listing_leaves_it_pending() {
    let server = Server::start();
    let listing = server.submit(json!({"kind": "listing", "content": BLATANT}));

    let unflagged = server.decide(&listing, "unflag");

    assert_eq!(unflagged["status"], "pending");
}

#[test]
fn of_two_moderators_who_saw_the_same_version_one_wins() {
    let server = Server::start();
    let item = server.submit(DOUBTFUL);

    let mut statuses = at_once(8, |n| {
        let action = ["approve", "spam"][n % 2];
        let decision = json!({"action": action, "version": 1});
        server.try_decide(&item, decision).status
    });

    statuses.sort_unstable();
    assert_eq!(statuses, [200, 409, 409, 409, 409, 409, 409, 409]);
}

#[test]
fn only_an_admin_erases_or_ends_a_legal_hold() {
    let server = Server::start();
    let moderator = server.with_role("moderate");
    let item = server.submit(HONEST);
    let as_moderator = |action| {
        let decision = json!({"action": action, "reason": "r"});
        moderator.try_decide(&item, decision).status
    };

    assert_eq!(as_moderator("erase"), 403);
    assert_eq!(as_moderator("escalate"), 200);
    for action in ["reinstate", "spam", "reject", "undo"] {
        assert_eq!(as_moderator(action), 403, "{action}");
    }

    // Not even an admin edits what is under a hold.
    assert_eq!(server.edit(&item, json!({"content": "gone"})).status, 409);
    assert_eq!(server.decide(&item, "reinstate")["status"], "approved");

    // An admin must say why something is erased.
    let refusal = server.try_decide(&item, json!({"action": "erase"}));
    assert_eq!(refusal.json["field"], "reason");
}

#[test]
fn a_bulk_decision_succeeds_or_fails_for_each_item() {
    let server = Server::start();
    let first = server.submit(DOUBTFUL);
    let second = server.submit(HONEST);
    let decision = json!({
        "action": "spam",
        "items": [{"id": first["id"]}, {"id": second["id"], "version": 9}, {"id": "none"}],
    });

    let reply = server.post("/v1/decisions", decision).ok();

    let results = &reply["items"];
    assert_eq!(results[0]["item"]["status"], "rejected");
    assert_eq!(results[1]["error"]["status"], 409);
    assert_eq!(results[2]["error"]["status"], 404);
}

fn approved_comment(server: &Server) -> Value {
    let comment = json!({"content": HONEST, "author": {"email": "jo@bakery.example"}});
    server.submit_and_decide(comment, "approve")
}

fn honest_then_blatant() -> String {
    format!("{HONEST} {BLATANT}")
}

/// Adds spam to the comment with a key that may only submit, and returns what that key is told.
fn edit_into_spam(server: &Server, item: &Value) -> Value {
    let changes = json!({"content": honest_then_blatant()});
    server.with_role("submit").edit(item, changes).ok()
}

#[test]
fn an_edit_that_is_the_same_or_stale_changes_nothing() {
    let server = Server::start();
    let item = approved_comment(&server);

    let same = server.edit(&item, json!({"content": HONEST}));
    assert_eq!(same.ok(), item);

    let stale = server.edit(&item, json!({"content": BLATANT, "version": 1}));
    assert_eq!(stale.status, 409);

    assert_eq!(server.read(&item), item);
}

#[test]
fn an_edit_is_screened_again_and_the_earlier_text_kept() {
    let server = Server::start();
    let item = approved_comment(&server);

    let edited = edit_into_spam(&server, &item);
    assert_eq!(edited["status"], "blocked");
    assert_eq!(edited["version"], 3);

    // A submit key is shown nothing of what was stored before.
    assert_eq!(edited["author"], Value::Null);
    assert_eq!(edited["signals"][0]["evidence"], "");

    let revisions = server.list(&at(&item, "/revisions"));
    assert_eq!(revisions[0]["submission"]["content"], HONEST);
    assert_eq!(server.list("/v1/submissions?q=prize").len(), 1);
}

#[test]
fn an_approval_stays_with_the_text_that_was_approved() {
    let server = Server::start();
    let item = approved_comment(&server);

    edit_into_spam(&server, &item);
    let server = server.restart();

    assert_fired(&server.check(HONEST), "campaign.known_honest");
    assert_eq!(server.check(honest_then_blatant())["verdict"], "block");
}

#[test]
fn an_edit_does_not_lift_a_rejection() {
    let server = Server::start();
    let item = approved_comment(&server);
    edit_into_spam(&server, &item);
    server.decide(&item, "reject");

    let edited = server.edit(&item, json!({"content": "Sorry about that."}));

    assert_eq!(edited.ok()["status"], "rejected");
}
