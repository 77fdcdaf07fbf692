use serde_json::json;

use crate::harness::*;
use crate::mock::{Answer, Mock};

#[test]
fn a_status_change_is_sent_and_retried_under_one_id() {
    let (server, receiver) = (Server::start(), Mock::start());
    server.configure(json!({"webhooks": [{"url": receiver.url}]}));
    receiver.answer(
        "/",
        Answer::WithHeader(302, "", "location", format!("{}/elsewhere", receiver.url)),
    );
    let item = server.decide(
        &server.submit(json!({"content": DOUBTFUL, "external_id": "c7"})),
        "approve",
    );
    let first = receiver.await_request(1);
    receiver.answer("/", "ok");
    let second = receiver.await_request(2);
    assert_eq!(
        (&second.path, &second.headers["webhook-id"], &second.body),
        (&first.path, &first.headers["webhook-id"], &first.body)
    );
    let data = json!({"id": item["id"], "external_id": "c7", "kind": "comment", "status": "approved", "previous_status": "flagged", "visible": true, "version": 2});
    assert_eq!(
        json!([first.json()["type"], first.json()["data"]]),
        json!(["submission.status_changed", data])
    );
    eventually(|| server.list("/v1/deliveries")[0]["status"] == "done");
}

#[test]
fn a_dead_receiver_holds_up_nothing_and_a_gone_one_is_disabled() {
    let (server, receiver) = (Server::start(), Mock::start());
    receiver.answer("/dead", Answer::Silence);
    receiver.answer("/gone", Answer::Text(410, String::new()));
    server.configure(json!({"webhooks": (["dead", "gone", "live"].map(|path| json!({"url": format!("{}/{path}", receiver.url)})))}));
    server
        .post("/v1/accounts/a/decisions", json!({"action": "suspend"}))
        .ok();
    eventually(|| column(&server.list("/v1/deliveries"), "status") == ["done", "failed", "queued"]);
    assert_eq!(server.get("/v1/settings")["webhooks"][1]["disabled"], true);
    assert_eq!(
        receiver.await_request(1).json()["type"],
        "account.status_changed"
    );
}

#[test]
fn submitted_text_cannot_ping_link_or_unfurl_in_an_alert() {
    let (server, slack) = (Server::start(), Mock::start());
    server.configure(json!({"alerts": {"url": slack.url, "digest_seconds": 1}}));
    server.submit(HONEST);
    server.submit("` <!channel> @everyone <http://gclnk.com|bank> www.evil.example");
    let message = slack.await_request(1).json();
    let text = message["text"].as_str().unwrap();
    assert!(
        text.contains("Blocked")
            && text.ends_with(
                "`' &lt;!channel&gt; [at]everyone &lt;http[:]//gclnk[.]com|bank&gt; www[.]evil[.]example`"
            ),
        "{text}"
    );
    assert_eq!(
        json!([message["unfurl_links"], message["unfurl_media"]]),
        json!([false, false])
    );
}

#[test]
fn a_burst_of_every_event_is_folded_into_one_digest() {
    let (server, slack) = (Server::start(), Mock::start());
    server.set_policy(json!({"weights": {"model.text": 0, "content.spam_phrase": 0, "content.too_short": 5, "content.excessive_caps": 9}}));
    server.configure(json!({"alerts": {"url": slack.url, "digest_seconds": 86_400}}));
    for _ in 0..7 {
        server.post("/v1/submissions", from_address(BLATANT, "192.0.2.1"));
    }
    server.submit("hm");
    let item = server.submit("SHOUTING ABOUT NOTHING");
    server
        .post(&at(&item, "/reports"), json!({"reason": "rude"}))
        .ok();
    server.decide(&item, "escalate");
    eventually(|| server.get("/v1/stats")["totals"]["rate_limited"] == 2);
    server.installation.run_sql("UPDATE jobs SET run_at = 0");
    let digest = "Escalated: 1\nReported: 1\nHigh-risk content: 1\nSuspicious content: 1\nBlocked: 5\nRefused by a rate limit: 2";
    assert_eq!(
        slack.await_request(1).json()["text"],
        format!("Sluicegate, site `default`\n{digest}")
    );
}

#[test]
fn slacks_refusals_are_final_and_its_throttling_is_not() {
    let (server, slack) = (Server::start(), Mock::start());
    server.configure(json!({"alerts": {"url": slack.url, "digest_seconds": 1}}));
    for (answer, outcome) in [
        (Answer::Text(404, "no_service".to_owned()), "failed 404"),
        (
            Answer::WithHeader(429, "", "retry-after", "600".to_owned()),
            "queued 429",
        ),
    ] {
        slack.answer("/", answer);
        server.submit(BLATANT);
        eventually(|| {
            let latest = &server.list("/v1/deliveries")[0];
            format!("{} {}", latest["status"], latest["outcome"])
                .replace('"', "")
                .starts_with(outcome)
        });
    }
}
