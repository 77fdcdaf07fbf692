use std::process::Command;
use std::sync::Mutex;

use serde_json::{Value, json};

use crate::harness::*;

/// One write, as it was sent.
#[derive(Clone)]
struct Write {
    path: String,
    key: String,
    body: Value,
}

impl Write {
    fn send(&self, client: &Client) -> Option<Value> {
        client
            .try_send(
                "POST",
                &self.path,
                &[("idempotency-key", &self.key)],
                self.body.to_string().as_bytes(),
            )
            .ok()
            .map(Reply::ok)
    }
}

/// Submits, reports and decides until the server dies. Returns the write that got no answer.
fn write_until_killed(
    client: &Client,
    name: &str,
    acknowledged: &Mutex<Vec<(Value, &str)>>,
) -> Write {
    let mut item = Value::Null;
    let mut step = 0;
    loop {
        let key = format!("{name}-{step}");
        let (path, body, action) = match step % 3 {
            0 => (
                "/v1/submissions".to_owned(),
                json!({"content": "Thanks", "external_id": key}),
                "submit",
            ),
            1 => (
                at(&item, "/reports"),
                json!({"reason": "r", "reporter": {"id": key}}),
                "report",
            ),
            _ => (
                at(&item, "/decisions"),
                json!({"action": "reject"}),
                "reject",
            ),
        };
        let write = Write { path, key, body };
        let Some(reply) = write.send(client) else {
            return write;
        };
        if action == "submit" {
            item = reply;
        }
        acknowledged.lock().unwrap().push((item.clone(), action));
        step += 1;
    }
}

#[test]
fn twenty_kills_lose_nothing_acknowledged_and_retries_add_no_duplicate() {
    let mut server = Server::start();
    let acknowledged = Mutex::new(Vec::new());
    for round in 0..20 {
        let (client, goal) = (
            server.client.clone(),
            acknowledged.lock().unwrap().len() + 10 + round,
        );
        let unanswered = std::thread::scope(|scope| {
            let writers = scope.spawn(|| {
                at_once(4, |writer| {
                    write_until_killed(&client, &format!("{round}-{writer}"), &acknowledged)
                })
            });
            eventually(|| acknowledged.lock().unwrap().len() >= goal);
            server.process.kill().unwrap();
            writers.join().unwrap()
        });
        server = server.restart();
        for write in unanswered.iter().chain(&unanswered) {
            write.send(&server).unwrap();
        }
    }
    for (item, action) in acknowledged.into_inner().unwrap() {
        let history = column(&server.list(&at(&item, "/audit")), "action");
        assert!(
            history.iter().any(|entry| entry == action)
                && ["submit", "report", "reject"][..history.len()] == history,
            "{history:?}"
        );
    }
    let items: Vec<Value> = server
        .installation
        .run(&["export"])
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(
        column(&items, "external_id")
            .iter()
            .collect::<std::collections::BTreeSet<_>>()
            .len(),
        items.len()
    );
    assert_eq!(
        server.get("/v1/stats")["totals"]["submissions"],
        items.len()
    );
}

/// While the database takes no writes, nothing is acknowledged, and nothing counts against the visitor.
pub fn assert_refuses_then_recovers(server: &Server, break_it: impl Fn(), mend_it: impl Fn()) {
    let submit = || server.post("/v1/submissions", from_address(HONEST, "192.0.2.1"));
    let item = submit().ok();
    break_it();
    let decision = server.post(&at(&item, "/decisions"), json!({"action": "spam"}));
    for reply in at_once(3, |_| submit()).into_iter().chain([decision]) {
        assert_eq!(
            (reply.status, reply.header("retry-after")),
            (503, Some("5")),
            "{}",
            reply.text
        );
    }
    mend_it();
    eventually(|| submit().status == 201);
    assert_eq!([1, 2, 3].map(|_| submit().status), [201; 3]);
    assert_eq!(
        column(&server.list("/v1/submissions"), "status"),
        ["approved"; 5]
    );
}

