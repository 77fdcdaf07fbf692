//! The command line.

use serde_json::{Value, json};

use crate::harness::*;

/// Runs `check` with no installation at all.
fn check(arguments: &[&str]) -> std::process::Output {
    sluicegate().arg("check").args(arguments).output().unwrap()
}

#[test]
fn check_explains_to_a_person_and_sends_no_escape_to_the_terminal() {
    let text = stdout(check(&[DOUBTFUL, "--name", "\u{1b}[2J www.x.example.com"]));

    assert_contains(&text, "content.spam_phrase");
    assert_contains(&text, "\"work from home\"");
    assert!(!text.contains('\u{1b}'), "{text:?}");
}

#[test]
fn check_explains_in_json() {
    let arguments = ["Test Company", "--kind", "organization", "--format", "json"];

    let verdict: Value = serde_json::from_str(&stdout(check(&arguments))).unwrap();

    assert_fired(&verdict, "name.placeholder");
}

#[test]
fn check_refuses_a_blank_text() {
    assert_contains(&failure(check(&[" "])), "nothing to judge");
}

#[test]
fn scan_keeps_the_order_and_goes_on_past_bad_rows() {
    let mut rows: Vec<String> = (1..=2500)
        .map(|row| json!({"content": "hi", "id": row}).to_string())
        .collect();
    rows[0] = "{broken".to_owned();
    rows[1999] = r#"{"content": "hi", "kind": "poem"}"#.to_owned();
    let scratch = Installation::on_sqlite();
    let file = scratch.write("in.jsonl", rows.join("\n"));

    let mut scan = scratch.command(&["scan", &file, "--format", "jsonl"]);
    let output = scan.output().unwrap();

    let verdicts: Vec<Value> = output
        .stdout
        .split(|&byte| byte == b'\n')
        .filter_map(|line| serde_json::from_slice(line).ok())
        .collect();
    let good_rows: Vec<String> = (2..=2500)
        .filter(|&row| row != 2000)
        .map(|row: i32| row.to_string())
        .collect();
    assert_eq!(column(&verdicts, "external_id"), good_rows);

    let errors = failure(output);
    assert_contains(&errors, "row 1: it is not valid JSON");
    assert_contains(&errors, "row 2000: kind");
}

/// Two honest rows, one of blatant spam, and two of spam that only learning can catch.
fn write_labelled_rows(scratch: &Installation) -> String {
    let quiet = "Our neighbour got his garage door springs replaced by the crew from Halvorsen";
    let rows =
        format!("text,spam\n{HONEST},0\nThanks,0\n{BLATANT},1\n{quiet},1\n{quiet} today,1\n");
    scratch.write("in.csv", rows)
}

fn eval_as_json(scratch: &Installation, options: &[&str]) -> Value {
    let file = write_labelled_rows(scratch);
    let arguments = [&["eval", &file, "--format", "json"], options].concat();
    serde_json::from_str(&scratch.run(&arguments)).unwrap()
}

#[test]
fn eval_counts_what_is_caught_and_held_and_draws_a_chart() {
    let scratch = Installation::on_sqlite();
    let chart = scratch.path("chart.svg");

    let report = eval_as_json(&scratch, &["--chart", &chart]);

    assert_eq!(report["spam_caught"]["count"], 1);
    assert_eq!(report["spam_blocked"]["count"], 1);
    assert_eq!(report["honest_held"]["count"], 0);
    assert_eq!(report["honest_held"]["of"], 2);
    assert_eq!(array_of(&report["worst_missed"]).len(), 2);

    let known_domain = signal(&report, "link.known_spam_domain").unwrap();
    assert_eq!(known_domain["spam"], 1);

    let drawn = std::fs::read_to_string(chart).unwrap();
    assert_contains(&drawn, "33.3% caught, 0.0% held");
}

