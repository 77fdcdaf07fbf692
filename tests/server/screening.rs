use serde_json::json;

use crate::harness::*;

#[test]
fn a_check_explains_itself_and_stores_and_counts_nothing() {
    let server = Server::start();
    for _ in 0..7 {
        let verdict = server.check(from_address(DOUBTFUL, "192.0.2.1"));
        assert_eq!(
            (&verdict["verdict"], &verdict["proceed"]),
            (&json!("review"), &json!(true))
        );
        assert!(
            signal(&verdict, "content.spam_phrase").unwrap()["evidence"]
                .as_str()
                .unwrap()
                .contains("\"work from home\"")
        );
    }
    assert!(server.list("/v1/submissions").is_empty());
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
        let item = server.submit(
            json!({"kind": kind, "content": content, "external_id": "e1", "fields": {"topic": "help"}}),
        );
        assert_eq!(
            (&item["status"], &item["visible"]),
            (&json!(status), &json!(status == "approved"))
        );
        assert_eq!(server.read(&item), item);
    }
}

#[test]
fn bad_input_is_refused_by_name() {
    let server = Server::start();
    let cases = [
        (r#"{"content": "#.to_owned(), 400, "not valid JSON"),
        (r#"["comment", "a title"]"#.to_owned(), 400, "JSON object"),
        (r#"{"content": "\ud800"}"#.to_owned(), 400, "not valid JSON"),
        (
            r#"{"kind": "poem", "content": "x"}"#.to_owned(),
            422,
            "kind: \"poem\" is not a kind",
        ),
        (r#"{"content": 5}"#.to_owned(), 422, "content: invalid type"),
        (r#"{"contnet": "x"}"#.to_owned(), 422, "contnet"),
        (
            r#"{"content": "x", "author": ["Ada"]}"#.to_owned(),
            422,
            "author: invalid type",
        ),
        (
            r#"{"content": "x", "context": {"ip": "999.1.1.1"}}"#.to_owned(),
            422,
            "context.ip",
        ),
        (
            r#"{"content": " ", "title": null}"#.to_owned(),
            422,
            "nothing to judge",
        ),
        (
            json!({"content": "x", "account": "a".repeat(513)}).to_string(),
            422,
            "account: is longer",
        ),
        (
            format!(r#"{{"fields": {{"a": {}"#, "[".repeat(200_000)),
            422,
            "fields.a",
        ),
        (
            json!({"content": "a".repeat(3 << 20)}).to_string(),
            413,
            "1 MiB",
        ),
    ];
    for (body, status, cause) in cases {
        for path in ["/v1/check", "/v1/submissions"] {
            let reply = server.send("POST", path, &[], &body);
            assert_eq!(
                (reply.status, reply.header("content-type")),
                (status, Some("application/problem+json")),
                "{}",
                reply.text
            );
            assert!(
                reply.json["detail"].as_str().unwrap().contains(cause),
                "{}",
                reply.text
            );
        }
    }
    for query in [
        "status=odd",
        "limit=0",
        "cursor=x",
        "signal=no.such",
        "stauts=flagged",
        "q=the",
    ] {
        assert_eq!(
            server
                .send("GET", &format!("/v1/submissions?{query}"), &[], "")
                .status,
            422,
            "{query}"
        );
    }
}

#[test]
fn a_nul_is_replaced_wherever_it_is_and_hides_nothing() {
    let server = Server::start();
    let item = server
        .submit(json!({"content": "buy via\0gra", "account": "a\0", "fields": {"k\0": "v\0"}}));
    assert!(fired(&item, "content.spam_phrase"));
    assert_eq!(
        server.read(&item)["fields"],
        json!({"k\u{fffd}": "v\u{fffd}"})
    );
    server
        .post(
            &at(&item, "/decisions"),
            json!({"action": "reject", "reason": "\0"}),
        )
        .ok();
    assert_eq!(
        server.send("GET", "/v1/submissions/%00", &[], "").status,
        404
    );
    assert!(server.list("/v1/submissions?kind=%00").is_empty());
}

#[test]
fn a_retry_with_the_same_idempotency_key_stores_one_item() {
    let server = Server::start();
    let send = |content| {
        server.send(
            "POST",
            "/v1/submissions",
            &[("idempotency-key", "k1")],
            json!({ "content": content }).to_string(),
        )
    };
    let items = at_once(8, |_| send(HONEST).ok());
    assert!(items.iter().all(|item| item["id"] == items[0]["id"]));
    assert_eq!(server.list("/v1/submissions").len(), 1);
    assert_eq!(send(DOUBTFUL).json["field"], "Idempotency-Key");
}

#[test]
fn lists_filter_search_and_page() {
    let server = Server::start();
    server.submit(json!({"content": "The Café grinder jams", "external_id": "a", "author": {"email": "Jo.B+x@gmail.com"}}));
    server.submit(json!({"content": format!("{DOUBTFUL} grinder"), "external_id": "b"}));
    server.submit(
        json!({"kind": "idea", "content": "导出功能 see https://wiki.example.org/x", "external_id": "c"}),
    );
    for (query, expected) in [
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
        assert_eq!(
            column(
                &server.list(&format!("/v1/submissions?{query}")),
                "external_id"
            )
            .concat(),
            expected,
            "{query}"
        );
    }
    let first = server.get("/v1/submissions?limit=2");
    let last = server.get(&format!(
        "/v1/submissions?limit=2&cursor={}",
        first["next"].as_str().unwrap()
    ));
    assert_eq!(
        (&last["items"][0]["external_id"], &last["next"]),
        (&json!("a"), &json!(null))
    );
}

#[test]
fn a_search_pages_through_scattered_matches_in_either_order() {
    let server = Server::start();
    let (has_word, is_pending) = (
        |n: &usize| n % 7 < 3 && !(120..200).contains(n),
        |n: &usize| n % 5 < 2,
    );
    let row = |n| {
        let word = if has_word(&n) { "walnut" } else { "almond" };
        format!(
            "{n},{word} cake,{}\n",
            if is_pending(&n) {
                "pending"
            } else {
                "approved"
            }
        )
    };
    let file = server.installation.path("history.csv");
    std::fs::write(
        &file,
        format!(
            "id,content,status\n{}",
            (0..300).map(row).collect::<String>()
        ),
    )
    .unwrap();
    server.installation.run(&["import", &file]);

    let mut expected: Vec<String> = (0..300)
        .filter(has_word)
        .filter(is_pending)
        .map(|n| n.to_string())
        .collect();
    for order in ["oldest", "newest"] {
        for limit in [7, 100] {
            let path =
                format!("/v1/submissions?q=walnut&status=pending&order={order}&limit={limit}");
            let (mut found, mut page) = (Vec::new(), server.get(&path));
            loop {
                found.extend(column(page["items"].as_array().unwrap(), "external_id"));
                let Some(next) = page["next"].as_str() else {
                    break;
                };
                page = server.get(&format!("{path}&cursor={next}"));
            }
            assert_eq!(found, expected, "{path}");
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
    let item = server.decide(&server.submit(text), "spam");
    let taught = server.check(copy.as_str());
    assert!(
        untaught["verdict"] == "allow"
            && taught["verdict"] != "allow"
            && fired(&taught, "campaign.known_spam")
    );

    let server = server.restart();
    assert_eq!(server.read(&item), item);
    assert_eq!(
        column(&server.list(&at(&item, "/audit")), "action"),
        ["submit", "spam"]
    );
    assert_eq!(server.check(copy.as_str()), taught);
    server.decide(&item, "undo");
    assert_eq!(server.check(copy.as_str()), untaught);
}

#[test]
fn a_burst_is_noticed_across_a_restart_and_its_copies_are_listed() {
    let from = |name| json!({"content": "Halvorsen replaced our garage door springs within one afternoon", "author": {"name": name}});
    let server = Server::start();
    let first = server.submit(from("a"));
    server.submit(from("b"));
    let server = server.restart();
    assert!(fired(&server.submit(from("c")), "campaign.burst"));
    assert_eq!(server.list(&at(&first, "/similar")).len(), 2);
}

#[test]
fn the_figures_follow_the_decisions() {
    let server = Server::start();
    let [missed, wrongly_held, caught] = [
        HONEST,
        DOUBTFUL,
        "Lose weight with a miracle cure, guaranteed, no risk.",
    ]
    .map(|text| server.submit(text));
    server.submit(BLATANT);
    server.decide(&missed, "spam");
    server.decide(&wrongly_held, "approve");
    server.decide(&caught, "spam");
    let stats = server.get("/v1/stats?days=7");
    let totals = json!({
        "submissions": 4, "allowed": 1, "flagged": 2, "blocked": 1, "flagging_rate": 0.75,
        "false_positives": 1, "misses": 1, "rate_limited": 0, "challenged": 0,
    });
    assert_eq!(
        (&stats["totals"], stats["days"].as_array().unwrap().len()),
        (&totals, 7)
    );
    assert_eq!(
        signal(&stats, "content.spam_phrase").unwrap()["precision"],
        0.5
    );
    assert_eq!(
        (&stats["statuses"]["rejected"], &stats["scores"][0]),
        (&json!(2), &json!(1))
    );
    server.decide(&missed, "undo");
    assert_eq!(server.get("/v1/stats")["totals"]["misses"], 0);
}
