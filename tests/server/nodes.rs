//! Several nodes, on PostgreSQL and Redis, both over TLS.

use serde_json::json;
use sluicegate_store::Location;

use crate::durability::{assert_still_taught, everything, fill};
use crate::harness::*;
use crate::mock::Mock;

pub fn postgres_url(installation: &Installation) -> &str {
    let Location::Postgres(url) = &installation.0.location else {
        panic!("set TEST_POSTGRES_URL")
    };
    url
}

/// Started together on an empty database.
fn two_nodes() -> [Server; 2] {
    let installation = Installation::new();
    let variable = |name| std::env::var(name).expect(name);
    let authority = variable("TEST_CERTIFICATE_AUTHORITY");
    let redis_url = variable("TEST_REDIS_URL");
    let plain_url = postgres_url(&installation);
    let database_url = format!("{plain_url}?sslmode=verify-full&sslrootcert={authority}");

    let mut nodes = at_once(2, |_| {
        let mut command = installation.command(&["serve", "--listen", "127.0.0.1:0"]);
        command.args(["--database-url", &database_url, "--redis-url", &redis_url]);
        command.env("SSL_CERT_FILE", &authority);
        Server::launch(&installation, command)
    });

    let keys: Vec<String> = nodes
        .iter()
        .map(|node| node.key.clone())
        .filter(|key| !key.is_empty())
        .collect();
    assert_eq!(keys.len(), 1, "exactly one node sets the installation up");

    for node in &mut nodes {
        node.client.key.clone_from(&keys[0]);
    }
    nodes.try_into().ok().unwrap()
}

#[test]
#[ignore = "needs PostgreSQL and Redis"]
fn two_nodes_share_limits_tokens_policy_and_learning_and_one_outlives_the_other() {
    let [first, second] = two_nodes();
    let readiness = second.get("/readyz");
    assert_eq!(readiness, json!({"database": true, "redis": true}));

    // Limits and reputation.
    let thanks = || from_address("Thanks", "192.0.2.1");
    let statuses = at_once(50, |n| [&first, &second][n % 2].try_submit(thanks()).status);
    let accepted = statuses.iter().filter(|&&status| status == 201).count();
    assert_eq!(accepted, 5, "{statuses:?}");
    eventually(|| {
        let verdict = second.check(from_address(HONEST, "192.0.2.1"));
        fired(&verdict, "reputation.address")
    });

    // Form tokens.
    let origin = "https://blog.example";
    first.configure(json!({"origins": [origin]}));
    let path = first.public_path("token");
    let form = first.send("POST", &path, &[("origin", origin)], "").ok();
    let with_token = json!({"content": HONEST, "form": form});
    assert_not_fired(&second.submit(with_token.clone()), "form.token_reused");
    assert_fired(&first.submit(with_token), "form.token_reused");

    // The policy.
    first.set_policy(json!({"added_phrases": ["second example"]}));
    eventually(|| fired(&second.check(HONEST), "content.spam_phrase"));

    // Learning.
    let item = first.submit(copy_by("a"));
    first.submit(copy_by("b"));
    eventually(|| fired(&second.check(copy_by("c")), "campaign.burst"));
    first.decide(&item, "spam");
    eventually(|| fired(&second.check(copy_by("c")), "campaign.known_spam"));

    // The second node goes on alone with what the two of them counted and learned.
    drop(first);
    assert_eq!(second.try_submit(thanks()).status, 429);
    second.decide(&item, "undo");
    assert_not_fired(&second.check(copy_by("c")), "campaign.known_spam");
}

#[test]
#[ignore = "needs PostgreSQL and Redis"]
fn an_edit_and_an_erasure_reach_the_other_node() {
    let [first, second] = two_nodes();
    let items =
        ["a", "b"].map(|name| first.submit(json!({"content": "Hi", "author": {"name": name}})));
    assert_not_fired(&second.check(copy_by("c")), "campaign.burst");

    for item in &items {
        first
            .edit(item, json!({"content": copy_by("")["content"]}))
            .ok();
    }
    eventually(|| fired(&second.check(copy_by("c")), "campaign.burst"));

    first.decide(&items[0], "erase");
    eventually(|| !fired(&second.check(copy_by("c")), "campaign.burst"));
}

#[test]
#[ignore = "needs PostgreSQL and Redis"]
fn an_item_whose_commit_is_late_is_not_passed_over() {
    let [first, second] = two_nodes();
    first.installation.run_sql(
        "CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql
             AS 'BEGIN PERFORM pg_sleep(3); RETURN NULL; END';
         CREATE TRIGGER dawdle AFTER INSERT ON submissions
             FOR EACH ROW WHEN (NEW.external_id = 'late') EXECUTE FUNCTION dawdle()",
    );
    first.submit(copy_by("a"));
    let mut late = copy_by("b");
    late["external_id"] = json!("late");

    // The second node stores later rows, and looks for new ones, all the while.
    std::thread::scope(|scope| {
        let slow = scope.spawn(|| first.submit(late));
        while !slow.is_finished() {
            second.submit("Thanks");
        }
    });

    eventually(|| fired(&second.check(copy_by("c")), "campaign.burst"));
}

#[test]
#[ignore = "needs PostgreSQL and Redis"]
fn each_job_is_done_by_one_node() {
    let nodes = two_nodes();
    let receiver = Mock::start();
    nodes[0].configure(json!({"webhooks": [{"url": receiver.url}]}));
    eventually(|| nodes[1].get("/v1/settings")["webhooks"][0].is_object());

    at_once(30, |n| nodes[n % 2].submit_and_decide("Thanks", "reject"));

    eventually(|| column(&nodes[0].list("/v1/deliveries"), "status") == ["done"; 30]);
    assert_eq!(receiver.received().len(), 30);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_sqlite_installation_moves_to_postgres_whole() {
    let old = Installation::on_sqlite().serve(&[]);
    let new = Installation::new();
    fill(&old);

    old.installation
        .run(&["migrate", "--to", postgres_url(&new)]);

    let moved = new.serve(&[]);
    let client = moved.with_key(&old.key);
    assert_eq!(everything(&client), everything(&old));
    assert_still_taught(&client);
}
