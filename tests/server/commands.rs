use serde_json::{Value, json};

use crate::harness::*;

fn file(installation: &Installation, name: &str, content: impl AsRef<[u8]>) -> String {
    std::fs::write(installation.path(name), content).unwrap();
    installation.path(name)
}

#[test]
fn check_explains_to_a_person_or_in_json_and_sends_no_escape_to_the_terminal() {
    let check =
        |arguments: &[&str]| stdout(sluicegate().arg("check").args(arguments).output().unwrap());
    let text = check(&[DOUBTFUL, "--name", "\u{1b}[2J www.x.example.com"]);
    assert!(
        text.contains("content.spam_phrase")
            && text.contains("\"work from home\"")
            && !text.contains('\u{1b}'),
        "{text}"
    );
    let verdict: Value = serde_json::from_str(&check(&[
        "Test Company",
        "--kind",
        "organization",
        "--format",
        "json",
    ]))
    .unwrap();
    assert!(fired(&verdict, "name.placeholder"));
    assert!(
        failure(sluicegate().args(["check", " "]).output().unwrap()).contains("nothing to judge")
    );
}

#[test]
fn scan_keeps_the_order_and_goes_on_past_bad_rows() {
    let mut rows: Vec<String> = (1..=2500)
        .map(|row| json!({"content": "hi", "id": row}).to_string())
        .collect();
    (rows[0], rows[1999]) = (
        "{broken".to_owned(),
        r#"{"content": "hi", "kind": "poem"}"#.to_owned(),
    );
    let scratch = Installation::on_sqlite();
    let output = scratch
        .command(&[
            "scan",
            &file(&scratch, "in.jsonl", rows.join("\n")),
            "--format",
            "jsonl",
        ])
        .output()
        .unwrap();
    let verdicts: Vec<Value> = output
        .stdout
        .split(|&byte| byte == b'\n')
        .filter_map(|line| serde_json::from_slice(line).ok())
        .collect();
    assert!(
        column(&verdicts, "external_id").into_iter().eq((2..=2500)
            .filter(|&row| row != 2000)
            .map(|row: i32| row.to_string()))
    );
    let errors = failure(output);
    assert!(
        errors.contains("row 1: it is not valid JSON") && errors.contains("row 2000: kind"),
        "{errors}"
    );
}

#[test]
fn eval_measures_with_and_without_learning_and_draws_a_chart() {
    let scratch = Installation::on_sqlite();
    let quiet = "Our neighbour got his garage door springs replaced by the crew from Halvorsen";
    let labelled = file(
        &scratch,
        "in.csv",
        format!("text,spam\n{HONEST},0\nThanks,0\n{BLATANT},1\n{quiet},1\n{quiet} today,1\n"),
    );
    let eval = |extra: &[&str]| {
        serde_json::from_str::<Value>(
            &scratch.run(&[&["eval", &labelled, "--format", "json"], extra].concat()),
        )
        .unwrap()
    };
    let report = eval(&["--chart", &scratch.path("chart.svg")]);
    assert_eq!(
        json!([
            report["spam_caught"]["count"],
            report["spam_blocked"]["count"],
            report["honest_held"]["count"],
            report["honest_held"]["of"]
        ]),
        json!([1, 1, 0, 2])
    );
    assert_eq!(
        (
            report["worst_missed"].as_array().unwrap().len(),
            &signal(&report, "link.known_spam_domain").unwrap()["spam"]
        ),
        (2, &json!(1))
    );
    assert_eq!(eval(&["--learn"])["spam_caught"]["count"], 2);
    assert!(
        std::fs::read_to_string(scratch.path("chart.svg"))
            .unwrap()
            .contains("33.3% caught, 0.0% held")
    );
    assert!(
        scratch
            .run(&["eval", &labelled])
            .contains("33.3% (6.1-79.2)")
    );
    let unlabelled = file(&scratch, "bad.csv", "text,label\na,spam\nb,maybe\n");
    assert!(
        failure(scratch.command(&["eval", &unlabelled]).output().unwrap())
            .contains("row 2 (line 3): the label \"maybe\"")
    );
}

#[test]
fn a_trained_model_can_be_used() {
    let scratch = Installation::on_sqlite();
    let rows: String = (0..30)
        .map(|n| format!("teapot w{n} teapots,spam\ncompiler w{n} linker,ham\n"))
        .collect();
    scratch.run(&[
        "train",
        &file(&scratch, "in.csv", format!("text,label\n{rows}")),
        "--output",
        &scratch.path("model.bin"),
    ]);
    assert!(
        scratch
            .run(&["check", "teapot w3 teapots"])
            .starts_with("allow")
    );
    assert!(
        scratch
            .run(&[
                "check",
                "teapot w3 teapots",
                "--model",
                &scratch.path("model.bin")
            ])
            .starts_with("review")
    );
    assert!(
        failure(
            scratch
                .command(&["check", "x", "--model", &scratch.path("in.csv")])
                .output()
                .unwrap()
        )
        .contains("not a Sluicegate model")
    );
}

