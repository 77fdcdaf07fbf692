use serde_json::{Value, json};

use crate::harness::*;

fn accepted(server: &Server, count: usize, submission: impl Fn(usize) -> Value + Sync) -> usize {
    let replies = at_once(count, |n| server.post("/v1/submissions", submission(n)));
    for refusal in replies.iter().filter(|reply| reply.status != 201) {
        assert_eq!(refusal.status, 429, "{}", refusal.text);
        assert!(
            (1..=3600).contains(
                &refusal
                    .header("retry-after")
                    .unwrap()
                    .parse::<u32>()
                    .unwrap()
            )
        );
    }
    replies.iter().filter(|reply| reply.status == 201).count()
}

#[test]
fn of_fifty_at_once_from_one_address_or_one_network_five_are_accepted() {
    let server = Server::start();
    assert_eq!(
        accepted(&server, 50, |n| from_address(
            HONEST,
            ["192.0.2.1", "::ffff:192.0.2.1"][n % 2]
        )),
        5
    );
    assert_eq!(
        accepted(&server, 50, |n| from_address(
            HONEST,
            &format!("2001:db8:0:1::{n:x}")
        )),
        5
    );
    assert_eq!(
        accepted(&server, 8, |n| from_address(
            HONEST,
            &format!("2001:db8:1:{n}::1")
        )),
        8
    );
    assert_eq!(server.list("/v1/submissions").len(), 18);
    eventually(|| server.get("/v1/stats")["totals"]["rate_limited"] == 90);
}

#[test]
fn each_kind_has_its_default_limit_and_a_missing_key_none() {
    let server = Server::start();
    let of = |kind: &'static str, extra: Value| {
        let mut submission = json!({"kind": kind, "title": "Chess Club"});
        submission
            .as_object_mut()
            .unwrap()
            .extend(extra.as_object().unwrap().clone());
        accepted(&server, 12, |_| submission.clone())
    };
    let (address, author) = (
        json!({"context": {"ip": "192.0.2.1"}}),
        json!({"author": {"id": "u"}}),
    );
    let kinds = [
        "message",
        "listing",
        "idea",
        "signup",
        "organization",
        "invitation",
    ];
    assert_eq!(
        kinds.map(|kind| of(kind, address.clone())),
        [5, 10, 10, 10, 3, 12]
    );
    assert_eq!(
        ["organization", "invitation", "comment"].map(|kind| of(kind, author.clone())),
        [3, 5, 12]
    );
    assert_eq!(
        of("comment", json!({"context": {"fingerprint": "device"}})),
        5
    );
}

#[test]
fn mail_addresses_and_accounts_can_be_limited_and_allowed_senders_are_not() {
    let server = Server::start();
    let two = json!({"count": 2, "seconds": 60});
    server.set_policy(
        json!({"kinds": {"comment": {"limits": {"email": two, "account": two, "address": null}}}}),
    );
    let spellings = ["jo.b@gmail.com", "JOB+1@gmail.com", "j.o.b@googlemail.com"];
    assert_eq!(
        accepted(
            &server,
            6,
            |n| json!({"content": HONEST, "author": {"email": spellings[n % 3]}})
        ),
        2
    );
    assert_eq!(
        accepted(&server, 6, |_| json!({"content": HONEST, "account": "a"})),
        2
    );
    assert_eq!(
        accepted(&server, 8, |_| from_address(HONEST, "192.0.2.1")),
        8
    );
    server
        .post(
            "/v1/lists",
            json!({"list": "allow", "type": "account", "value": "a"}),
        )
        .ok();
    assert_eq!(
        accepted(&server, 6, |_| json!({"content": HONEST, "account": "a"})),
        6
    );
}

#[test]
fn a_busy_page_or_site_holds_unless_set_to_refuse() {
    let server = Server::start();
    let on_page = json!({"content": "Thanks!", "context": {"page": "https://blog.example/1"}});
    let statuses: Vec<Value> = (0..52)
        .map(|_| server.submit(on_page.clone())["status"].clone())
        .collect();
    assert_eq!(statuses[49..], ["approved", "flagged", "flagged"]);
    assert_eq!(
        server
            .call(
                "PATCH",
                &at(&server.submit(on_page), ""),
                json!({"content": "Thanks."})
            )
            .ok()["status"],
        "flagged"
    );
    server.set_policy(
        json!({"kinds": {"message": {"limits": {"site": {"count": 3, "seconds": 60, "refuse": true}}}}}),
    );
    assert_eq!(
        accepted(
            &server,
            6,
            |_| json!({"kind": "message", "content": HONEST})
        ),
        3
    );
}

#[test]
fn forwarding_headers_count_only_from_a_trusted_proxy() {
    let advised = |arguments: &[&str]| {
        let server = Installation::new().serve(arguments);
        let ask = |n| {
            server
                .send(
                    "POST",
                    "/v1/public/demo/advice",
                    &[("x-forwarded-for", &format!("192.0.2.{n}"))],
                    "{}",
                )
                .status
        };
        (0..35).filter(|&n| ask(n) == 200).count()
    };
    assert_eq!(
        [advised(&[]), advised(&["--trusted-proxies", "127.0.0.0/8"])],
        [30, 35]
    );
}
