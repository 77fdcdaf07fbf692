//! Undo gives back just what a decision took, and retention and erasure take just what they should.

use serde_json::{Value, json};
use sluicegate_app::moderation;
use sluicegate_store::Timestamp;

use crate::harness::*;

fn by(author: &str, content: &str) -> Value {
    json!({"content": content, "author": {"id": author, "email": format!("{author}@a.example")}})
}

/// What the records of an author's id and mail address say about them.
fn record_of(server: &Server, author: &str) -> Vec<String> {
    let verdict = server.check(by(author, "Hello there"));
    let ids = ["reputation.trusted_author", "reputation.spam_email"];
    let signals: Vec<Value> = ids
        .iter()
        .filter_map(|id| signal(&verdict, id))
        .cloned()
        .collect();
    column(&signals, "evidence")
}

fn apply_retention(server: &Server, days_from_now: i64) {
    let then = Timestamp::now().add_days(days_from_now);
    server
        .installation
        .with_app(async |app| moderation::apply_retention(&app, then).await.unwrap());
}

fn import(server: &Server, rows: &[Value]) -> Vec<Value> {
    let file = server
        .installation
        .write("rows.json", json!(rows).to_string());
    server.installation.run(&["import", &file]);
    server.list("/v1/submissions?order=oldest")
}

#[test]
fn labels_past_the_bounds_of_a_score_are_undone_to_nothing() {
    let server = Server::start();
    for action in ["spam", "approve"] {
        let decide = |n| server.submit_and_decide(by("ann", &format!("Remark {n}")), action);
        let items: Vec<Value> = (0..12).map(decide).collect();
        assert_eq!(record_of(&server, "ann").len(), 1);

        for item in &items {
            server.decide(item, "undo");
        }
        assert_empty(&record_of(&server, "ann"));
    }
}

#[test]
fn a_label_that_earned_nothing_gives_nothing_back() {
    let server = Server::start();
    let mut row = by("ann", "An old remark");
    row["label"] = json!("spam");
    let imported = &import(&server, &[row])[0];

    server.decide(imported, "approve");
    assert_eq!(record_of(&server, "ann"), ["the author stands at 10"]);

    server.decide(imported, "undo");
    assert_empty(&record_of(&server, "ann"));
}

#[test]
fn undo_brings_back_the_label_on_an_earlier_text() {
    let server = Server::start();
    let item = server.submit_and_decide(by("ann", DOUBTFUL), "approve");
    server.edit(&item, json!({"content": HONEST})).ok();
    server.decide(&item, "spam");

    server.decide(&item, "undo");

    assert_eq!(record_of(&server, "ann"), ["the author stands at 10"]);
    assert_fired(&server.check(by("ann", DOUBTFUL)), "campaign.known_honest");
}

#[test]
fn scores_that_an_earlier_release_got_wrong_are_worked_out_again() {
    let server = Server::start();
    let undone = server.submit_and_decide(by("ann", "First remark"), "approve");
    server.decide(&undone, "undo");
    let approved = server.submit_and_decide(by("bob", "Second remark"), "approve");
    server.submit_and_decide(by("bob", "Third remark"), "approve");
    server
        .installation
        .run_sql("UPDATE submissions SET status = 'rejected' WHERE seq = 3");
    server.installation.run_sql(
        "UPDATE reputations SET score = -10;
         INSERT INTO recounts (site) VALUES (1);
         UPDATE submissions
         SET labelled_at = created_at + 1,
             extras = '{\"undo\": [{\"status\": \"approved\", \"version\": 2}]}'
         WHERE label IS NOT NULL",
    );

    let server = server.restart();

    assert_empty(&record_of(&server, "ann"));
    assert_eq!(record_of(&server, "bob"), ["the author stands at 10"]);
    server.decide(&approved, "undo");
    assert_empty(&record_of(&server, "bob"));
}

