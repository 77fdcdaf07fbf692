//! A site's allow and deny lists.

use serde_json::{Value, json};
use sluicegate_engine::EntryType::{self, *};
use sluicegate_engine::{
    Engine, InvalidPolicy, List, ListEntry, Model, Outcome, Policy, SignalId, Verdict,
};

use crate::{assert_fired, assert_silent, check, check_with};

const SPAM: &str = "Buy viagra at the casino, free money: http://gclnk.com/a";

fn engine_with(list: List, entry_type: EntryType, value: &str) -> Result<Engine, InvalidPolicy> {
    let entry = ListEntry::new(list, entry_type, value);
    Engine::configured(Model::shipped(), Policy::default(), &[entry])
}

/// The verdict of an engine whose lists hold this one entry.
fn judge(list: List, entry_type: EntryType, value: &str, submitted: &Value) -> Verdict {
    let engine = engine_with(list, entry_type, value).expect("a valid entry");
    check_with(&engine, submitted.clone())
}

fn from_robin(content: &str) -> Value {
    json!({
        "content": content,
        "account": "team-1",
        "author": {"id": "u1", "name": "Robin Oak", "email": "Robin.Oak+x@gmail.com"},
        "context": {"ip": "::ffff:192.0.2.7"},
    })
}

#[test]
fn each_type_of_deny_entry_blocks_its_match_and_nothing_near_it() {
    // The "i" in "widget" is a Cyrillic look-alike.
    let comment = from_robin(
        "My blue w\u{456}dget broke at step 12, see https://docs.widgets.example/faq \
         for the error.",
    );

    for (entry_type, matching, near_miss) in [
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
        let outcome = |value| judge(List::Deny, entry_type, value, &comment).outcome;

        assert_eq!(outcome(matching), Outcome::Block, "{matching}");
        assert_eq!(outcome(near_miss), Outcome::Allow, "{near_miss}");
    }
}

#[test]
fn allowing_what_a_visitor_cannot_type_passes_outright() {
    for (entry_type, value) in [(Author, "u1"), (Account, "team-1"), (Address, "192.0.2.7")] {
        let verdict = judge(List::Allow, entry_type, value, &from_robin(SPAM));

        assert_eq!(verdict.outcome, Outcome::Allow, "{value}");
    }
}

#[test]
fn allowing_what_anyone_can_type_is_no_free_pass() {
    for (entry_type, value) in [
        (Name, "Robin Oak"),
        (Email, "robinoak@gmail.com"),
        (Phrase, "casino"),
        (Domain, "gclnk.com"),
    ] {
        let verdict = judge(List::Allow, entry_type, value, &from_robin(SPAM));

        assert_ne!(verdict.outcome, Outcome::Allow, "{value}");
    }
}

/// The submission raises the signal by default, and not once the value is allowed.
#[track_caller]
fn assert_silences(entry_type: EntryType, value: &str, submitted: Value, signal: SignalId) {
    assert_fired(&check(submitted.clone()), signal);
    assert_silent(&judge(List::Allow, entry_type, value, &submitted), signal);
}

#[test]
fn an_allowed_phrase_silences_what_it_raised() {
    let comment = json!("I rewatched Casino Royale");
    assert_silences(Phrase, "casino royale", comment, SignalId::SpamPhrase);
}

#[test]
fn an_allowed_pattern_silences_what_it_raised() {
    let comment = json!("The winner of round 2 is up");
    let pattern = r"winner of round \d";
    assert_silences(Pattern, pattern, comment, SignalId::SpamPhrase);
}

#[test]
fn an_allowed_domain_silences_what_it_raised() {
    let comment = json!("see bit.ly/abc");
    assert_silences(Domain, "bit.ly", comment, SignalId::Shortener);
}

#[test]
fn an_allowed_name_silences_what_it_raised() {
    let company = json!({"kind": "organization", "title": "test company"});
    assert_silences(Name, "Test Company", company, SignalId::PlaceholderName);
}

#[test]
fn an_allowed_email_silences_what_it_raised() {
    let email = "a@mailinator.com";
    let comment = json!({"author": {"email": email}});
    assert_silences(Email, email, comment, SignalId::DisposableEmail);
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
        let engine = engine_with(List::Deny, entry_type, value);

        assert!(engine.is_err(), "{value}");
    }
}

#[test]
fn a_denied_domain_matches_however_it_is_written() {
    for (domain, content, is_denied) in [
        ("tulip.name", "I found tulip.name useful", true),
        ("tulip.sh", "I found Tulip.SH useful", true),
        ("tulip.internal", "I found docs.tulip.internal useful", true),
        ("tulip.info", "Read tulip.info.Thanks", true),
        ("tulip.py/offer", "I found tulip.py/offer useful", true),
        ("tulip.com", "I found tulip[.]com useful", true),
        ("tulip.in", "I found tulip dot in useful", true),
        ("tulip.info", "请看tulip。info", true),
        ("tulip[.]com", "I found tulip.com useful", true),
        ("tulip.name", "I found mytulip.name useful", false),
        ("tulip.name", "I like the tulip. Name another", false),
        ("tulip.py/offer", "I found tulip.py useful", false),
    ] {
        let verdict = judge(List::Deny, Domain, domain, &json!(content));

        if is_denied {
            assert_fired(&verdict, SignalId::KnownSpamDomain);
        } else {
            assert_silent(&verdict, SignalId::KnownSpamDomain);
        }
    }
}

#[test]
fn allowed_patterns_may_share_a_group_name_and_overlap() {
    let entries = [r"(?<part>round \d has a winner)", r"(?<part>has)"]
        .map(|pattern| ListEntry::new(List::Allow, Pattern, pattern));
    let engine = Engine::configured(Model::shipped(), Policy::default(), &entries).unwrap();
    let comment = json!("At last round 2 has a winner");

    assert_fired(&check(comment.clone()), SignalId::SpamPhrase);
    assert_silent(&check_with(&engine, comment), SignalId::SpamPhrase);
}
