use serde_json::{Value, json};
use sluicegate_engine::EntryType::{self, *};
use sluicegate_engine::{Engine, List, ListEntry, Model, Outcome, Policy, Verdict};

use crate::{fired, submission};

fn judge(list: List, entry_type: EntryType, value: &str, submitted: &Value) -> Verdict {
    let engine = Engine::configured(
        Model::shipped(),
        Policy::default(),
        &[ListEntry::new(list, entry_type, value)],
    );
    engine
        .expect("a valid entry")
        .check(&submission(submitted.clone()))
        .expect("a verdict")
}

fn sent(content: &str) -> Value {
    json!({
        "content": content,
        "account": "team-1",
        "author": {"id": "u1", "name": "Robin Oak", "email": "Robin.Oak+x@gmail.com"},
        "context": {"ip": "::ffff:192.0.2.7"},
    })
}

#[test]
fn each_type_of_deny_entry_blocks_its_match_and_nothing_near_it() {
    let comment = sent(
        "My blue wіdget broke at step 12, see https://docs.widgets.example/faq for the error.",
    );
    for (entry_type, matching, near) in [
        (Phrase, "Blue Widget", "blue wid"),
        (Pattern, r"STEP \d+", r"step \d{3}"),
        (Name, "robin oak", "robin"),
        (Domain, "widgets.example", "gets.example"),
        (
            Domain,
            "docs.widgets.example/faq",
            "docs.widgets.example/fa",
        ),
        (Email, "robinoak@googlemail.com", "robin@gmail.com"),
        (Author, "u1", "u"),
        (Account, "team-1", "team-10"),
        (Address, "192.0.2.0/29", "192.0.2.8"),
    ] {
        assert_eq!(
            judge(List::Deny, entry_type, matching, &comment).outcome,
            Outcome::Block,
            "{matching}"
        );
        assert_eq!(
            judge(List::Deny, entry_type, near, &comment).outcome,
            Outcome::Allow,
            "{near}"
        );
    }
}

#[test]
fn only_what_cannot_be_typed_passes_outright() {
    let spam = sent("Buy viagra at the casino, free money: http://gclnk.com/a");
    for (entry_type, value) in [(Author, "u1"), (Account, "team-1"), (Address, "192.0.2.7")] {
        assert_eq!(
            judge(List::Allow, entry_type, value, &spam).outcome,
            Outcome::Allow,
            "{value}"
        );
    }
    for (entry_type, value) in [
        (Name, "Robin Oak"),
        (Email, "robinoak@gmail.com"),
        (Phrase, "casino"),
        (Domain, "gclnk.com"),
    ] {
        assert_ne!(
            judge(List::Allow, entry_type, value, &spam).outcome,
            Outcome::Allow,
            "{value}"
        );
    }
}

#[test]
fn allowing_typed_text_silences_what_it_raised() {
    for (entry_type, value, submitted, signal) in [
        (
            Phrase,
            "casino royale",
            json!("I rewatched Casino Royale"),
            "content.spam_phrase",
        ),
        (
            Pattern,
            r"winner of round \d",
            json!("The winner of round 2 is up"),
            "content.spam_phrase",
        ),
        (Domain, "bit.ly", json!("see bit.ly/abc"), "link.shortener"),
        (
            Name,
            "Test Company",
            json!({"kind": "organization", "title": "test company"}),
            "name.placeholder",
        ),
        (
            Email,
            "a@mailinator.com",
            json!({"author": {"email": "a@mailinator.com"}}),
            "contact.disposable_email",
        ),
    ] {
        assert!(fired(&crate::check(submitted.clone()), signal), "{value}");
        assert!(
            !fired(&judge(List::Allow, entry_type, value, &submitted), signal),
            "{value}"
        );
    }
}

#[test]
fn a_bad_entry_is_refused() {
    for (entry_type, value) in [
        (Pattern, "("),
        (Pattern, "a*"),
        (Pattern, r"\w{9999}"),
        (Address, "home"),
        (Email, "x"),
        (Phrase, "!!"),
        (Name, " "),
    ] {
        let entry = ListEntry::new(List::Deny, entry_type, value);
        assert!(
            Engine::configured(Model::shipped(), Policy::default(), &[entry]).is_err(),
            "{value}"
        );
    }
}
