//! Honest submissions of sorts that look like spam to a rule.

use serde_json::{Value, json};
use sluicegate_engine::Outcome;

use crate::check;

#[track_caller]
fn assert_allowed(submissions: impl IntoIterator<Item = Value>) {
    let verdicts = submissions
        .into_iter()
        .map(|sent| (sent.clone(), check(sent)));
    let stopped: Vec<_> = verdicts
        .filter(|(_, verdict)| verdict.outcome != Outcome::Allow)
        .collect();

    assert!(stopped.is_empty(), "{stopped:#?}");
}

#[test]
fn talk_about_the_pages_own_subject() {
    assert_allowed([json!({
        "content": "I ran up debts on sports betting and online casino games for six years. The \
                    advisers at https://gambling-debt-aid.example helped me to stop.",
        "context": {"page_title": "Getting out of gambling debt"},
    })]);
}

#[test]
fn lines_that_end_in_a_space() {
    assert_allowed([json!(
        "I tried this on Debian. \nThe second step fails, \nbut the rest works. \nAny idea why? "
    )]);
}

#[test]
fn a_phone_number_in_a_message_or_an_invitation() {
    assert_allowed([
        json!({"kind": "message", "content": "My order came damaged. Call me on 303-555-0117."}),
        json!({"kind": "invitation", "content": "Here is our board. Call me on 303-555-0117."}),
    ]);
}

#[test]
fn dotted_company_forms() {
    let names = ["Aceros del Sur S.A.S.", "Brod s.r.o.", "Kowal Sp. z o.o."];

    assert_allowed(names.map(|name| json!({"kind": "organization", "title": name})));
}

#[test]
fn handles_with_digits_a_symbol_or_two_scripts() {
    let names = [
        "lena19920314",
        "mika★",
        "Tom 🚲",
        "DJ Миша",
        "小林Ken",
        "xXNightFoxXx",
    ];

    assert_allowed(names.map(|name| json!({"kind": "signup", "author": {"name": name}})));
}

#[test]
fn a_mail_relay() {
    let author = json!({"name": "Ines", "email": "k3v9x@mozmail.com"});

    assert_allowed([json!({"kind": "signup", "author": author})]);
}

#[test]
fn a_trades_list_of_services() {
    assert_allowed([json!({
        "kind": "listing",
        "title": "Hillside Gardens",
        "content": "Garden design, garden clearance, garden walls, garden lights and garden care.",
    })]);
}

#[test]
fn a_signature_that_gives_one_number_for_each_use() {
    assert_allowed([json!({
        "kind": "message",
        "content": "Could you deliver the two benches on Friday instead?\n\
                    Tel: 303-555-0117\nMobile: 303-555-0117\nText: 303-555-0117",
    })]);
}

#[test]
fn a_warning_that_names_a_bad_site_is_never_blocked() {
    let verdict = check("Beware, this seller uses cheap-pills[.]top to phish. Do not pay.");

    assert_ne!(verdict.outcome, Outcome::Block, "{verdict:#?}");
}
