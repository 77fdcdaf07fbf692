//! What is remembered of an IP address, an author and a mail address, and where they are.

use serde_json::json;
use sluicegate_app::moderation;
use sluicegate_store::Timestamp;

use crate::harness::*;

/// The points of an IP address, which are the last word of the signal's evidence.
fn standing(server: &Server, ip: &str) -> i64 {
    let verdict = server.check(from_address(HONEST, ip));
    let Some(signal) = signal(&verdict, "reputation.address") else {
        return 0;
    };

    let points = text_of(&signal["evidence"]).rsplit(' ').next().unwrap();
    points.parse().unwrap()
}

#[test]
fn an_address_earns_and_loses_within_bounds_and_lapses() {
    let server = Server::start();
    server.set_policy(json!({"kinds": {"comment": {"limits": {"address": null}}}}));

    let item = server.submit(from_address(HONEST, "192.0.2.1"));
    assert_eq!(standing(&server, "192.0.2.1"), 5);

    let standing_after = |action| {
        server.decide(&item, action);
        standing(&server, "192.0.2.1")
    };
    assert_eq!(standing_after("approve"), 15);
    assert_eq!(standing_after("spam"), -15);
    assert_eq!(standing_after("undo"), 15);
    assert_eq!(standing_after("undo"), 5);

    // A public address stops at the lower bound, and a private one has no standing.
    for (ip, expected) in [
        ("192.0.2.1", -100),
        ("10.0.0.1", 0),
        ("127.0.0.1", 0),
        ("fd00::1", 0),
    ] {
        for _ in 0..7 {
            server.submit_and_decide(from_address(BLATANT, ip), "spam");
        }
        assert_eq!(standing(&server, ip), expected, "{ip}");
    }

    server.installation.with_app(async |app| {
        moderation::apply_retention(&app, Timestamp::now().add_days(31))
            .await
            .unwrap()
    });
    eventually(|| standing(&server, "192.0.2.1") == 0);
}

#[test]
fn trust_goes_with_the_author_id_and_a_mail_address_earns_only_suspicion() {
    let server = Server::start();
    let by = |id, email| json!({"content": "Thanks!", "author": {"id": id, "email": email}});
    server.submit_and_decide(by("u1", "owner@bakery.example"), "approve");
    server.submit_and_decide(by("", "pest+1@gmail.com"), "spam");

    let same_id = server.check(by("u1", ""));
    assert_fired(&same_id, "reputation.trusted_author");

    let same_email = server.check(by("", "owner@bakery.example"));
    assert_lacks(&same_email["signals"].to_string(), "reputation.");

    let pest = server.check(by("", "p.e.s.t@gmail.com"));
    assert_fired(&pest, "reputation.spam_email");
    assert_fired(&pest, "reputation.free_email");
}

#[test]
fn repeated_spam_labels_hold_a_mailbox_however_it_is_spelled() {
    let server = Server::start();
    let id = "reputation.spam_email";
    let from = |email, content| json!({"content": content, "author": {"email": email}});
    let next = || server.check(from("pe.st+new@gmail.com", HONEST));

    server.submit_and_decide(from("pest+1@gmail.com", DOUBTFUL), "spam");
    let after_one = next();
    assert_eq!(weight_of(&after_one, id), Some(2.5));
    assert_eq!(after_one["verdict"], "allow", "{after_one}");

    let second = server.submit_and_decide(from("P.e.st@gmail.com", BLATANT), "spam");
    let after_two = next();
    assert_eq!(weight_of(&after_two, id), Some(5.0));
    assert_eq!(after_two["verdict"], "review", "{after_two}");

    let signup = json!({"kind": "signup", "author": {"name": "Jo", "email": "pest@gmail.com"}});
    let signup = server.check(signup);
    assert_eq!(signup["verdict"], "review", "{signup}");
    assert_not_fired(&server.check(from("pesto@gmail.com", HONEST)), id);

    server.decide(&second, "undo");
    assert_eq!(weight_of(&next(), id), Some(2.5));

    // However many labels follow, the mailbox is held and not blocked.
    for _ in 0..3 {
        server.submit_and_decide(from("pest@gmail.com", BLATANT), "spam");
    }
    let after_four = next();
    assert_eq!(weight_of(&after_four, id), Some(5.0));
    assert_eq!(after_four["verdict"], "review", "{after_four}");
}

/// A string in MaxMind's format. Every value there starts with a byte that has its type in the
/// top three bits and its length in the rest. A length of 29 or more takes a second byte.
fn mmdb_text(text: &str) -> Vec<u8> {
    let mut bytes = match text.len() as u8 {
        length @ ..29 => vec![0x40 | length],
        length => vec![0x5d, length - 29],
    };
    bytes.extend(text.as_bytes());
    bytes
}

fn mmdb_map(entries: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut bytes = vec![0xe0 | entries.len() as u8];
    for (key, value) in entries {
        bytes.extend(mmdb_text(key));
        bytes.extend(value);
    }
    bytes
}

/// A MaxMind database of one node: 128.0.0.0/1 is in NL and AS64496.
fn geo_database() -> Vec<u8> {
    // The node's left branch leads to nothing, and its right branch to the record.
    let tree = [0, 0, 1, 0, 0, 17];
    let separator = [0; 16];
    let record = mmdb_map(&[
        ("country", mmdb_map(&[("iso_code", mmdb_text("NL"))])),
        ("autonomous_system_number", vec![0xc2, 0xfb, 0xf0]),
    ]);
    let metadata_marker = b"\xab\xcd\xefMaxMind.com";
    let metadata = mmdb_map(&[
        ("node_count", vec![0xc1, 1]),
        ("record_size", vec![0xa1, 24]),
        ("ip_version", vec![0xa1, 4]),
        ("database_type", mmdb_text("Test")),
        ("languages", vec![0, 4]),
        ("binary_format_major_version", vec![0xa1, 2]),
        ("binary_format_minor_version", vec![0xa0]),
        ("build_epoch", vec![1, 2, 1]),
        ("description", mmdb_map(&[])),
    ]);

    [&tree[..], &separator, &record, metadata_marker, &metadata].concat()
}

#[test]
fn countries_and_networks_weigh_what_the_site_says() {
    let installation = Installation::new();
    let database = installation.write("geo.mmdb", geo_database());
    let server = installation.serve(&["--geoip", &database]);
    server.configure(json!({"countries": {"NL": -1}, "networks": {"AS64496": 2.5}}));

    let known = server.check(from_address(HONEST, "192.0.2.1"));
    assert_eq!(weight_of(&known, "reputation.country"), Some(-1.0));
    assert_eq!(weight_of(&known, "reputation.network"), Some(2.5));

    for ip in ["10.0.0.1", "2001:db8::1"] {
        let unknown = server.check(from_address(HONEST, ip));
        assert_eq!(weight_of(&unknown, "reputation.country"), None, "{ip}");
        assert_eq!(weight_of(&unknown, "reputation.network"), None, "{ip}");
    }

    // The restarted server is not given the database.
    let verdict = server.restart().check(from_address(HONEST, "192.0.2.1"));
    assert_eq!(verdict["skipped"][0]["id"], "reputation.country");
}
