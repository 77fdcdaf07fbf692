use serde_json::{Value, json};

use crate::harness::*;

fn listing(server: &Server) -> Value {
    server.decide(
        &server.submit(json!({"kind": "listing", "title": "Harbour Bakery"})),
        "approve",
    )
}

/// The item's status afterwards.
fn report(server: &Server, item: &Value, reporter: Value) -> Value {
    server
        .post(
            &at(item, "/reports"),
            json!({"reason": "scam", "reporter": reporter}),
        )
        .ok()["submission"]["status"]
        .clone()
}

#[test]
fn one_anonymous_report_hides_a_listing_and_reinstating_dismisses_it() {
    let server = Server::start();
    let item = listing(&server);
    assert_eq!(report(&server, &item, json!(null)), "suspended");
    assert_eq!(
        server.list("/v1/submissions?reported=true")[0]["title"],
        "Harbour Bakery"
    );
    assert_eq!(server.decide(&item, "reinstate")["visible"], true);
    let filed = &server.list(&at(&item, "/reports"))[0];
    assert_eq!(
        json!([
            filed["status"],
            filed["reviewed_by"],
            filed["reporter_record"]["dismissed"]
        ]),
        json!(["dismissed", "key:first", 1])
    );
    assert!(filed["reviewed_at"].is_string());

    assert_eq!(server.decide(&item, "undo")["open_reports"], 1);
    report(&server, &item, json!(null));
    server.decide(&item, "reject");
    let reports = server.list(&at(&item, "/reports"));
    assert_eq!(
        json!([column(&reports, "status"), reports[1]["weight"]]),
        json!([["upheld", "upheld"], 0.0])
    );
}

#[test]
fn a_comment_takes_three_distinct_reporters_unless_its_kind_says_otherwise() {
    let server = Server::start();
    let item = server.submit(HONEST);
    let reporters = [
        json!({"id": "a"}),
        json!({"id": "a"}),
        json!({"ip": "2001:db8::1"}),
        json!({"ip": "2001:db8::2"}),
        json!({"id": "c"}),
    ];
    assert_eq!(
        reporters.map(|reporter| report(&server, &item, reporter)),
        ["approved", "approved", "approved", "approved", "suspended"]
    );
    server.set_policy(
        json!({"kinds": {"comment": {"reports_to_hide": 1}, "listing": {"reports_to_hide": 0}}}),
    );
    assert_eq!(
        report(&server, &server.submit(HONEST), json!({"id": "d"})),
        "suspended"
    );
    assert_eq!(
        report(&server, &listing(&server), json!({"id": "d"})),
        "approved"
    );
}

#[test]
fn a_reinstated_item_is_not_hidden_by_the_same_reporter_or_one_stranger() {
    let server = Server::start();
    let item = listing(&server);
    report(&server, &item, json!({"id": "rival"}));
    server.decide(&item, "reinstate");
    let reporters = [
        json!({"id": "rival"}),
        json!({"ip": "192.0.2.1"}),
        json!({"ip": "192.0.2.2"}),
    ];
    assert_eq!(
        reporters.map(|reporter| report(&server, &item, reporter)),
        ["approved", "approved", "suspended"]
    );
}

#[test]
fn a_reporter_weighs_less_once_dismissed_and_is_rate_limited() {
    let server = Server::start();
    let first = listing(&server);
    report(&server, &first, json!({"id": "rival"}));
    server.decide(&first, "reinstate");
    for _ in 0..9 {
        assert_eq!(
            report(&server, &listing(&server), json!({"id": "rival"})),
            "approved"
        );
    }
    let refused = server.post(
        &at(&listing(&server), "/reports"),
        json!({"reason": "scam", "reporter": {"id": "rival"}}),
    );
    assert!(refused.status == 429 && refused.header("retry-after").is_some());
}
