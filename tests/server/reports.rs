//! Visitors report items, and enough reports hide one.

use serde_json::{Value, json};

use crate::harness::*;

fn approved_listing(server: &Server) -> Value {
    let listing = json!({"kind": "listing", "title": "Harbour Bakery"});
    server.submit_and_decide(listing, "approve")
}

/// Reports the item, and returns its status afterwards.
#[track_caller]
fn report(server: &Server, item: &Value, reporter: Value) -> Value {
    let report = json!({"reason": "scam", "reporter": reporter});
    let filed = server.report(item, report).ok();
    filed["submission"]["status"].clone()
}

#[test]
fn one_anonymous_report_hides_a_listing_and_reinstating_dismisses_it() {
    let server = Server::start();
    let item = approved_listing(&server);

    assert_eq!(report(&server, &item, Value::Null), "suspended");
    let reported = server.list("/v1/submissions?reported=true");
    assert_eq!(reported[0]["title"], "Harbour Bakery");

    assert_eq!(server.decide(&item, "reinstate")["visible"], true);
    let filed = &server.list(&at(&item, "/reports"))[0];
    assert_eq!(filed["status"], "dismissed");
    assert_eq!(filed["reviewed_by"], "key:first");
    assert_eq!(filed["reporter_record"]["dismissed"], 1);
    assert!(filed["reviewed_at"].is_string(), "{filed}");

    assert_eq!(server.decide(&item, "undo")["open_reports"], 1);

    // A second anonymous report weighs nothing, and a rejection upholds both.
    report(&server, &item, Value::Null);
    server.decide(&item, "reject");
    let reports = server.list(&at(&item, "/reports"));
    assert_eq!(column(&reports, "status"), ["upheld", "upheld"]);
    assert_eq!(reports[1]["weight"], json!(0.0));
}

#[test]
fn a_comment_takes_three_distinct_reporters_unless_its_kind_says_otherwise() {
    let server = Server::start();
    let item = server.submit(HONEST);
    let report_by = |reporter| report(&server, &item, reporter);

    // The same id counts once, and so does the same IPv6 network.
    assert_eq!(report_by(json!({"id": "a"})), "approved");
    assert_eq!(report_by(json!({"id": "a"})), "approved");
    assert_eq!(report_by(json!({"ip": "2001:db8::1"})), "approved");
    assert_eq!(report_by(json!({"ip": "2001:db8::2"})), "approved");
    assert_eq!(report_by(json!({"id": "c"})), "suspended");

    server.set_policy(json!({
        "kinds": {"comment": {"reports_to_hide": 1}, "listing": {"reports_to_hide": 0}},
    }));
    let comment = server.submit(HONEST);
    assert_eq!(report(&server, &comment, json!({"id": "d"})), "suspended");

    let listing = approved_listing(&server);
    assert_eq!(report(&server, &listing, json!({"id": "d"})), "approved");
}

#[test]
fn a_reinstated_item_is_not_hidden_by_the_same_reporter_or_one_stranger() {
    let server = Server::start();
    let item = approved_listing(&server);
    let report_by = |reporter| report(&server, &item, reporter);
    report_by(json!({"id": "rival"}));
    server.decide(&item, "reinstate");

    assert_eq!(report_by(json!({"id": "rival"})), "approved");
    assert_eq!(report_by(json!({"ip": "192.0.2.1"})), "approved");
    assert_eq!(report_by(json!({"ip": "192.0.2.2"})), "suspended");
}

#[test]
fn a_reporter_weighs_less_once_dismissed_and_is_rate_limited() {
    let server = Server::start();
    let first = approved_listing(&server);
    report(&server, &first, json!({"id": "rival"}));
    server.decide(&first, "reinstate");

    for round in 0..9 {
        let listing = approved_listing(&server);
        let status = report(&server, &listing, json!({"id": "rival"}));
        assert_eq!(status, "approved", "round {round}");
    }

    let eleventh = json!({"reason": "scam", "reporter": {"id": "rival"}});
    let refusal = server.report(&approved_listing(&server), eleventh);
    assert_eq!(refusal.status, 429, "{}", refusal.text);
    assert_ne!(refusal.header("retry-after"), None);
}