#[test]
fn an_import_trains_a_running_site_once_and_an_export_comes_back_whole() {
    let server = Server::start();
    let installation = &server.installation;
    let history = "comment,author,date,label\n\
        Our neighbour got his garage door springs replaced by Halvorsen,=cmd|x,2024-02-01 10:00:00,spam\n\
        \"-1, \"\"no\"\"\nsecond line\",@jo,2024-02-02,ham\nundecided,,,\nundecided,,,\n";
    let history = file(installation, "history.csv", history);
    assert!(
        installation
            .run(&["import", &history])
            .starts_with("Added 1 spam, 1 honest and 2 unlabelled; 0 already")
    );
    assert!(
        installation
            .run(&["import", &history])
            .starts_with("Added 0 spam, 0 honest and 0 unlabelled; 4 already")
    );
    eventually(|| {
        fired(
            &server.check("Our neighbour had his garage door springs replaced by Halvorsen"),
            "model.learned",
        )
    });
    let listing = server.submit(
        json!({"kind": "listing", "title": "Bakery", "external_id": "b1", "fields": {"town": "Leith"}}),
    );
    server.decide(&server.decide(&listing, "approve"), "escalate");

    let essence = |installation: &Installation| -> Vec<Value> {
        let items = installation
            .run(&["export"])
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap())
            .collect::<Vec<_>>();
        items
            .iter()
            .map(|item| {
                json!(
                    ([
                        "kind",
                        "title",
                        "content",
                        "author",
                        "fields",
                        "label",
                        "status",
                        "created_at"
                    ]
                    .map(|name| &item[name]))
                )
            })
            .collect()
    };
    for format in ["csv", "jsonl"] {
        let exported = installation.run(&["export", "--format", format]);
        assert_eq!(
            exported.contains("\"'=cmd|x\"") && exported.contains("\"'@jo\""),
            format == "csv"
        );
        let (exported, fresh) = (
            file(installation, &format!("export.{format}"), exported),
            Installation::on_sqlite(),
        );
        fresh.run(&["import", &exported]);
        assert_eq!(essence(&fresh), essence(installation));
        assert!(
            installation
                .run(&["import", &exported])
                .contains("5 already there")
        );
    }
}

#[test]
fn flags_beat_variables_which_beat_the_file_and_a_typo_is_named() {
    let scratch = Installation::on_sqlite();
    let settings = file(
        &scratch,
        "s.toml",
        "listen = '127.0.0.1:1'\nlog = 'warn'\nprefix = '/a'\nredis_url = 'redis://u:hunter2@127.0.0.1'",
    );
    let mut command = scratch.command(&["config", "--config", &settings, "--prefix", "/c"]);
    let shown = stdout(
        command
            .envs([("SLUICEGATE_PREFIX", "/b"), ("SLUICEGATE_LOG", "debug")])
            .output()
            .unwrap(),
    );
    assert!(
        [
            "listen = \"127.0.0.1:1\"",
            "log = \"debug\"",
            "prefix = \"/c\"",
            "u:***@"
        ]
        .iter()
        .all(|line| shown.contains(line)),
        "{shown}"
    );
    assert!(
        failure(
            scratch
                .command(&["config"])
                .env("SLUICEGATE_LISTN", "x")
                .output()
                .unwrap()
        )
        .contains("SLUICEGATE_LISTN")
    );
    assert!(
        failure(
            scratch
                .command(&[
                    "config",
                    "--config",
                    &file(&scratch, "t.toml", "lissten = 'x'")
                ])
                .output()
                .unwrap()
        )
        .contains("lissten")
    );
    let both = scratch
        .command(&[
            "config",
            "--data",
            "x",
            "--database-url",
            "postgres://127.0.0.1/x",
        ])
        .output();
    assert!(String::from_utf8_lossy(&both.unwrap().stderr).contains("--data is not used"));
    assert!(
        failure(scratch.command(&["key", "list"]).output().unwrap())
            .contains("there is no database")
    );
}

#[test]
fn the_first_start_shows_its_secrets_once_and_the_demo_fills_an_empty_site() {
    let installation = Installation::new();
    let key = installation.run(&["key", "create", "--role", "moderate"]);
    assert_eq!(key.lines().count(), 1);
    let server = installation.serve(&["--demo"]);
    let statuses = server.with_key(&key).get("/v1/stats")["statuses"].clone();
    assert!(
        ["flagged", "pending", "suspended", "blocked"]
            .iter()
            .all(|status| statuses[status].as_i64() > Some(0)),
        "{statuses}"
    );
    assert!(!server.password.is_empty() && server.restart().password.is_empty());
    assert!(
        installation
            .run(&["completions", "bash"])
            .contains("--database-url")
    );
}
