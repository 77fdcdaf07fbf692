//! Rate limits.

use serde_json::{Value, json};

use crate::harness::*;

/// Sends `count` submissions at once, and counts those accepted. The rest must be told to wait.
#[track_caller]
fn accepted(server: &Server, count: usize, submission: impl Fn(usize) -> Value + Sync) -> usize {
    let replies = at_once(count, |n| server.try_submit(submission(n)));

    for refusal in replies.iter().filter(|reply| reply.status != 201) {
        assert_eq!(refusal.status, 429, "{}", refusal.text);

        let seconds: u32 = refusal.header("retry-after").unwrap().parse().unwrap();
        assert!((1..=3600).contains(&seconds), "told to wait {seconds} s");
    }
    replies.iter().filter(|reply| reply.status == 201).count()
}

#[test]
fn of_fifty_at_once_from_one_address_or_one_network_five_are_accepted() {
    let server = Server::start();

    let spellings = ["192.0.2.1", "::ffff:192.0.2.1"];
    let one_ip = |n: usize| from_address(HONEST, spellings[n % 2]);
    assert_eq!(accepted(&server, 50, one_ip), 5);

    let one_network = |n| from_address(HONEST, &format!("2001:db8:0:1::{n:x}"));
    assert_eq!(accepted(&server, 50, one_network), 5);

    let many_networks = |n| from_address(HONEST, &format!("2001:db8:1:{n}::1"));
    assert_eq!(accepted(&server, 8, many_networks), 8);

    assert_eq!(server.list("/v1/submissions").len(), 18);
    eventually(|| server.get("/v1/stats")["totals"]["rate_limited"] == 90);
}

#[test]
fn each_kind_has_its_default_limit_and_a_missing_key_none() {
    let server = Server::start();
    let accepted_of_twelve = |kind: &str, sender: &Value| {
        let mut submission = sender.clone();
        submission["kind"] = json!(kind);
        submission["title"] = json!("Chess Club");
        accepted(&server, 12, |_| submission.clone())
    };

    let ip = json!({"context": {"ip": "192.0.2.1"}});
    assert_eq!(accepted_of_twelve("message", &ip), 5);
    assert_eq!(accepted_of_twelve("listing", &ip), 10);
    assert_eq!(accepted_of_twelve("idea", &ip), 10);
    assert_eq!(accepted_of_twelve("signup", &ip), 10);
    assert_eq!(accepted_of_twelve("organization", &ip), 3);
    assert_eq!(accepted_of_twelve("invitation", &ip), 12);

    let author = json!({"author": {"id": "u"}});
    assert_eq!(accepted_of_twelve("organization", &author), 3);
    assert_eq!(accepted_of_twelve("invitation", &author), 5);
    assert_eq!(accepted_of_twelve("comment", &author), 12);

    let device = json!({"context": {"fingerprint": "device"}});
    assert_eq!(accepted_of_twelve("comment", &device), 5);
}

#[test]
fn mail_addresses_and_accounts_can_be_limited_and_allowed_senders_are_not() {
    let server = Server::start();
    let two = json!({"count": 2, "seconds": 60});
    let limits = json!({"email": two, "account": two, "address": null});
    server.set_policy(json!({"kinds": {"comment": {"limits": limits}}}));

    let spellings = ["jo.b@gmail.com", "JOB+1@gmail.com", "j.o.b@googlemail.com"];
    let one_email = |n: usize| json!({"content": HONEST, "author": {"email": spellings[n % 3]}});
    assert_eq!(accepted(&server, 6, one_email), 2);

    let one_account = |_| json!({"content": HONEST, "account": "a"});
    assert_eq!(accepted(&server, 6, one_account), 2);

    let one_ip = |_| from_address(HONEST, "192.0.2.1");
    assert_eq!(accepted(&server, 8, one_ip), 8);

    server.add_list_entry(json!({"list": "allow", "type": "account", "value": "a"}));
    assert_eq!(accepted(&server, 6, one_account), 6);
}

#[test]
fn a_busy_page_or_site_holds_unless_set_to_refuse() {
    let server = Server::start();

    let on_page = json!({"content": "Thanks!", "context": {"page": "https://blog.example/1"}});
    let items: Vec<Value> = (0..52).map(|_| server.submit(on_page.clone())).collect();
    let last_three = column(&items[49..], "status");
    assert_eq!(last_three, ["approved", "flagged", "flagged"]);

    // An edit does not get a held item past the limit.
    let held = server.submit(on_page);
    let edited = server.edit(&held, json!({"content": "Thanks."})).ok();
    assert_eq!(edited["status"], "flagged");

    let limits = json!({"site": {"count": 3, "seconds": 60, "refuse": true}});
    server.set_policy(json!({"kinds": {"message": {"limits": limits}}}));
    let message = |_| json!({"kind": "message", "content": HONEST});
    assert_eq!(accepted(&server, 6, message), 3);
}

/// Asks for advice 35 times, each forwarded for another IP address, and counts the answers.
fn advice_given(server: &Server) -> usize {
    let ask = |n| {
        let ip = format!("192.0.2.{n}");
        let headers = [("x-forwarded-for", ip.as_str())];
        server.send("POST", "/v1/public/demo/advice", &headers, "{}")
    };
    (0..35).filter(|&n| ask(n).status == 200).count()
}

#[test]
fn forwarding_headers_count_only_from_a_trusted_proxy() {
    let direct = Server::start();
    assert_eq!(advice_given(&direct), 30);

    let proxied = Installation::new().serve(&["--trusted-proxies", "127.0.0.0/8"]);
    assert_eq!(advice_given(&proxied), 35);
}