#[test]
fn a_failed_write_is_a_503_and_leaves_nothing_behind() {
    let server = Server::start();
    let rename = |from, to| {
        server
            .installation
            .run_sql(&format!("ALTER TABLE {from} RENAME TO {to}"))
    };
    assert_refuses_then_recovers(
        &server,
        || rename("counts", "away"),
        || rename("away", "counts"),
    );
}

#[test]
#[ignore = "needs Linux's prlimit"]
fn a_full_disk_is_a_503_until_there_is_room() {
    let installation = Installation::on_sqlite();
    let mut command = Command::new("sh");
    // With the signal ignored, a write past the limit fails as it would on a full disk.
    command.args([
        "-c",
        "trap '' XFSZ; exec \"$0\" serve --listen 127.0.0.1:0 --data \"$1\"",
        env!("CARGO_BIN_EXE_sluicegate"),
        &installation.path(""),
    ]);
    let server = installation.launch(command);
    let limit = |bytes: &str| {
        drop(stdout(
            Command::new("prlimit")
                .args([
                    format!("--pid={}", server.process.id()),
                    format!("--fsize={bytes}:"),
                ])
                .output()
                .unwrap(),
        ))
    };
    assert_refuses_then_recovers(&server, || limit("0"), || limit("unlimited"));
}

/// All that the API shows of an installation.
pub fn everything(client: &Client) -> Value {
    let detail = |item: &Value| {
        json!([
            item,
            (["/audit", "/reports", "/revisions"].map(|rest| client.list(&at(item, rest))))
        ])
    };
    let items: Vec<Value> = client
        .list("/v1/submissions?limit=200")
        .iter()
        .map(detail)
        .collect();
    let rest = [
        "accounts",
        "lists",
        "keys",
        "users",
        "audit",
        "scans",
        "submissions?q=second",
    ]
    .map(|path| client.list(&format!("/v1/{path}")));
    json!([
        items,
        rest,
        client.get("/v1/policy")["policy"],
        client.get("/v1/settings"),
        client.get("/v1/stats")["statuses"]
    ])
}

/// Leaves a row in every table.
pub fn fill(server: &Server) {
    server.set_policy(json!({"added_phrases": ["miracle oil"], "kinds": {"review": {"like": "listing", "limits": {"address": null}}}}));
    server.configure(json!({"origins": ["https://blog.example"], "countries": {"NL": -1}}));
    server
        .post(
            "/v1/lists",
            json!({"list": "deny", "type": "domain", "value": "pills.example", "note": "seen twice"}),
        )
        .ok();
    let comment = server.submit(json!({"content": HONEST, "author": {"id": "u1", "email": "jo@bakery.example"}, "context": {"ip": "192.0.2.1"}}));
    server
        .call(
            "PATCH",
            &at(&comment, ""),
            json!({"content": format!("{HONEST} Édité ✓")}),
        )
        .ok();
    server.decide(
        &server.submit(
            "Our neighbour got his garage door springs replaced by the crew from Halvorsen",
        ),
        "spam",
    );
    server.decide(&server.submit(BLATANT), "erase");
    let listing = server.decide(
        &server.submit(
            json!({"kind": "listing", "title": "Harbour Bakery", "fields": {"town": "Leith"}}),
        ),
        "approve",
    );
    server
        .post(
            &at(&listing, "/reports"),
            json!({"reason": "closed", "details": "since May", "reporter": {"id": "u2"}}),
        )
        .ok();
    server.submit(json!({"kind": "organization", "title": "Test Company", "account": "team"}));
    server.post("/v1/scans", json!({})).ok();
    eventually(|| server.list("/v1/scans")[0]["status"] == "done");
}

pub fn assert_still_taught(client: &Client) {
    assert!(fired(
        &client
            .check("Our neighbour got his garage door springs replaced by the team from Halvorsen"),
        "campaign.known_spam"
    ));
    assert_eq!(
        client.decide(&client.submit(HONEST), "reject")["status"],
        "rejected"
    );
}

