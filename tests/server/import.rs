//! Importing again corrects, and does not double.

use serde_json::{Value, json};

use crate::harness::*;

fn import(installation: &Installation, csv: &str, flags: &[&str]) -> String {
    let file = installation.write("rows.csv", csv);
    installation.run(&[&["import", &file], flags].concat())
}

#[test]
fn a_later_export_of_the_same_blog_corrects_its_items() {
    let installation = Installation::new();
    installation.run(&["import", &sample("wp-first.xml")]);
    let first_page = installation.export()[0]["context"]["page"].clone();

    installation.run(&["import", &sample("wp-again-new-permalinks.xml")]);
    assert_ne!(installation.export()[0]["context"]["page"], first_page);

    let summary = installation.run(&["import", &sample("wp-again-now-spam.xml")]);
    assert_contains(&summary, "Corrected from an earlier import: 4.");
    let items = installation.export();
    assert_eq!(items.len(), 4);
    assert_eq!(items[0]["label"], "spam");
    assert_eq!(items[0]["status"], "rejected");

    let summary = installation.run(&["import", &sample("wp-again-now-spam.xml")]);
    assert_contains(&summary, "4 already there");
}

#[test]
fn a_repeat_with_a_label_or_another_column_teaches_and_adds_nothing() {
    let server = Server::start();
    let installation = &server.installation;
    let text = "Halvorsen replaced our garage door springs within one afternoon";
    let csv = format!("text,Who\n{text},Ann\n{text},Bob\n");
    import(installation, &csv, &[]);

    import(
        installation,
        &csv,
        &["--label", "spam", "--column", "author.name=Who"],
    );

    let items = installation.export();
    assert_eq!(column(&items, "label"), ["spam", "spam"]);
    assert_ne!(items[0]["author"], items[1]["author"]);
    eventually(|| fired(&server.check(text), "campaign.known_spam"));
}

#[test]
fn a_row_that_was_stored_without_its_text_gets_it() {
    let installation = Installation::new();
    let csv = "id,name,Blurb\n1,Ann,Hello there\n";
    import(&installation, csv, &["--ignore", "Blurb"]);

    import(&installation, csv, &["--column", "Blurb"]);

    assert_eq!(column(&installation.export(), "content"), ["Hello there"]);
}

#[test]
fn an_id_alone_makes_no_two_rows_the_same() {
    let installation = Installation::new();
    import(&installation, "id,name,text\n1,Ann,On one blog\n", &[]);

    import(
        &installation,
        "id,name,text\n1,Ann,On another\n1,Bob,On one blog\n",
        &[],
    );

    assert_eq!(installation.export().len(), 3);

    for text in ["From one form", "From another"] {
        import(
            &installation,
            &format!("id,text,date\n2,{text},2023-05-05\n"),
            &[],
        );
    }
    assert_eq!(installation.export().len(), 5);
}

#[test]
fn what_was_screened_decided_or_erased_here_stays_as_it_is() {
    let server = Server::start();
    let installation = &server.installation;
    let csv = "id,text,date\n1,First remark,2024-03-05\n2,Second remark,2024-03-06\n";
    import(installation, csv, &[]);
    let items: Vec<Value> = installation.export();
    server.decide(&items[0], "approve");
    server.decide(&items[1], "erase");
    server.submit(json!({"content": "Third remark", "external_id": "3"}));

    let again = format!("{csv}3,Third remark,2024-03-07\n").replace("Second", "Changed");
    let summary = import(installation, &again, &["--label", "spam"]);

    assert_contains(&summary, "3 already there");
    assert_contains(&summary, "decided on here: 2.");
    assert_eq!(
        column(&installation.export(), "status"),
        ["approved", "approved"]
    );
}

#[test]
fn the_user_who_is_nobody_is_taken_off_an_earlier_import() {
    let installation = Installation::new();
    import(&installation, "id,user_id,text\n1,0,Hello\n", &[]);

    import(
        &installation,
        "id,user_id,text,comment_approved\n1,0,Hello,1\n",
        &[],
    );

    assert_eq!(installation.export()[0]["author"]["id"], Value::Null);
}
