//! Several nodes, on PostgreSQL and Redis, both over TLS.

use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use serde_json::json;
use sluicegate_store::Location;

use crate::durability::{assert_refuses_then_recovers, assert_still_taught, everything, fill};
use crate::harness::*;
use crate::mock::Mock;

fn postgres_url(installation: &Installation) -> &str {
    let Location::Postgres(url) = &installation.0.location else {
        panic!("set TEST_POSTGRES_URL")
    };
    url
}

/// Started together on an empty database.
fn two_nodes() -> [Server; 2] {
    let (installation, variable) = (Installation::new(), |name| std::env::var(name).expect(name));
    let (authority, redis) = (
        variable("TEST_CERTIFICATE_AUTHORITY"),
        variable("TEST_REDIS_URL"),
    );
    let database = format!(
        "{}?sslmode=verify-full&sslrootcert={authority}",
        postgres_url(&installation)
    );
    let mut nodes = at_once(2, |_| {
        let mut command = installation.command(&[
            "serve",
            "--listen",
            "127.0.0.1:0",
            "--database-url",
            &database,
            "--redis-url",
            &redis,
        ]);
        command.env("SSL_CERT_FILE", &authority);
        installation.launch(command)
    });
    let keys: Vec<String> = nodes
        .iter()
        .map(|node| node.key.clone())
        .filter(|key| !key.is_empty())
        .collect();
    assert_eq!(keys.len(), 1, "exactly one node sets the installation up");
    nodes
        .iter_mut()
        .for_each(|node| node.client.key.clone_from(&keys[0]));
    nodes.try_into().ok().unwrap()
}

#[test]
#[ignore = "needs PostgreSQL and Redis"]
fn two_nodes_share_limits_tokens_policy_and_learning_and_one_outlives_the_other() {
    let [first, second] = two_nodes();
    assert_eq!(
        second.get("/readyz"),
        json!({"database": true, "redis": true})
    );
    let replies = at_once(50, |n| {
        [&first, &second][n % 2]
            .post("/v1/submissions", from_address("Thanks", "192.0.2.1"))
            .status
    });
    assert_eq!(replies.iter().filter(|&&status| status == 201).count(), 5);
    eventually(|| {
        fired(
            &second.check(from_address(HONEST, "192.0.2.1")),
            "reputation.address",
        )
    });

    first.configure(json!({"origins": ["https://blog.example"]}));
    let path = format!(
        "/v1/public/{}/token",
        first.get("/v1/site")["public_key"].as_str().unwrap()
    );
    let with_token = json!({"content": HONEST, "form": first.send("POST", &path, &[("origin", "https://blog.example")], "").ok()});
    assert_eq!(
        [&second, &first].map(|node| fired(&node.submit(with_token.clone()), "form.token_reused")),
        [false, true]
    );

    first.set_policy(json!({"added_phrases": ["second example"]}));
    eventually(|| fired(&second.check(HONEST), "content.spam_phrase"));
    let from = |name| json!({"content": "Halvorsen replaced our garage door springs within one afternoon", "author": {"name": name}});
    let [item, _] = ["a", "b"].map(|name| first.submit(from(name)));
    eventually(|| fired(&second.check(from("c")), "campaign.burst"));
    first.decide(&item, "spam");
    eventually(|| fired(&second.check(from("c")), "campaign.known_spam"));

    drop(first);
    assert_eq!(
        second
            .post("/v1/submissions", from_address("Thanks", "192.0.2.1"))
            .status,
        429
    );
    second.decide(&item, "undo");
    assert!(!fired(&second.check(from("c")), "campaign.known_spam"));
}

#[test]
#[ignore = "needs PostgreSQL and Redis"]
fn each_job_is_done_by_one_node() {
    let (nodes, receiver) = (two_nodes(), Mock::start());
    nodes[0].configure(json!({"webhooks": [{"url": receiver.url}]}));
    eventually(|| nodes[1].get("/v1/settings")["webhooks"][0].is_object());
    at_once(30, |n| {
        nodes[n % 2].decide(&nodes[n % 2].submit("Thanks"), "reject")
    });
    eventually(|| column(&nodes[0].list("/v1/deliveries"), "status") == ["done"; 30]);
    assert_eq!(receiver.received().len(), 30);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_sqlite_installation_moves_to_postgres_whole() {
    let (old, new) = (Installation::on_sqlite().serve(&[]), Installation::new());
    fill(&old);
    old.installation
        .run(&["migrate", "--to", postgres_url(&new)]);
    let moved = new.serve(&[]);
    assert_eq!(everything(&moved.with_key(&old.key)), everything(&old));
    assert_still_taught(&moved.with_key(&old.key));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_lost_database_is_a_503_until_it_is_back() {
    let installation = Installation::new();
    let url = postgres_url(&installation);
    let target = url
        .rsplit_once('@')
        .unwrap()
        .1
        .split('/')
        .next()
        .unwrap()
        .to_owned();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let through_relay = url.replace(&target, &listener.local_addr().unwrap().to_string());
    // The connections being relayed; `None` while the line is cut.
    let line = Arc::new(Mutex::new(Some(Vec::new())));
    let relayed = Arc::clone(&line);
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            if let Some(open) = relayed.lock().unwrap().as_mut() {
                let database = TcpStream::connect(&target).unwrap();
                for (from, to) in [(&client, &database), (&database, &client)] {
                    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    std::thread::spawn(move || std::io::copy(&mut from, &mut to));
                }
                open.extend([client, database]);
            }
        }
    });
    let server = installation.serve(&["--database-url", &through_relay]);
    let cut = || {
        line.lock()
            .unwrap()
            .take()
            .into_iter()
            .flatten()
            .for_each(|stream| drop(stream.shutdown(Shutdown::Both)));
        assert_eq!(
            ["/readyz", "/healthz"].map(|path| server.send("GET", path, &[], "").status),
            [503, 200]
        );
        assert_eq!(server.check(HONEST)["verdict"], "allow");
    };
    assert_refuses_then_recovers(&server, cut, || *line.lock().unwrap() = Some(Vec::new()));
}