#[test]
fn a_backup_taken_while_serving_restores_whole() {
    let server = Server::start();
    fill(&server);
    let (before, file) = (everything(&server), server.installation.path("backup.db"));
    server.installation.run(&["backup", &file]);
    server.submit("This comes too late for the backup.");
    assert!(
        failure(
            server
                .installation
                .command(&["backup", &file])
                .output()
                .unwrap()
        )
        .contains("already exists")
    );
    assert!(
        failure(
            server
                .installation
                .command(&["restore", &file])
                .output()
                .unwrap()
        )
        .contains("not empty")
    );

    let restored = Installation::new();
    restored.run(&["restore", &file]);
    let restored = restored.serve(&[]);
    assert_eq!(everything(&restored.with_key(&server.key)), before);
    assert_still_taught(&restored.with_key(&server.key));
}

#[test]
fn a_backup_is_of_one_moment_under_concurrent_writes() {
    let server = Server::start();
    let file = server.installation.path("backup.db");
    let mut backup = server
        .installation
        .command(&["backup", &file])
        .spawn()
        .unwrap();
    while backup.try_wait().unwrap().is_none() {
        server.submit("Thanks");
    }
    let restored = Installation::on_sqlite();
    restored.run(&["restore", &file]);
    let (stored, restored) = (
        restored.run(&["export"]).lines().count(),
        restored.serve(&[]),
    );
    assert_eq!(
        restored.with_key(&server.key).get("/v1/stats")["totals"]["submissions"],
        stored
    );
}

#[test]
fn a_database_from_a_newer_version_is_refused_by_name() {
    let installation = Installation::new();
    installation.run_sql("INSERT INTO migrations VALUES (9999, '42.0.0')");
    assert!(
        failure(installation.command(&["site", "list"]).output().unwrap())
            .contains("Sluicegate 42.0.0")
    );
}

/// Whether `now` has all that `then` had. Later versions may add fields.
fn holds_all_of(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => then
            .iter()
            .all(|(name, then)| now.get(name).is_some_and(|now| holds_all_of(now, then))),
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len()
                && now
                    .iter()
                    .zip(then)
                    .all(|(now, then)| holds_all_of(now, then))
        }
        _ => now == then,
    }
}

/// Each fixture is a database that a release wrote, with what its API showed. They are never rewritten: run this test
/// with `NEW_FIXTURE=NAME` to add one.
#[test]
fn every_released_database_opens_whole() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    if let Ok(name) = std::env::var("NEW_FIXTURE") {
        let server = Server::start();
        fill(&server);
        server.installation.run(&[
            "backup",
            folder.join(format!("{name}.db")).to_str().unwrap(),
        ]);
        std::fs::write(
            folder.join(format!("{name}.json")),
            json!({"key": server.key, "shown": everything(&server)}).to_string(),
        )
        .unwrap();
    }
    let files = std::fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let databases: Vec<_> = files
        .filter(|file| file.extension().is_some_and(|ending| ending == "db"))
        .collect();
    assert!(!databases.is_empty());
    for database in databases {
        let mut then: Value =
            serde_json::from_slice(&std::fs::read(database.with_extension("json")).unwrap())
                .unwrap();
        let installation = Installation::on_sqlite();
        std::fs::copy(&database, installation.path("sluicegate.db")).unwrap();
        // Time has passed: finished jobs are cleared out, and spam stops being matched, unless they are made young again.
        let now = sluicegate_store::Timestamp::now().millis();
        installation.run_sql(&format!("UPDATE jobs SET run_at = {now}; UPDATE submissions SET labelled_at = {now} WHERE label IS NOT NULL"));
        let server = installation.serve(&[]);
        let client = server.with_key(then["key"].as_str().unwrap());
        assert!(
            holds_all_of(&everything(&client), &then["shown"].take()),
            "{}",
            database.display()
        );
        assert_still_taught(&client);
    }
}
