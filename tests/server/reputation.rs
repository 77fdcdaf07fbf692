use serde_json::json;
use sluicegate_store::Timestamp;

use crate::harness::*;

fn standing(server: &Server, ip: &str) -> i64 {
    let verdict = server.check(from_address(HONEST, ip));
    signal(&verdict, "reputation.address").map_or(0, |signal| {
        signal["evidence"]
            .as_str()
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    })
}

#[test]
fn an_address_earns_and_loses_within_bounds_and_lapses() {
    let server = Server::start();
    server.set_policy(json!({"kinds": {"comment": {"limits": {"address": null}}}}));
    let item = server.submit(from_address(HONEST, "192.0.2.1"));
    assert_eq!(standing(&server, "192.0.2.1"), 5);
    let after = |action| (server.decide(&item, action), standing(&server, "192.0.2.1")).1;
    assert_eq!(
        ["approve", "spam", "undo", "undo"].map(after),
        [15, -15, 15, 5]
    );
    for ip in ["192.0.2.1", "10.0.0.1", "127.0.0.1", "fd00::1"] {
        for _ in 0..7 {
            server.decide(&server.submit(from_address(BLATANT, ip)), "spam");
        }
        assert_eq!(
            standing(&server, ip),
            if ip == "192.0.2.1" { -100 } else { 0 }
        );
    }
    server
        .installation
        .with_app(async |app| app.sweep(Timestamp::now().add_days(31)).await.unwrap());
    eventually(|| standing(&server, "192.0.2.1") == 0);
}

#[test]
fn trust_goes_with_the_author_id_and_a_mail_address_earns_only_suspicion() {
    let server = Server::start();
    let by = |id, email| json!({"content": "Thanks!", "author": {"id": id, "email": email}});
    server.decide(&server.submit(by("u1", "owner@bakery.example")), "approve");
    server.decide(&server.submit(by("", "pest+1@gmail.com")), "spam");
    assert!(fired(
        &server.check(by("u1", "")),
        "reputation.trusted_author"
    ));
    assert!(
        !server.check(by("", "owner@bakery.example"))["signals"]
            .to_string()
            .contains("reputation.")
    );
    let pest = server.check(by("", "p.e.s.t@gmail.com"));
    assert!(fired(&pest, "reputation.spam_email") && fired(&pest, "reputation.free_email"));
}

/// A MaxMind database of one node: 128.0.0.0/1 is in NL and AS64496.
fn geo_database() -> Vec<u8> {
    let text = |text: &str| match text.len() {
        length @ ..29 => [&[0x40 | length as u8], text.as_bytes()].concat(),
        length => [&[0x5d, length as u8 - 29], text.as_bytes()].concat(),
    };
    let map = |entries: &[(&str, Vec<u8>)]| {
        [
            vec![0xe0 | entries.len() as u8],
            entries
                .iter()
                .flat_map(|(key, value)| [text(key), value.clone()].concat())
                .collect(),
        ]
        .concat()
    };
    let record = map(&[
        ("country", map(&[("iso_code", text("NL"))])),
        ("autonomous_system_number", vec![0xc2, 0xfb, 0xf0]),
    ]);
    let metadata = map(&[
        ("node_count", vec![0xc1, 1]),
        ("record_size", vec![0xa1, 24]),
        ("ip_version", vec![0xa1, 4]),
        ("database_type", text("Test")),
        ("languages", vec![0, 4]),
        ("binary_format_major_version", vec![0xa1, 2]),
        ("binary_format_minor_version", vec![0xa0]),
        ("build_epoch", vec![1, 2, 1]),
        ("description", map(&[])),
    ]);
    [
        &[0, 0, 1, 0, 0, 17][..],
        &[0; 16],
        &record,
        b"\xab\xcd\xefMaxMind.com",
        &metadata,
    ]
    .concat()
}

#[test]
fn countries_and_networks_weigh_what_the_site_says() {
    let installation = Installation::new();
    std::fs::write(installation.path("geo.mmdb"), geo_database()).unwrap();
    let server = installation.serve(&["--geoip", &installation.path("geo.mmdb")]);
    server.configure(json!({"countries": {"NL": -1}, "networks": {"AS64496": 2.5}}));
    let weights = |ip| {
        let verdict = server.check(from_address(HONEST, ip));
        ["reputation.country", "reputation.network"]
            .map(|id| signal(&verdict, id).and_then(|signal| signal["weight"].as_f64()))
    };
    assert_eq!(
        ["192.0.2.1", "10.0.0.1", "2001:db8::1"].map(weights),
        [[Some(-1.0), Some(2.5)], [None; 2], [None; 2]]
    );
    assert_eq!(
        server.restart().check(from_address(HONEST, "192.0.2.1"))["skipped"][0]["id"],
        "reputation.country"
    );
}
