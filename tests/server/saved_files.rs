//! What real programs save and real callers send is read, or refused with its cause.

use serde_json::{Value, json};

use crate::harness::*;

fn imported(name: &str, flags: &[&str]) -> Vec<Value> {
    let installation = Installation::on_sqlite();
    installation.run(&[&["import", &sample(name)], flags].concat());
    installation.export()
}

#[test]
fn a_file_whose_text_is_not_found_is_refused_and_nothing_is_stored() {
    let cases: [(&str, &[&str], &str); 8] = [
        ("wp_comments-no-header.csv", &[], "add a header"),
        (
            "data-row-as-header.csv",
            &[],
            r#""Nom", "Commentaire", "Type""#,
        ),
        (
            "column-typo.jsonl",
            &["--column", "Blurp"],
            r#"no key called "Blurp""#,
        ),
        ("column-typo.jsonl", &[], r#"not read: "Blurb""#),
        ("commento-shape.json", &[], r#"not read: "markdown""#),
        ("257-columns.xlsx", &[], "256"),
        ("zipped.csv.zip", &[], "unzip it first"),
        ("airtable-status.csv", &[], "--ignore"),
    ];
    let installation = Installation::on_sqlite();
    for (name, flags, cause) in cases {
        let errors = installation.run_failing(&[&["import", &sample(name)], flags].concat());
        assert_contains(&errors, cause);
    }

    let written = [
        ("a.csv", "Name,Blurb\nAnn,Hello\n", r#"not read: "Blurb""#),
        ("a.csv", "text,date\nHello,01/02/2026\n", "--date-order"),
        (
            "a.sql",
            "-- dump\nINSERT INTO a VALUES (1,'comment');",
            "SQL dump",
        ),
        ("a.xml", "<rss><channel><item/></channel></rss>", "RSS feed"),
        ("empty.csv", "", "it is empty"),
    ];
    for (name, text, cause) in written {
        let errors = installation.run_failing(&["import", &installation.write(name, text)]);
        assert_contains(&errors, cause);
    }
    assert_empty(&installation.export());
}

#[test]
fn every_row_is_read_with_its_text() {
    let cases: [(&str, &[&str], usize); 13] = [
        ("google-forms.csv", &[], 2),
        ("feedback-column.csv", &[], 1),
        ("flamingo.csv", &[], 2),
        ("formspree.json", &[], 1),
        ("airtable-status.csv", &["--ignore", "status"], 2),
        ("data-row-as-header.csv", &["--column", "Commentaire"], 3),
        ("column-typo.jsonl", &["--column", "Blurb"], 1),
        ("nested-user.jsonl", &[], 1),
        ("first-row-has-list.jsonl", &[], 2),
        ("lone-surrogate.json", &[], 1),
        ("numbers.json", &[], 1),
        ("wp-php-warning.xml", &[], 4),
        ("wp-one-bad-byte.xml", &[], 4),
    ];

    for (name, flags, rows) in cases {
        let mut texts = column(&imported(name, flags), "content");
        texts.retain(|text| !text.is_empty());
        assert_eq!(texts.len(), rows, "{name}");
    }
}

#[test]
fn a_row_without_text_is_no_fault_where_others_have_one() {
    let installation = Installation::on_sqlite();
    let rows = r#"{"rows": [{"title": "A", "note": "seen twice"}, {"text": "B"}], "tags": ["x"]}"#;

    installation.run(&["import", &installation.write("a.json", rows)]);

    assert_eq!(installation.export().len(), 2);

    let odd_one_out = r#"[{"text": "C"}, {"author": "Bob", "blurb": "Click here"}]"#;
    let errors = installation.run_failing(&["scan", &installation.write("b.json", odd_one_out)]);
    assert_contains(&errors, "row 2");
}

#[test]
fn dates_are_read_as_they_were_meant() {
    let from_forms = column(&imported("google-forms.csv", &[]), "created_at");
    assert_eq!(
        from_forms,
        ["2024-03-05T08:15:00.000Z", "2024-03-14T22:00:00.000Z"]
    );

    let dates = column(&imported("dates.csv", &[]), "created_at");
    let on_that_day = dates.iter().filter(|date| date.starts_with("2024-03-05"));
    assert_eq!((dates.len(), on_that_day.count()), (11, 10));
}

#[test]
fn what_stands_for_nothing_is_left_out_and_quotes_are_undone() {
    for item in imported("addresses.csv", &[]) {
        assert_eq!(item["context"]["ip"], Value::Null);
    }

    let without_nulls = imported("sql-nulls.csv", &[]);
    assert_eq!(without_nulls[0]["author"], json!({"name": "Ann"}));
    assert_eq!(without_nulls[1]["author"], json!({"name": "Bob"}));

    let quoted = &imported("backslash-quotes.csv", &[])[0];
    assert_eq!(quoted["external_id"], "1");
    assert_eq!(quoted["content"], r#"He said "hi" to me"#);
}

#[test]
fn one_stray_byte_is_reported_and_garbles_nothing() {
    let installation = Installation::on_sqlite();

    let errors = installation.run_failing(&["import", &sample("one-stray-byte.csv")]);

    assert_contains(&errors, "row 1 (line 2): it is not valid UTF-8");
}

#[test]
fn an_export_is_found_after_a_stray_character() {
    let installation = Installation::on_sqlite();
    let export = std::fs::read_to_string(sample("wp-first.xml")).unwrap();

    installation.run(&["import", &installation.write("a", format!("`{export}"))]);

    assert_eq!(installation.export().len(), 4);
}

#[test]
fn the_api_takes_what_ordinary_callers_send() {
    let server = Server::start();
    let submit = |name| {
        let body = std::fs::read(sample(name)).unwrap();
        server.send("POST", "/v1/submissions", &[], body).ok()
    };

    assert_eq!(
        submit("lone-surrogate.json")["content"],
        "Great post \u{fffd}"
    );
    assert_eq!(submit("php-empty-array.json")["content"], "Thanks");
    assert_eq!(
        submit("address-with-port.json")["context"]["ip"],
        "203.0.113.7"
    );

    let item = submit("numbers.json");
    let fields = json!({"rating": "5", "newsletter": "true", "topics": "a, b"});
    assert_eq!(item["fields"], fields);
    assert_eq!(item["author"]["id"], "42");
    assert_eq!(item["external_id"], "7");

    let changes = json!({"title": 1984, "author": [], "fields": {"rating": 4.5}});
    let edited = server.edit(&item, changes).ok();
    assert_eq!(edited["title"], "1984");
    assert_eq!(edited["fields"], json!({"rating": "4.5"}));

    let report = json!({"reason": "rude", "reporter": {"id": 42, "ip": "[2001:db8::1]:80"}});
    server.report(&item, report).ok();
    assert_eq!(server.list(&at(&item, "/reports"))[0]["reporter"], "id:42");
}

#[test]
fn a_body_that_is_not_json_is_told_what_it_is() {
    let server = Server::start();
    let bodies: [(&[u8], &str); 4] = [
        (b"\x1f\x8b\x08", "not compressed"),
        (b"{\0}\0", "UTF-16"),
        (b"content=Hello", "URL-encoded"),
        (b"{\"content\": \"caf\xe9\"}", "another encoding"),
    ];

    for (body, cause) in bodies {
        let reply = server.send("POST", "/v1/check", &[], body);
        assert_eq!(reply.status, 400);
        assert_contains(&reply.text, cause);
    }
}