#[test]
fn eval_catches_more_when_it_learns_and_keeps_none_of_it() {
    let scratch = Installation::on_sqlite();

    let learning = eval_as_json(&scratch, &["--learn"]);
    assert_eq!(learning["spam_caught"]["count"], 2);

    let afterwards = scratch.run(&["eval", &write_labelled_rows(&scratch)]);
    assert_contains(&afterwards, "33.3% (6.1-79.2)");
}

#[test]
fn eval_with_the_queue_habit_learns_only_after_every_twenty_rows() {
    let scratch = Installation::on_sqlite();
    let quiet = "Our neighbour got his garage door springs replaced by the crew from Halvorsen,1\n";
    let file = scratch.write("in.csv", format!("text,spam\n{}", quiet.repeat(25)));

    let report = scratch.run(&["eval", "--learn=queue", &file, "--format", "json"]);

    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(report["spam_caught"]["count"], 5);
}

#[test]
fn eval_names_the_row_with_an_unknown_label() {
    let scratch = Installation::on_sqlite();
    let file = scratch.write("bad.csv", "text,label\na,spam\nb,maybe\n");

    let errors = scratch.run_failing(&["eval", &file]);

    assert_contains(&errors, "row 2 (line 3): the label \"maybe\"");
}

/// Rows in which teapots are spam.
fn write_training_rows(scratch: &Installation) -> String {
    let rows: String = (0..30)
        .map(|n| format!("teapot w{n} teapots,spam\ncompiler w{n} linker,ham\n"))
        .collect();
    scratch.write("in.csv", format!("text,label\n{rows}"))
}

#[test]
fn a_trained_model_can_be_used() {
    let scratch = Installation::on_sqlite();
    let model = scratch.path("model.bin");

    scratch.run(&["train", &write_training_rows(&scratch), "--output", &model]);

    let without_model = scratch.run(&["check", "teapot w3 teapots"]);
    let with_model = scratch.run(&["check", "teapot w3 teapots", "--model", &model]);
    assert_starts_with(&without_model, "allow");
    assert_starts_with(&with_model, "review");
}

#[test]
fn a_file_that_is_not_a_model_is_refused() {
    let scratch = Installation::on_sqlite();
    let rows = write_training_rows(&scratch);

    let errors = scratch.run_failing(&["check", "x", "--model", &rows]);

    assert_contains(&errors, "not a Sluicegate model");
}

/// Some of these cells would be formulas to a spreadsheet, and the last two rows are the same.
const HISTORY: &str = "comment,author,date,label\n\
    Our neighbour got his garage door springs replaced by Halvorsen,\
    =cmd|x,2024-02-01 10:00:00,spam\n\
    \"-1, \"\"no\"\"\nsecond line\",@jo,2024-02-02,ham\n\
    undecided,,,\n\
    undecided,,,\n";

#[test]
fn an_import_trains_a_running_site_once() {
    let server = Server::start();
    let installation = &server.installation;
    let history = installation.write("history.csv", HISTORY);

    let first = installation.run(&["import", &history]);
    assert_starts_with(&first, "Added 1 spam, 1 honest and 2 unlabelled; 0 already");

    let second = installation.run(&["import", &history]);
    assert_starts_with(
        &second,
        "Added 0 spam, 0 honest and 0 unlabelled; 4 already",
    );

    let similar = "Our neighbour had his garage door springs replaced by Halvorsen";
    eventually(|| fired(&server.check(similar), "model.learned"));
}

/// Every item, with only the fields that must survive an export and an import.
fn portable_items(installation: &Installation) -> Vec<[Value; 8]> {
    let fields = [
        "kind",
        "title",
        "content",
        "author",
        "fields",
        "label",
        "status",
        "created_at",
    ];

    let items = installation.export();
    items
        .iter()
        .map(|item| fields.map(|name| item[name].clone()))
        .collect()
}

