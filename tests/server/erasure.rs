//! Personal data is erased on request, and when it has been kept long enough.

use serde_json::{Value, json};
use sluicegate_app::moderation;
use sluicegate_store::Timestamp;

use crate::harness::*;
use crate::mock::{Answer, Mock};

/// A submission made of words that nothing else in a database could contain.
fn personal(author: &str, email: &str) -> Value {
    json!({
        "content": "Zebrafinch aviary quokkatext at https://narwhalsite.example.com",
        "author": {"id": author, "name": "Wombatname", "email": email},
        "context": {"ip": "198.51.100.77", "user_agent": "Ocelotbrowser"},
        "fields": {"note": "lemurfield"},
        "external_id": "kept-id",
    })
}

const PERSONAL_WORDS: [&str; 12] = [
    "quokkatext",
    "narwhalsite",
    "wombatname",
    "tapirmail",
    "gibbonid",
    "198.51.100.77",
    "ocelotbrowser",
    "lemurfield",
    "marmosetedit",
    "okapireason",
    "ibexdetails",
    "203.0.113.99",
];

fn personal_words_in(installation: &Installation) -> Vec<&'static str> {
    let dump = installation
        .with_app(async |app| app.store().dump(&installation.0.location).await.unwrap())
        .to_lowercase();

    PERSONAL_WORDS
        .into_iter()
        .filter(|word| dump.contains(word))
        .collect()
}

#[test]
fn after_an_erasure_nothing_personal_is_anywhere_in_the_database() {
    // A receiver that fails and a digest that is not due keep their messages in the database.
    let server = Server::start();
    let receiver = Mock::start();
    receiver.answer("/", Answer::status(503));
    server.configure(json!({
        "webhooks": [{"url": receiver.url}],
        "alerts": {"url": receiver.url, "digest_seconds": 86_400},
    }));

    let email = "tapirmail@bakery.example";
    let edited_text = "Marmosetedit aviary feeders and perches, casino";
    let report = json!({
        "reason": "okapireason",
        "details": "ibexdetails",
        "reporter": {"ip": "203.0.113.99"},
    });
    let decision = json!({"action": "spam", "reason": "Wombatname again"});
    let item = server.submit(personal("gibbonid", email));
    server.edit(&item, json!({"content": edited_text})).ok();
    server.report(&item, report).ok();
    server.try_decide(&item, decision).ok();
    server.add_list_entry(json!({"list": "deny", "type": "email", "value": email}));
    assert_eq!(personal_words_in(&server.installation), PERSONAL_WORDS);

    let tombstone = server.decide(&item, "erase");
    assert_empty(&personal_words_in(&server.installation));
    assert_eq!(tombstone["status"], "erased");
    assert_eq!(tombstone["external_id"], "kept-id");
    assert_eq!(tombstone["content"], Value::Null);

    let history = server.history(&item);
    let last_two = ["spam".to_owned(), "erase".to_owned()];
    assert!(history.ends_with(&last_two), "{history:?}");

    // What was learned from it and what was indexed are gone too.
    let again = server.check(edited_text);
    assert_not_fired(&again, "campaign.known_spam");
    assert_not_fired(&again, "model.learned");
    assert_empty(&server.list("/v1/submissions?q=aviary"));
}

#[test]
fn a_person_is_exported_and_erased_whole_unless_under_legal_hold() {
    let server = Server::start();
    let held = server.submit_and_decide(personal("u1", "Jo.B@gmail.com"), "escalate");

    // Only an earlier revision says that this one is theirs.
    let edited = server.submit(personal("", "job+news@gmail.com"));
    let changes = json!({"author": {"email": "new@bakery.example"}});
    server.edit(&edited, changes).ok();

    // This one is somebody else's, but the report about it is theirs.
    let other = server.submit(personal("u2", "someone@bakery.example"));
    let report = json!({"reason": "rude", "details": "mine", "reporter": {"id": "u1"}});
    server.report(&other, report).ok();

    let export = || {
        let person = json!({"author_id": "u1", "email": "job@gmail.com"});
        server.post("/v1/people/export", person).ok()
    };
    let erase = || {
        let request = json!({"author_id": "u1", "email": "job@gmail.com", "reason": "asked"});
        server.post("/v1/people/erase", request)
    };

    assert_eq!(erase().status, 409);
    assert_eq!(array_of(&export()["submissions"]).len(), 2);
    assert_eq!(export()["reports"][0]["details"], "mine");

    server.decide(&held, "reinstate");
    assert_eq!(erase().ok()["erased"], 2);
    assert_eq!(export(), json!({"submissions": [], "reports": []}));
    assert_eq!(server.read(&other)["author"]["id"], "u2");
}

/// An item's status, and whether it still has its IP address.
fn what_is_left(item: &Value) -> String {
    let status = text_of(&item["status"]);
    if item["context"]["ip"].is_string() {
        format!("{status}, IP")
    } else {
        format!("{status}, no IP")
    }
}

#[test]
fn retention_drops_addresses_and_old_spam_only_when_set_and_never_under_hold() {
    let server = Server::start();
    let [kept, spam, rejected, held] =
        [1, 2, 3, 4].map(|n| server.submit(from_address(HONEST, &format!("192.0.2.{n}"))));
    server.decide(&spam, "spam");
    server.decide(&rejected, "reject");
    server.decide(&held, "spam");
    server.decide(&held, "escalate");
    server.add_list_entry(json!({"list": "deny", "type": "address", "value": "192.0.2.2"}));
    let after_days = |days| {
        server.installation.with_app(async |app| {
            moderation::apply_retention(&app, Timestamp::now().add_days(days))
                .await
                .unwrap()
        });
        [&kept, &spam, &rejected, &held].map(|item| what_is_left(&server.read(item)))
    };

    let untouched = [
        "approved, IP",
        "rejected, IP",
        "rejected, IP",
        "escalated, IP",
    ];
    assert_eq!(after_days(999), untouched);

    server.configure(json!({"retention": {"address_days": 7, "spam_days": 30}}));
    assert_eq!(after_days(6), untouched);

    server.configure(json!({"retention": {"spam_days": 30}}));
    let without_spam = [
        "approved, IP",
        "erased, no IP",
        "rejected, IP",
        "escalated, IP",
    ];
    assert_eq!(after_days(31), without_spam);
    assert_eq!(server.list("/v1/lists").len(), 1);

    server.configure(json!({"retention": {"address_days": 7}}));
    let without_ips = [
        "approved, no IP",
        "erased, no IP",
        "rejected, no IP",
        "escalated, IP",
    ];
    assert_eq!(after_days(8), without_ips);
}
