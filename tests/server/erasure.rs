use serde_json::{Value, json};
use sluicegate_store::Timestamp;

use crate::harness::*;
use crate::mock::{Answer, Mock};

fn personal(author: &str, email: &str) -> Value {
    json!({
        "content": "Zebrafinch aviary quokkatext at https://narwhalsite.example.com",
        "author": {"id": author, "name": "Wombatname", "email": email},
        "context": {"ip": "198.51.100.77", "user_agent": "Ocelotbrowser"},
        "fields": {"note": "lemurfield"},
        "external_id": "kept-id",
    })
}

#[test]
fn after_an_erasure_nothing_personal_is_anywhere_in_the_database() {
    let (server, receiver) = (Server::start(), Mock::start());
    receiver.answer("/", Answer::Text(503, String::new()));
    server.configure(json!({"webhooks": [{"url": receiver.url}], "alerts": {"url": receiver.url, "digest_seconds": 86_400}}));
    let item = server.submit(personal("gibbonid", "tapirmail@bakery.example"));
    server
        .call(
            "PATCH",
            &at(&item, ""),
            json!({"content": "Marmosetedit aviary feeders and perches, casino"}),
        )
        .ok();
    server
        .post(
            &at(&item, "/reports"),
            json!({"reason": "okapireason", "details": "ibexdetails", "reporter": {"ip": "203.0.113.99"}}),
        )
        .ok();
    server
        .post(
            &at(&item, "/decisions"),
            json!({"action": "spam", "reason": "Wombatname again"}),
        )
        .ok();
    server
        .post(
            "/v1/lists",
            json!({"list": "deny", "type": "email", "value": "tapirmail@bakery.example"}),
        )
        .ok();
    let words = "quokkatext narwhalsite wombatname tapirmail gibbonid 198.51.100.77 ocelotbrowser lemurfield marmosetedit okapireason ibexdetails 203.0.113.99";
    let found = || {
        let dump = server
            .installation
            .with_app(async |app| {
                app.store()
                    .dump(&server.installation.0.location)
                    .await
                    .unwrap()
            })
            .to_lowercase();
        words
            .split(' ')
            .filter(|word| dump.contains(word))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(found(), words);

    let tombstone = server.decide(&item, "erase");
    assert_eq!(found(), "");
    assert_eq!(
        json!([
            tombstone["status"],
            tombstone["external_id"],
            tombstone["content"]
        ]),
        json!(["erased", "kept-id", null])
    );
    assert!(
        column(&server.list(&at(&item, "/audit")), "action")
            .ends_with(&["spam".to_owned(), "erase".to_owned()])
    );
    let again = server.check("Marmosetedit aviary feeders and perches, casino");
    assert!(!fired(&again, "campaign.known_spam") && !fired(&again, "model.learned"));
    assert!(server.list("/v1/submissions?q=aviary").is_empty());
}

#[test]
fn a_person_is_exported_and_erased_whole_unless_under_legal_hold() {
    let server = Server::start();
    let held = server.decide(&server.submit(personal("u1", "Jo.B@gmail.com")), "escalate");
    let edited = server.submit(personal("", "job+news@gmail.com"));
    server
        .call(
            "PATCH",
            &at(&edited, ""),
            json!({"author": {"email": "new@bakery.example"}}),
        )
        .ok();
    let other = server.submit(personal("u2", "someone@bakery.example"));
    server
        .post(
            &at(&other, "/reports"),
            json!({"reason": "rude", "details": "mine", "reporter": {"id": "u1"}}),
        )
        .ok();
    let export = || {
        server
            .post(
                "/v1/people/export",
                json!({"author_id": "u1", "email": "job@gmail.com"}),
            )
            .ok()
    };
    let erase = || {
        server.post(
            "/v1/people/erase",
            json!({"author_id": "u1", "email": "job@gmail.com", "reason": "asked"}),
        )
    };

    assert_eq!(erase().status, 409);
    assert_eq!(
        (
            export()["submissions"].as_array().unwrap().len(),
            &export()["reports"][0]["details"]
        ),
        (2, &json!("mine"))
    );
    server.decide(&held, "reinstate");
    assert_eq!(erase().ok()["erased"], 2);
    assert_eq!(export(), json!({"submissions": [], "reports": []}));
    assert_eq!(server.read(&other)["author"]["id"], "u2");
}

#[test]
fn retention_drops_addresses_and_old_spam_only_when_set_and_never_under_hold() {
    let server = Server::start();
    let [kept, spam, rejected, held] =
        [1, 2, 3, 4].map(|n| server.submit(from_address(HONEST, &format!("192.0.2.{n}"))));
    for (item, action) in [
        (&spam, "spam"),
        (&rejected, "reject"),
        (&held, "spam"),
        (&held, "escalate"),
    ] {
        server.decide(item, action);
    }
    server
        .post(
            "/v1/lists",
            json!({"list": "deny", "type": "address", "value": "192.0.2.2"}),
        )
        .ok();
    let after = |days| {
        server
            .installation
            .with_app(async |app| app.sweep(Timestamp::now().add_days(days)).await.unwrap());
        [&kept, &spam, &rejected, &held]
            .map(|item| server.read(item))
            .map(|item| {
                format!(
                    "{} {}",
                    item["status"].as_str().unwrap(),
                    item["context"]["ip"].is_string()
                )
            })
    };
    assert_eq!(
        after(999),
        [
            "approved true",
            "rejected true",
            "rejected true",
            "escalated true"
        ]
    );
    server.configure(json!({"retention": {"address_days": 7, "spam_days": 30}}));
    assert_eq!(
        after(6),
        [
            "approved true",
            "rejected true",
            "rejected true",
            "escalated true"
        ]
    );
    server.configure(json!({"retention": {"spam_days": 30}}));
    assert_eq!(
        after(31),
        [
            "approved true",
            "erased false",
            "rejected true",
            "escalated true"
        ]
    );
    assert_eq!(server.list("/v1/lists").len(), 1);
    server.configure(json!({"retention": {"address_days": 7}}));
    assert_eq!(
        after(8),
        [
            "approved false",
            "erased false",
            "rejected false",
            "escalated true"
        ]
    );
}
