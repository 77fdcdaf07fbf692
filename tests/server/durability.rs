//! Nothing acknowledged is lost: not to a kill, a failed write, a backup or an upgrade.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use serde_json::{Value, json};

use crate::harness::*;

/// What a writer does to each of its items, in order.
const ACTIONS: [&str; 3] = ["submit", "report", "reject"];

/// One write, as it was sent.
struct Write {
    path: String,
    idempotency_key: String,
    body: Value,
}

impl Write {
    fn new(action: &str, item: &Value, idempotency_key: String) -> Self {
        let (path, body) = match action {
            "submit" => (
                "/v1/submissions".to_owned(),
                json!({"content": "Thanks", "external_id": idempotency_key}),
            ),
            "report" => (
                at(item, "/reports"),
                json!({"reason": "r", "reporter": {"id": idempotency_key}}),
            ),
            _ => (at(item, "/decisions"), json!({"action": action})),
        };
        Self {
            path,
            idempotency_key,
            body,
        }
    }

    /// `None` if there was no answer. Any answer must be a success.
    fn send(&self, client: &Client) -> Option<Value> {
        let headers = [("idempotency-key", self.idempotency_key.as_str())];
        let body = self.body.to_string();

        let answer = client.try_send("POST", &self.path, &headers, body.as_bytes());
        answer.ok().map(Reply::ok)
    }
}

