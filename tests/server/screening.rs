//! Submissions are checked, stored, found again, learned from and counted.

use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn a_check_explains_itself_and_stores_and_counts_nothing() {
    let server = Server::start();

    for _ in 0..7 {
        let verdict = server.check(from_address(DOUBTFUL, "192.0.2.1"));
        assert_eq!(verdict["verdict"], "review");
        assert_eq!(verdict["proceed"], true);

        let phrase = signal(&verdict, "content.spam_phrase").unwrap();
        assert_contains(text_of(&phrase["evidence"]), "\"work from home\"");
    }
    assert_empty(&server.list("/v1/submissions"));

    // Had the checks been counted, this would be over the limit.
    server.submit(from_address(HONEST, "192.0.2.1"));
}

#[test]
fn the_verdict_and_the_kind_decide_the_status() {
    let server = Server::start();

    for (kind, content, status) in [
        ("comment", HONEST, "approved"),
        ("comment", DOUBTFUL, "flagged"),
        ("message", BLATANT, "blocked"),
        ("listing", HONEST, "pending"),
        ("idea", BLATANT, "flagged"),
    ] {
        let item = server.submit(json!({
            "kind": kind,
            "content": content,
            "external_id": "e1",
            "fields": {"topic": "help"},
        }));

        assert_eq!(item["status"], status, "{kind}: {content}");
        assert_eq!(item["visible"], status == "approved", "{kind}: {content}");
        assert_eq!(server.read(&item), item);
    }
}

/// Both routes that take a submission must refuse the body, and mention the cause.
#[track_caller]
fn assert_refused(server: &Server, body: &str, status: u16, cause: &str) {
    for path in ["/v1/check", "/v1/submissions"] {
        let reply = server.send("POST", path, &[], body);

        let case = format!("{path}: {}", reply.text);
        let content_type = reply.header("content-type");
        assert_eq!(reply.status, status, "{case}");
        assert_eq!(content_type, Some("application/problem+json"), "{case}");
        assert_contains(text_of(&reply.json["detail"]), cause);
    }
}