#[test]
fn spam_is_kept_from_its_last_change_and_an_approved_text_for_good() {
    let server = Server::start();
    server.configure(json!({"retention": {"spam_days": 30}}));
    let old = |content| json!({"content": content, "created_at": "2020-01-01"});
    let items = import(&server, &[old("First"), old("Second"), old("Third")]);
    server.decide(&items[0], "spam");
    for item in &items[1..] {
        server.decide(item, "approve");
        assert_eq!(
            server.edit(item, json!({"content": BLATANT})).ok()["status"],
            "blocked"
        );
    }
    server.decide(&items[2], "spam");
    let statuses = || column(&server.list("/v1/submissions?order=oldest"), "status");

    apply_retention(&server, 29);
    assert_eq!(statuses(), ["rejected", "blocked", "rejected"]);

    apply_retention(&server, 31);
    assert_eq!(statuses(), ["erased", "blocked", "rejected"]);
}

#[test]
fn an_address_in_an_earlier_text_is_dropped_in_its_time() {
    let server = Server::start();
    server.configure(json!({"retention": {"address_days": 1}}));
    let item = server.submit_and_decide(from_address(HONEST, "203.0.113.77"), "approve");
    server
        .edit(&item, json!({"content": "Changed", "context": {}}))
        .ok();
    server.decide(&item, "spam");

    apply_retention(&server, 2);

    server.decide(&item, "undo");
    assert_lacks(
        &json!(server.list(&at(&item, "/revisions"))).to_string(),
        "203.0.113.77",
    );
}

#[test]
fn old_tombstones_and_changes_are_removed_when_asked() {
    let server = Server::start();
    server.configure(json!({"retention": {"history_days": 30}}));
    let erased = server.submit_and_decide("First", "erase");
    let kept = server.submit_and_decide("Second", "approve");

    apply_retention(&server, 29);
    assert_eq!(server.read(&erased)["status"], "erased");

    apply_retention(&server, 31);
    assert_eq!(server.try_get(&at(&erased, "")).status, 404);
    assert_eq!(server.get("/v1/stats")["statuses"]["erased"], 0);
    assert_eq!(server.history(&kept), ["submit", "approve"]);
    assert_eq!(column(&server.list("/v1/audit"), "action"), ["approve"]);
}

#[test]
fn erasing_a_reporter_is_audited_and_spares_a_held_items_reports() {
    let server = Server::start();
    let report = json!({"reason": "I am Ann", "details": "Evidence", "reporter": {"id": "ann"}});
    let [held, other] = ["First", "Second"].map(|text| server.submit(text));
    for item in [&held, &other] {
        server.report(item, report.clone()).ok();
    }
    server.decide(&held, "escalate");

    server
        .post("/v1/people/export", json!({"author_id": "ann"}))
        .ok();
    server
        .post(
            "/v1/people/erase",
            json!({"author_id": "ann", "reason": "asked"}),
        )
        .ok();

    let reason_on = |item| column(&server.list(&at(item, "/reports")), "reason");
    assert_eq!(reason_on(&held), ["I am Ann"]);
    assert_eq!(reason_on(&other), [""]);
    let entries = server.list("/v1/audit?subject_type=person");
    assert_eq!(column(&entries, "action"), ["erase", "export"]);
    assert_lacks(&json!(entries).to_string(), "ann");
}

#[test]
fn an_erasure_finishes_though_its_caller_hangs_up() {
    let server = Server::start();
    let rows: Vec<Value> = (0..450)
        .map(|n| by("ann", &format!("Remark {n}")))
        .collect();
    import(&server, &rows);
    let erased = || server.get("/v1/stats")["statuses"]["erased"].clone();

    let body = json!({"author_id": "ann", "reason": "asked"}).to_string();
    let connection = server.start_request("/v1/people/erase", body.len(), &body);
    eventually(|| erased() != 0);
    drop(connection);

    eventually(|| erased() == 450);
}