/// Each item and action that the server has answered for.
type Acknowledged = Mutex<Vec<(Value, &'static str)>>;

/// Submits, reports and decides until the server dies. Returns the write that got no answer.
fn write_until_killed(client: &Client, name: &str, acknowledged: &Acknowledged) -> Write {
    let mut item = Value::Null;
    let mut step = 0;
    loop {
        let action = ACTIONS[step % ACTIONS.len()];
        let write = Write::new(action, &item, format!("{name}-{step}"));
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

/// Kills the server under four writers, a little later in each round. Returns their last writes.
fn kill_while_writing(
    server: &mut Server,
    round: usize,
    acknowledged: &Acknowledged,
) -> Vec<Write> {
    let client = server.client.clone();
    let write = |writer| write_until_killed(&client, &format!("{round}-{writer}"), acknowledged);
    let goal = acknowledged.lock().unwrap().len() + 10 + round;

    std::thread::scope(|scope| {
        let writers = scope.spawn(|| at_once(4, write));
        eventually(|| acknowledged.lock().unwrap().len() >= goal);
        server.process.kill().unwrap();
        writers.join().unwrap()
    })
}

#[test]
fn twenty_kills_lose_nothing_acknowledged_and_retries_add_no_duplicate() {
    let mut server = Server::start();
    let acknowledged = Acknowledged::default();

    for round in 0..20 {
        let unanswered = kill_while_writing(&mut server, round, &acknowledged);
        server = server.restart();

        // Each is retried twice, so that at least one retry is of a write that was stored.
        for write in unanswered.iter().chain(&unanswered) {
            write.send(&server).unwrap();
        }
    }

    for (item, action) in acknowledged.into_inner().unwrap() {
        let history = server.history(&item);
        let is_kept = history.iter().any(|entry| entry == action);
        assert!(is_kept, "{action} is not in {history:?}");
        assert_eq!(history, ACTIONS[..history.len()]);
    }

    let items = server.installation.export();
    let distinct_ids = BTreeSet::from_iter(column(&items, "external_id"));
    assert_eq!(distinct_ids.len(), items.len());

    let stats = server.get("/v1/stats");
    assert_eq!(stats["totals"]["submissions"], items.len());
}

/// While the database takes no writes, nothing is acknowledged, and nothing counts against the
/// visitor.
pub fn assert_refuses_then_recovers(server: &Server, break_it: impl Fn(), mend_it: impl Fn()) {
    let submit = || server.try_submit(from_address(HONEST, "192.0.2.1"));
    let item = submit().ok();

    break_it();
    let decision = server.try_decide(&item, json!({"action": "spam"}));
    let submissions = at_once(3, |_| submit());
    for reply in submissions.into_iter().chain([decision]) {
        assert_eq!(reply.status, 503, "{}", reply.text);
        assert_eq!(reply.header("retry-after"), Some("5"), "{}", reply.text);
    }

    // The limit is five, so these pass only if the refusals were not counted.
    mend_it();
    eventually(|| submit().status == 201);
    assert_eq!([1, 2, 3].map(|_| submit().status), [201; 3]);

    let items = server.list("/v1/submissions");
    assert_eq!(column(&items, "status"), ["approved"; 5]);
}

#[test]
fn a_failed_write_is_a_503_and_leaves_nothing_behind() {
    let server = Server::start();
    let rename = |from, to| {
        let statement = format!("ALTER TABLE {from} RENAME TO {to}");
        server.installation.run_sql(&statement);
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
    let server = Server::launch(&installation, command);
    let limit_files = |bytes: &str| {
        let mut prlimit = Command::new("prlimit");
        prlimit.arg(format!("--pid={}", server.process.id()));
        prlimit.arg(format!("--fsize={bytes}:"));
        stdout(prlimit.output().unwrap());
    };

    assert_refuses_then_recovers(&server, || limit_files("0"), || limit_files("unlimited"));
}

/// All that the API shows of an installation. The fixtures hold this shape, so it cannot change.
pub fn everything(client: &Client) -> Value {
    let mut items = Vec::new();
    for item in client.list("/v1/submissions?limit=200") {
        let details =
            ["/audit", "/reports", "/revisions"].map(|rest| client.list(&at(&item, rest)));
        items.push(json!([item, details]));
    }

    let paths = [
        "accounts",
        "lists",
        "keys",
        "users",
        "audit",
        "scans",
        "submissions?q=second",
    ];
    let lists = paths.map(|path| client.list(&format!("/v1/{path}")));

    json!([
        items,
        lists,
        client.get("/v1/policy")["policy"],
        client.get("/v1/settings"),
        client.get("/v1/stats")["statuses"],
    ])
}

/// Leaves a row in every table.
pub fn fill(server: &Server) {
    server.set_policy(json!({
        "added_phrases": ["miracle oil"],
        "kinds": {"review": {"like": "listing", "limits": {"address": null}}},
    }));
    server.configure(json!({"origins": ["https://blog.example"], "countries": {"NL": -1}}));
    server.add_list_entry(json!({
        "list": "deny",
        "type": "domain",
        "value": "pills.example",
        "note": "seen twice",
    }));

    let comment = server.submit(json!({
        "content": HONEST,
        "author": {"id": "u1", "email": "jo@bakery.example"},
        "context": {"ip": "192.0.2.1"},
    }));
    let changes = json!({"content": format!("{HONEST} Édité ✓")});
    server.edit(&comment, changes).ok();

    let spam = "Our neighbour got his garage door springs replaced by the crew from Halvorsen";
    server.submit_and_decide(spam, "spam");
    server.submit_and_decide(BLATANT, "erase");

    let bakery = json!({"kind": "listing", "title": "Harbour Bakery", "fields": {"town": "Leith"}});
    let listing = server.submit_and_decide(bakery, "approve");
    let report = json!({"reason": "closed", "details": "since May", "reporter": {"id": "u2"}});
    server.report(&listing, report).ok();

    server.submit(json!({"kind": "organization", "title": "Test Company", "account": "team"}));

    server.post("/v1/scans", json!({})).ok();
    eventually(|| server.list("/v1/scans")[0]["status"] == "done");
}

/// The installation knows the spam that [`fill`] taught it, and still takes writes.
pub fn assert_still_taught(client: &Client) {
    let copy = "Our neighbour got his garage door springs replaced by the team from Halvorsen";
    assert_fired(&client.check(copy), "campaign.known_spam");

    let item = client.submit_and_decide(HONEST, "reject");
    assert_eq!(item["status"], "rejected");
}

#[test]
fn a_backup_taken_while_serving_restores_whole() {
    let server = Server::start();
    let installation = &server.installation;
    let file = installation.path("backup.db");
    fill(&server);
    let before = everything(&server);

    installation.run(&["backup", &file]);
    server.submit("This comes too late for the backup.");

    // Neither command overwrites anything.
    let second_backup = installation.run_failing(&["backup", &file]);
    let restore_in_place = installation.run_failing(&["restore", &file]);
    assert_contains(&second_backup, "already exists");
    assert_contains(&restore_in_place, "not empty");

    let fresh = Installation::new();
    fresh.run(&["restore", &file]);
    let restored = fresh.serve(&[]);
    let client = restored.with_key(&server.key);
    assert_eq!(everything(&client), before);
    assert_still_taught(&client);
}

#[test]
fn a_backup_is_of_one_moment_under_concurrent_writes() {
    let server = Server::start();
    let installation = &server.installation;
    let file = installation.path("backup.db");

    let mut backup = installation.command(&["backup", &file]).spawn().unwrap();
    while backup.try_wait().unwrap().is_none() {
        server.submit("Thanks");
    }

    let fresh = Installation::on_sqlite();
    fresh.run(&["restore", &file]);
    let stored = fresh.export().len();
    let restored = fresh.serve(&[]);
    let stats = restored.with_key(&server.key).get("/v1/stats");
    assert_eq!(stats["totals"]["submissions"], stored);
}

#[test]
fn a_database_from_a_newer_version_is_refused_by_name() {
    let installation = Installation::new();
    installation.run_sql("INSERT INTO migrations VALUES (9999, '42.0.0')");

    let errors = installation.run_failing(&["site", "list"]);

    assert_contains(&errors, "Sluicegate 42.0.0");
}

/// Whether `now` has all that `then` had. Later versions may add fields.
fn holds_all_of(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => then
            .iter()
            .all(|(name, then)| now.get(name).is_some_and(|now| holds_all_of(now, then))),
        (Value::Array(now), Value::Array(then)) => {
            let mut pairs = now.iter().zip(then);
            now.len() == then.len() && pairs.all(|(now, then)| holds_all_of(now, then))
        }
        _ => now == then,
    }
}

fn write_fixture(folder: &Path, name: &str) {
    let server = Server::start();
    fill(&server);

    let database = folder.join(format!("{name}.db"));
    server
        .installation
        .run(&["backup", database.to_str().unwrap()]);

    let record = json!({"key": server.key, "shown": everything(&server)});
    std::fs::write(folder.join(format!("{name}.json")), record.to_string()).unwrap();
}

fn serve_copy_of(database: &Path) -> Server {
    let installation = Installation::on_sqlite();
    std::fs::copy(database, installation.path("sluicegate.db")).unwrap();

    // Old jobs are cleared out and old spam is no longer matched, so both are made young again.
    let now = sluicegate_store::Timestamp::now().millis();
    installation.run_sql(&format!(
        "UPDATE jobs SET run_at = {now}; \
         UPDATE submissions SET labelled_at = {now} WHERE label IS NOT NULL"
    ));
    installation.serve(&[])
}

/// Each fixture is a database that a release wrote, with what its API showed. They are never
/// rewritten: run this test with `NEW_FIXTURE=NAME` to add one.
#[test]
fn every_released_database_opens_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    if let Ok(name) = std::env::var("NEW_FIXTURE") {
        write_fixture(&folder, &name);
    }

    let databases: Vec<PathBuf> = std::fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|file| file.extension().is_some_and(|ending| ending == "db"))
        .collect();
    assert!(!databases.is_empty(), "{folder:?} has no databases");

    for database in databases {
        let record = std::fs::read(database.with_extension("json")).unwrap();
        let record: Value = serde_json::from_slice(&record).unwrap();
        let server = serve_copy_of(&database);
        let client = server.with_key(text_of(&record["key"]));

        let now = everything(&client);
        let then = &record["shown"];
        assert!(
            holds_all_of(&now, then),
            "{database:?}\nnow:  {now}\nthen: {then}"
        );
        assert_still_taught(&client);
    }
}