#[test]
fn bad_input_is_refused_by_name() {
    let server = Server::start();

    assert_refused(&server, r#"{"content": "#, 400, "not valid JSON");
    assert_refused(&server, r#"["comment", "a title"]"#, 400, "JSON object");

    let long_account = json!({"content": "x", "account": "a".repeat(513)}).to_string();
    let deeply_nested = format!(r#"{{"fields": {{"a": {}"#, "[".repeat(200_000));
    for (body, cause) in [
        (
            r#"{"kind": "poem", "content": "x"}"#,
            "kind: \"poem\" is not a kind",
        ),
        (r#"{"content": {}}"#, "content: invalid type"),
        (r#"{"contnet": "x"}"#, "contnet"),
        (
            r#"{"content": "x", "author": ["Ada"]}"#,
            "author: invalid type",
        ),
        (
            r#"{"content": "x", "context": {"ip": "999.1.1.1"}}"#,
            "context.ip",
        ),
        (r#"{"content": " ", "title": null}"#, "nothing to judge"),
        (&long_account, "account: is longer"),
        (&deeply_nested, "fields.a"),
    ] {
        assert_refused(&server, body, 422, cause);
    }

    let too_large = json!({"content": "a".repeat(3 << 20)}).to_string();
    assert_refused(&server, &too_large, 413, "1 MiB");

    for query in [
        "status=odd",
        "limit=0",
        "cursor=x",
        "signal=no.such",
        "stauts=flagged",
        "q=the",
    ] {
        let reply = server.try_get(&format!("/v1/submissions?{query}"));
        assert_eq!(reply.status, 422, "{query}");
    }
}

#[test]
fn a_nul_is_replaced_wherever_it_is_and_hides_nothing() {
    let server = Server::start();

    let item = server.submit(json!({
        "content": "buy via\0gra",
        "account": "a\0",
        "fields": {"k\0": "v\0"},
    }));
    assert_fired(&item, "content.spam_phrase");

    let stored = server.read(&item);
    assert_eq!(stored["fields"], json!({"k\u{fffd}": "v\u{fffd}"}));

    let decision = json!({"action": "reject", "reason": "\0"});
    server.try_decide(&item, decision).ok();

    assert_eq!(server.try_get("/v1/submissions/%00").status, 404);
    assert_empty(&server.list("/v1/submissions?kind=%00"));
}

#[test]
fn a_retry_with_the_same_idempotency_key_stores_one_item() {
    let server = Server::start();
    let send = |content| {
        let headers = [("idempotency-key", "k1")];
        let body = json!({"content": content}).to_string();
        server.send("POST", "/v1/submissions", &headers, body)
    };

    let items = at_once(8, |_| send(HONEST).ok());
    for item in &items {
        assert_eq!(item["id"], items[0]["id"]);
    }
    assert_eq!(server.list("/v1/submissions").len(), 1);

    let other_content = send(DOUBTFUL);
    assert_eq!(other_content.json["field"], "Idempotency-Key");
}

#[test]
fn lists_filter_search_and_page() {
    let server = Server::start();
    server.submit(json!({
        "content": "The Café grinder jams",
        "external_id": "a",
        "author": {"email": "Jo.B+x@gmail.com"},
    }));
    server.submit(json!({"content": format!("{DOUBTFUL} grinder"), "external_id": "b"}));
    server.submit(json!({
        "kind": "idea",
        "content": "导出功能 see https://wiki.example.org/x",
        "external_id": "c",
    }));

    for (query, ids) in [
        ("", "cba"),
        ("order=oldest", "abc"),
        ("status=flagged", "b"),
        ("kind=idea", "c"),
        ("signal=content.spam_phrase", "b"),
        ("q=GRINDER", "ba"),
        ("q=the+cafe+grinder", "a"),
        ("q=grinder&status=approved", "a"),
        ("q=wiki.example.org", "c"),
        ("q=%E5%8A%9F%E8%83%BD", "c"),
        ("q=job%40gmail.com", "a"),
        ("q=%22grinder%22+NEAR(+zzz*", ""),
        ("external_id=b", "b"),
    ] {
        let found = server.list(&format!("/v1/submissions?{query}"));
        assert_eq!(column(&found, "external_id").concat(), ids, "{query}");
    }

    let first_page = server.get("/v1/submissions?limit=2");
    let cursor = text_of(&first_page["next"]);
    let last_page = server.get(&format!("/v1/submissions?limit=2&cursor={cursor}"));
    assert_eq!(last_page["items"][0]["external_id"], "a");
    assert_eq!(last_page["next"], Value::Null);
}

/// The external ids on every page of a list.
fn ids_on_all_pages(server: &Server, path: &str) -> Vec<String> {
    let mut ids = Vec::new();
    let mut page = server.get(path);
    loop {
        ids.extend(column(array_of(&page["items"]), "external_id"));
        let Some(next) = page["next"].as_str() else {
            return ids;
        };
        page = server.get(&format!("{path}&cursor={next}"));
    }
}

#[test]
fn a_search_pages_through_scattered_matches_in_either_order() {
    let mut csv = String::from("id,content,status\n");
    let mut expected = Vec::new();
    for n in 0..300 {
        let has_word = n % 7 < 3 && !(120..200).contains(&n);
        let is_pending = n % 5 < 2;
        let word = if has_word { "walnut" } else { "almond" };
        let status = if is_pending { "pending" } else { "approved" };

        csv.push_str(&format!("{n},{word} cake,{status}\n"));
        if has_word && is_pending {
            expected.push(n.to_string());
        }
    }

    let server = Server::start();
    let file = server.installation.write("history.csv", csv);
    server.installation.run(&["import", &file]);

    let search = "/v1/submissions?q=walnut&status=pending";
    for order in ["oldest", "newest"] {
        for limit in [7, 100] {
            let path = format!("{search}&order={order}&limit={limit}");
            assert_eq!(ids_on_all_pages(&server, &path), expected, "{path}");
        }
        expected.reverse();
    }
}

#[test]
fn a_decision_teaches_at_once_survives_a_restart_and_can_be_taken_back() {
    let server = Server::start();
    let text =
        "Our neighbour finally got his garage door springs replaced by the crew from Halvorsen";
    let copy = text.replace("crew", "team");

    let untaught = server.check(copy.as_str());
    assert_eq!(untaught["verdict"], "allow");

    let item = server.submit_and_decide(text, "spam");
    let taught = server.check(copy.as_str());
    assert_ne!(taught["verdict"], "allow");
    assert_fired(&taught, "campaign.known_spam");

    let server = server.restart();
    assert_eq!(server.read(&item), item);
    assert_eq!(server.history(&item), ["submit", "spam"]);
    assert_eq!(server.check(copy.as_str()), taught);

    server.decide(&item, "undo");
    assert_eq!(server.check(copy.as_str()), untaught);
}

#[test]
fn a_burst_is_noticed_across_a_restart_and_its_copies_are_listed() {
    let server = Server::start();
    let first = server.submit(copy_by("a"));
    server.submit(copy_by("b"));

    let server = server.restart();
    let third = server.submit(copy_by("c"));

    assert_fired(&third, "campaign.burst");
    assert_eq!(server.list(&at(&first, "/similar")).len(), 2);
}

#[test]
fn the_figures_follow_the_decisions() {
    let server = Server::start();
    let missed = server.submit(HONEST);
    let wrongly_held = server.submit(DOUBTFUL);
    let caught = server.submit("Lose weight with a miracle cure, guaranteed, no risk.");
    server.submit(BLATANT);

    server.decide(&missed, "spam");
    server.decide(&wrongly_held, "approve");
    server.decide(&caught, "spam");

    let stats = server.get("/v1/stats?days=7");
    let totals = json!({
        "submissions": 4,
        "allowed": 1,
        "flagged": 2,
        "blocked": 1,
        "flagging_rate": 0.75,
        "false_positives": 1,
        "misses": 1,
        "rate_limited": 0,
        "challenged": 0,
    });
    let phrase = signal(&stats, "content.spam_phrase").unwrap();
    assert_eq!(stats["totals"], totals);
    assert_eq!(array_of(&stats["days"]).len(), 7);
    assert_eq!(phrase["precision"], 0.5);
    assert_eq!(stats["statuses"]["rejected"], 2);
    assert_eq!(stats["scores"][0], 1);

    server.decide(&missed, "undo");
    assert_eq!(server.get("/v1/stats")["totals"]["misses"], 0);
}
