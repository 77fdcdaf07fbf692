//! No visitor, receiver or site can stall the rest.

use serde_json::{Value, json};

use crate::harness::*;
use crate::mock::{Answer, Mock};

fn other_site(server: &Server) -> Client {
    server.installation.run(&["site", "create", "other"]);
    let create = ["key", "create", "--role", "admin", "--site", "other"];
    server.with_key(&server.installation.run(&create))
}

#[test]
fn a_silent_receiver_holds_up_no_other() {
    let server = Server::start();
    let (silent, quick) = (Mock::start(), Mock::start());
    silent.answer("/", Answer::Silence);
    server.configure(json!({"webhooks": [{"url": silent.url}, {"url": quick.url}]}));

    for _ in 0..70 {
        server.submit_and_decide("Thanks", "reject");
    }

    quick.await_request(70);
    // It is never sent more than a few at once, so it cannot have had its share of them.
    assert!(silent.received().len() < 40);
}

#[test]
fn a_corrected_webhook_gets_the_events_that_were_queued_and_a_failed_one_can_be_sent_again() {
    let server = Server::start();
    let receiver = Mock::start();
    receiver.answer("/mistyped", Answer::status(404));
    receiver.answer("/right", Answer::status(410));
    let send_to =
        |path| server.configure(json!({"webhooks": [{"url": format!("{}{path}", receiver.url)}]}));
    let delivery = || server.list("/v1/deliveries").remove(0);

    send_to("/mistyped");
    server.submit_and_decide("Thanks", "reject");
    receiver.await_request(1);
    send_to("/right");
    eventually(|| delivery()["status"] == "failed");
    assert_eq!(receiver.received().pop().unwrap().path, "/right");

    receiver.answer("/right", "ok");
    send_to("/right");
    let retry = format!("/v1/deliveries/{}/retry", text_of(&delivery()["id"]));
    assert_eq!(other_site(&server).post(&retry, json!({})).status, 404);
    server.post(&retry, json!({})).ok();
    eventually(|| delivery()["status"] == "done");
    assert_eq!(server.post(&retry, json!({})).status, 404);
}

#[test]
#[ignore = "needs more than a thousand open files"]
fn requests_that_wait_for_their_bodies_keep_nobody_out() {
    let server = Server::start();
    let keyless = server.without_key();

    // One more than may be worked on at once.
    let dawdling: Vec<_> = (0..=1024)
        .map(|_| keyless.start_request("/1.1/verify-key", 9, ""))
        .collect();

    assert_eq!(server.try_submit(HONEST).status, 201);
    drop(dawdling);
}

#[test]
fn blocked_spam_does_not_use_up_a_pages_limit() {
    let server = Server::start();
    let on_page = |content| json!({"content": content, "context": {"page": "https://a.example/1"}});
    for _ in 0..55 {
        assert_eq!(server.submit(on_page(BLATANT))["status"], "blocked");
    }

    assert_not_fired(&server.submit(on_page(HONEST)), "rate.page");
}

#[test]
fn expired_entries_leave_room_on_the_lists() {
    let server = Server::start();
    server.installation.run_sql(
        r#"WITH RECURSIVE numbers (n) AS (
               SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 10000
           )
           INSERT INTO list_entries (site, entry, note, expires_at, created_by, created_at)
           SELECT 1, '{"list": "deny", "type": "author", "value": "x"}', '', 9000000000000, '', 0
           FROM numbers"#,
    );
    let entry = json!({"list": "deny", "type": "author", "value": "y"});
    assert_eq!(server.post("/v1/lists", entry.clone()).status, 409);

    server
        .installation
        .run_sql("UPDATE list_entries SET expires_at = 1");

    server.add_list_entry(entry);
}

#[test]
fn long_earlier_texts_come_a_page_at_a_time() {
    let server = Server::start();
    let item = server.submit("Hello");
    for number in 0..20 {
        let content = format!("{number} {}", " ".repeat(900_000));
        server.edit(&item, json!({"content": content})).ok();
    }

    let mut page_lengths = Vec::new();
    let mut cursor = json!("");
    while let Value::String(text) = &cursor {
        let mut page = server.get(&at(&item, &format!("/revisions?cursor={text}")));
        page_lengths.push(array_of(&page["items"]).len());
        cursor = page["next"].take();
    }

    assert_eq!(page_lengths, [8, 8, 4]);
}

#[test]
fn settings_that_were_changed_meanwhile_are_not_overwritten() {
    let server = Server::start();
    let tag = server
        .try_get("/v1/settings")
        .header("etag")
        .unwrap()
        .to_owned();
    let version: i64 = tag.trim_matches('"').parse().unwrap();

    server.configure(json!({"origins": ["https://a.example"], "version": version}));

    assert_eq!(
        server
            .call("PUT", "/v1/settings", json!({"version": version}))
            .status,
        409
    );
    assert_eq!(
        server
            .send("PUT", "/v1/settings", &[("if-match", &tag)], "{}")
            .status,
        409
    );
    assert_eq!(
        server.get("/v1/settings")["origins"],
        json!(["https://a.example"])
    );
}

#[test]
fn a_flood_of_refusals_queues_one_alert_a_minute() {
    let server = Server::start();
    let receiver = Mock::start();
    server.configure(json!({"alerts": {"url": receiver.url, "events": ["rate_limited"]}}));
    let refused = || server.get("/v1/stats")["totals"]["rate_limited"].clone();
    let thanks = || {
        server
            .try_submit(from_address("Thanks", "192.0.2.1"))
            .status
    };

    while thanks() != 429 {}
    eventually(|| refused() == 1);
    thanks();
    eventually(|| refused() == 2);

    assert_eq!(server.list("/v1/deliveries").len(), 1);
}

#[test]
fn the_pages_that_need_no_key_can_be_switched_off() {
    let server = Installation::new().serve(&["--no-metrics", "--no-demo-page"]);

    for path in ["/metrics", "/demo"] {
        assert_eq!(server.try_get(path).status, 404, "{path}");
    }
    assert_eq!(server.try_get("/widget.js").status, 200);
}

#[test]
fn a_sites_listing_is_whole_and_in_order_among_another_sites_items() {
    let server = Server::start();
    let other = other_site(&server);
    for text in ["a", "b", "c"] {
        server.submit(text);
        other.submit(text.to_uppercase());
    }

    let texts = |client: &Client, order| {
        column(
            &client.list(&format!("/v1/submissions?order={order}")),
            "content",
        )
    };
    assert_eq!(texts(&server, "oldest"), ["a", "b", "c"]);
    assert_eq!(texts(&other, "newest"), ["C", "B", "A"]);
}
