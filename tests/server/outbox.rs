//! Webhooks and alerts.

use serde_json::json;

use crate::harness::*;
use crate::mock::{Answer, Mock};

#[test]
fn a_status_change_is_sent_and_retried_under_one_id() {
    let server = Server::start();
    let receiver = Mock::start();
    server.configure(json!({"webhooks": [{"url": receiver.url}]}));

    // A redirect is a failure, and is not followed.
    let elsewhere = format!("{}/elsewhere", receiver.url);
    receiver.answer("/", Answer::redirect(&elsewhere));
    let comment = json!({"content": DOUBTFUL, "external_id": "c7"});
    let item = server.submit_and_decide(comment, "approve");
    let first = receiver.await_request(1);

    receiver.answer("/", "ok");
    let second = receiver.await_request(2);
    assert_eq!(second.path, first.path);
    assert_eq!(second.headers["webhook-id"], first.headers["webhook-id"]);
    assert_eq!(second.body, first.body);

    let event = first.json();
    let data = json!({
        "id": item["id"],
        "external_id": "c7",
        "kind": "comment",
        "status": "approved",
        "previous_status": "flagged",
        "visible": true,
        "version": 2,
    });
    assert_eq!(event["type"], "submission.status_changed");
    assert_eq!(event["data"], data);
    eventually(|| server.list("/v1/deliveries")[0]["status"] == "done");
}

#[test]
fn a_dead_receiver_holds_up_nothing_and_a_gone_one_is_disabled() {
    let server = Server::start();
    let receiver = Mock::start();
    receiver.answer("/dead", Answer::Silence);
    receiver.answer("/gone", Answer::status(410));
    let webhook = |path| json!({"url": format!("{}/{path}", receiver.url)});
    server.configure(json!({"webhooks": [webhook("dead"), webhook("gone"), webhook("live")]}));

    let decision = json!({"action": "suspend"});
    server.post("/v1/accounts/a/decisions", decision).ok();

    // The list has the newest first: live, gone, dead.
    eventually(|| column(&server.list("/v1/deliveries"), "status") == ["done", "failed", "queued"]);
    assert_eq!(server.get("/v1/settings")["webhooks"][1]["disabled"], true);

    let event = receiver.await_request(1).json();
    assert_eq!(event["type"], "account.status_changed");
}

#[test]
fn submitted_text_cannot_ping_link_or_unfurl_in_an_alert() {
    let server = Server::start();
    let slack = Mock::start();
    server.configure(json!({"alerts": {"url": slack.url, "digest_seconds": 1}}));

    server.submit(HONEST);
    server.submit("` <!channel> @everyone <http://gclnk.com|bank> www.evil.example");

    let message = slack.await_request(1).json();
    let text = text_of(&message["text"]);
    let defused = "`' &lt;!channel&gt; [at]everyone \
                   &lt;http[:]//gclnk[.]com|bank&gt; www[.]evil[.]example`";
    assert_contains(text, "Blocked");
    assert_ends_with(text, defused);
    assert_eq!(message["unfurl_links"], false);
    assert_eq!(message["unfurl_media"], false);
}

#[test]
fn a_burst_of_every_event_is_folded_into_one_digest() {
    let server = Server::start();
    let slack = Mock::start();
    // These weights make a short text suspicious, and shouting a high risk.
    server.set_policy(json!({
        "weights": {
            "model.text": 0,
            "content.spam_phrase": 0,
            "content.too_short": 5,
            "content.excessive_caps": 9,
        },
    }));
    server.configure(json!({"alerts": {"url": slack.url, "digest_seconds": 86_400}}));

    for _ in 0..7 {
        server.try_submit(from_address(BLATANT, "192.0.2.1"));
    }
    server.submit("hm");
    let item = server.submit("SHOUTING ABOUT NOTHING");
    server.report(&item, json!({"reason": "rude"})).ok();
    server.decide(&item, "escalate");
    eventually(|| server.get("/v1/stats")["totals"]["rate_limited"] == 2);

    // This makes the digest due.
    server.installation.run_sql("UPDATE jobs SET run_at = 0");
    let digest = "Sluicegate, site `default`\n\
                  Escalated: 1\n\
                  Reported: 1\n\
                  High-risk content: 1\n\
                  Suspicious content: 1\n\
                  Blocked: 5\n\
                  Refused by a rate limit: 2";
    assert_eq!(slack.await_request(1).json()["text"], digest);
}

#[test]
fn slacks_refusals_are_final_and_its_throttling_is_not() {
    let server = Server::start();
    let slack = Mock::start();
    server.configure(json!({"alerts": {"url": slack.url, "digest_seconds": 1}}));
    let latest_delivery = || {
        let latest = &server.list("/v1/deliveries")[0];
        format!("{} {}", latest["status"], latest["outcome"]).replace('"', "")
    };

    slack.answer("/", Answer::Text(404, "no_service".to_owned()));
    server.submit(BLATANT);
    eventually(|| latest_delivery().starts_with("failed 404"));

    let throttled = Answer::WithHeader {
        status: 429,
        body: "",
        header: ("retry-after", "600".to_owned()),
    };
    slack.answer("/", throttled);
    server.submit(BLATANT);
    eventually(|| latest_delivery().starts_with("queued 429"));
}

#[test]
fn a_receiver_can_put_the_next_try_off_until_a_date() {
    let server = Server::start();
    let receiver = Mock::start();
    let busy = Answer::WithHeader {
        status: 503,
        body: "",
        header: ("retry-after", "Fri, 01 Jan 2100 00:00:00 GMT".to_owned()),
    };
    receiver.answer("/", busy);
    server.configure(json!({"webhooks": [{"url": receiver.url}]}));

    server.submit_and_decide("Thanks", "reject");

    eventually(|| server.list("/v1/deliveries")[0]["outcome"] != "");
    let next = server.list("/v1/deliveries")[0]["next_attempt_at"].clone();
    let tomorrow = sluicegate_store::Timestamp::now() + std::time::Duration::from_hours(23);
    assert!(text_of(&next) > tomorrow.to_string().as_str(), "{next}");
}