#[test]
fn the_sqlite_files_are_rebuilt_after_an_erasure() {
    let server = Installation::on_sqlite().serve(&[]);
    server.submit(by("ann", HONEST));

    let erasure = json!({"author_id": "ann", "reason": "asked"});
    assert_eq!(server.post("/v1/people/erase", erasure).ok()["erased"], 1);

    let installation = &server.installation;
    eventually(|| !installation.with_app(async |app| app.store().needs_rebuild().await.unwrap()));
    installation.run(&["scrub"]);
    assert_eq!(server.submit(HONEST)["status"], "approved");
}

#[test]
fn an_export_holds_nobody_elses_text_or_address() {
    let server = Server::start();
    let mut first = by("ann", "Written by the first");
    first["context"] = json!({"ip": "203.0.113.77"});
    let item = server.submit(first);
    server.edit(&item, by("bob", "Written by the second")).ok();
    let export = |id| {
        server
            .post("/v1/people/export", json!({"author_id": id}))
            .text
    };

    let (of_ann, of_bob) = (export("ann"), export("bob"));

    for part in ["ann@a.example", "by the first", "203.0.113.77"] {
        assert_contains(&of_ann, part);
        assert_lacks(&of_bob, part);
    }
    for part in ["bob@a.example", "by the second"] {
        assert_contains(&of_bob, part);
        assert_lacks(&of_ann, part);
    }
}

#[test]
fn an_edit_judges_a_honeypot_and_does_not_store_it() {
    let server = Server::start();
    server.configure(json!({"forms": {"honeypot_fields": ["fax"]}}));
    let item = server.submit(json!({"content": HONEST, "fields": {"fax": ""}}));

    let unchanged = server.edit(&item, json!({"fields": {"fax": ""}})).ok();
    assert_eq!(unchanged["version"], 1);

    let filled = server
        .edit(&item, json!({"fields": {"fax": "555-0100"}}))
        .ok();
    assert_fired(&filled, "form.honeypot");
    assert_lacks(&filled.to_string(), "555-0100");
}

#[test]
fn a_report_on_a_rejected_item_earns_its_reporter_nothing() {
    let server = Server::start();
    let report = |item: &Value| {
        server
            .report(item, json!({"reason": "x", "reporter": {"id": "troll"}}))
            .ok();
        server.list(&at(item, "/reports"))[0]["weight"].clone()
    };
    let honest = server.submit("First");
    report(&honest);
    server.decide(&honest, "approve");

    report(&server.submit_and_decide("Junk", "spam"));

    assert_eq!(report(&server.submit("Second")), 0.5);
}

#[test]
fn a_rescan_hides_nothing_that_screening_allows() {
    let server = Server::start();
    for text in ["It was useful", "I changed the port", "Which version?"] {
        server.submit_and_decide(by("ann", text), "approve");
    }
    // Without the model, this is held for a stranger and allowed for a regular.
    server.set_policy(
        json!({"weights": {"model.text": 0}, "added_phrases": ["my write-up"], "learning": false}),
    );
    let plug = "Click here for my write-up: https://bit.ly/3abc";
    assert_eq!(server.check(plug)["verdict"], "review");
    assert_eq!(server.submit(by("ann", plug))["status"], "approved");

    server.post("/v1/scans", json!({"mode": "flag"})).ok();

    eventually(|| server.list("/v1/scans")[0]["status"] == "done");
    assert_eq!(server.list("/v1/scans")[0]["matched"], 0);
}

#[test]
fn a_backup_leaves_an_earlier_releases_database_as_it_is() {
    let installation = Installation::on_sqlite();
    let released = std::fs::read(sample("../0.1.0.db")).unwrap();
    installation.write("sluicegate.db", released);
    let backup = installation.path("backup.db");

    installation.run(&["backup", &backup]);

    for file in [&backup, &installation.path("sluicegate.db")] {
        let bytes = std::fs::read(file).unwrap();
        assert_lacks(&String::from_utf8_lossy(&bytes), "recounts");
    }
    let restored = Installation::new();
    restored.run(&["restore", &backup]);
    assert_eq!(restored.export(), installation.export());
}