#[test]
fn an_export_comes_back_whole() {
    let server = Server::start();
    let installation = &server.installation;
    installation.run(&["import", &installation.write("history.csv", HISTORY)]);
    let listing = server.submit(json!({
        "kind": "listing",
        "title": "Bakery",
        "external_id": "b1",
        "fields": {"town": "Leith"},
    }));
    server.decide(&listing, "approve");
    server.decide(&listing, "escalate");

    for format in ["csv", "jsonl"] {
        let exported = installation.run(&["export", "--format", format]);

        // A leading apostrophe keeps a spreadsheet from running the cell. Only CSV needs it.
        for escaped in ["\"'=cmd|x\"", "\"'@jo\""] {
            let is_there = exported.contains(escaped);
            assert_eq!(is_there, format == "csv", "{escaped} in:\n{exported}");
        }

        let file = installation.write(&format!("export.{format}"), exported);
        let fresh = Installation::on_sqlite();
        fresh.run(&["import", &file]);
        assert_eq!(
            portable_items(&fresh),
            portable_items(installation),
            "{format}"
        );

        let imported_again = installation.run(&["import", &file]);
        assert_contains(&imported_again, "5 already there");
    }
}

#[test]
fn flags_beat_variables_which_beat_the_file_and_a_password_is_masked() {
    let scratch = Installation::on_sqlite();
    let settings = "listen = '127.0.0.1:1'\n\
                    log = 'warn'\n\
                    prefix = '/a'\n\
                    redis_url = 'redis://u:hunter2@127.0.0.1'";
    let file = scratch.write("s.toml", settings);
    let mut command = scratch.command(&["config", "--config", &file, "--prefix", "/c"]);
    command.envs([("SLUICEGATE_PREFIX", "/b"), ("SLUICEGATE_LOG", "debug")]);

    let shown = stdout(command.output().unwrap());

    assert_contains(&shown, "listen = \"127.0.0.1:1\"");
    assert_contains(&shown, "log = \"debug\"");
    assert_contains(&shown, "prefix = \"/c\"");
    assert_contains(&shown, "u:***@");
}

#[test]
fn a_typo_in_a_variable_or_in_the_file_is_named() {
    let scratch = Installation::on_sqlite();

    let mut command = scratch.command(&["config"]);
    command.env("SLUICEGATE_LISTN", "x");
    let errors = failure(command.output().unwrap());
    assert_contains(&errors, "SLUICEGATE_LISTN");

    let file = scratch.write("t.toml", "lissten = 'x'");
    let errors = scratch.run_failing(&["config", "--config", &file]);
    assert_contains(&errors, "lissten");
}

#[test]
fn a_data_folder_beside_a_database_url_is_said_to_be_unused() {
    let scratch = Installation::on_sqlite();
    let url = "postgres://127.0.0.1/x";
    let mut command = scratch.command(&["config", "--data", "x", "--database-url", url]);

    let output = command.output().unwrap();

    let errors = String::from_utf8_lossy(&output.stderr);
    assert_contains(&errors, "--data is not used");
}

#[test]
fn commands_that_only_read_create_no_database() {
    let scratch = Installation::on_sqlite();
    scratch.run(&["config"]);

    let errors = scratch.run_failing(&["key", "list"]);

    assert_contains(&errors, "there is no database");
}

#[test]
fn the_first_start_shows_its_secrets_once_and_the_demo_fills_an_empty_site() {
    let installation = Installation::new();
    let key = installation.run(&["key", "create", "--role", "moderate"]);
    assert_eq!(key.lines().count(), 1, "{key}");

    let server = installation.serve(&["--demo"]);
    let stats = server.with_key(&key).get("/v1/stats");
    let statuses = &stats["statuses"];
    for status in ["flagged", "pending", "suspended", "blocked"] {
        assert!(statuses[status].as_i64() > Some(0), "{status}: {statuses}");
    }

    assert_ne!(server.password, "");
    assert_eq!(server.restart().password, "");
}

#[test]
fn completions_offer_the_flags() {
    let script = Installation::new().run(&["completions", "bash"]);

    assert_contains(&script, "--database-url");
}
