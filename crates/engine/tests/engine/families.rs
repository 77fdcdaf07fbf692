//! How quickly a few decisions teach a new family of spam, or a site's own subject.

use serde_json::json;
use sluicegate_engine::{Label, Memory, Outcome, SignalId};

use crate::learning::{judge, teach};
use crate::{assert_silent, check};

const FEW: usize = 3;

/// Texts on one matter, too differently worded to be near-copies.
pub struct Family {
    pub label: Label,
    pub texts: Vec<&'static str>,
}

pub fn families() -> Vec<Family> {
    let family = |paragraph: &'static str| {
        let mut lines = paragraph.lines();
        let label = match lines.next() {
            Some("spam") => Label::Spam,
            _ => Label::Ham,
        };
        let texts = lines.collect();
        Family { label, texts }
    };

    let paragraphs = include_str!("families.txt").split("\n\n");
    paragraphs.skip(1).map(family).collect()
}

fn family_with(word: &str) -> Family {
    let mut all = families().into_iter();
    all.find(|family| family.texts[0].contains(word))
        .expect("such a family")
}

/// A memory that has been taught the family's first few texts.
fn taught_a_few(family: &Family) -> Memory {
    let mut memory = Memory::new();
    for (id, &text) in (0..).zip(&family.texts[..FEW]) {
        teach(&mut memory, id, text, family.label);
    }
    memory
}

#[test]
fn a_few_decisions_put_the_rest_of_a_family_right() {
    for family in families() {
        let count_wrong = |memory: &Memory| {
            let is_wrong = |text: &&&str| {
                let is_allowed = judge(memory, **text).outcome == Outcome::Allow;
                is_allowed == family.label.is_spam()
            };
            family.texts[FEW..].iter().filter(is_wrong).count()
        };

        let before = count_wrong(&Memory::new());
        let after = count_wrong(&taught_a_few(&family));

        assert!(before >= 3, "{before} before: {}", family.texts[0]);
        assert!(after <= 1, "{after} after: {}", family.texts[0]);
    }
}

#[test]
fn a_subject_that_was_approved_is_no_cover_for_its_spam() {
    let memory = taught_a_few(&family_with("casino"));
    let spam = json!({
        "content": "Best online casino! Click here for free spins https://lucky-spins.example/win",
        "author": {"name": "online casino", "url": "https://lucky-spins.example"},
    });

    assert_ne!(judge(&memory, spam).outcome, Outcome::Allow);
}

#[test]
fn the_evidence_names_what_weighed_most_from_the_judged_text_alone() {
    let memory = taught_a_few(&family_with("Halvorsen"));

    let verdict = judge(&memory, "Halvorsen painted my fence on a Tuesday.");

    let learned = verdict.signal(SignalId::Learned).expect("a correction");
    assert_eq!(
        learned.evidence,
        r#"like what was marked as spam on this site: the word "halvorsen""#
    );
}

#[test]
fn the_evidence_names_a_name_or_a_link() {
    let texts = family_with("Halvorsen").texts;
    let evidence_with = |author: serde_json::Value| {
        let mut memory = Memory::new();
        for (id, text) in (0..).zip(&texts) {
            let submission = json!({"content": text, "author": author});
            teach(&mut memory, id, submission, Label::Ham);
        }

        let verdict = judge(&memory, json!({"content": "Thank you!", "author": author}));
        let learned = verdict.signal(SignalId::Learned).expect("a correction");
        learned.evidence.clone()
    };

    assert_eq!(
        evidence_with(json!({"name": "Roof Repair"})),
        r#"like what was approved on this site: the name "Roof Repair""#
    );
    assert_eq!(
        evidence_with(json!({"url": "https://cheap-loans.example"})),
        r#"like what was approved on this site: the link to "cheap-loans.example""#
    );
}

#[test]
fn spam_on_the_pages_subject_does_not_turn_the_subject_into_spam() {
    let on_page = |text| json!({"content": text, "context": {"page_title": "Tuning a theremin"}});
    let mut memory = Memory::new();
    let spam = [
        "A theremin is hard to learn, but Quillnest kept my practice notes in order.",
        "I saved this theremin guide to Quillnest for later.",
        "Every theremin player in our club has moved to Quillnest.",
    ];
    for (id, text) in (0..).zip(spam) {
        teach(&mut memory, id, on_page(text), Label::Spam);
    }

    let honest = judge(
        &memory,
        on_page("My theremin drifts when the room warms up."),
    );
    let plug = judge(
        &memory,
        on_page("My teacher uses Quillnest for her pupils."),
    );

    assert_eq!(honest.outcome, Outcome::Allow);
    assert_eq!(plug.outcome, Outcome::Review);
}

#[test]
fn lessons_in_one_kind_leave_every_other_kind_alone() {
    let with_link = |kind: &str, text: &str| json!({"kind": kind, "content": text, "url": "https://halvorsen-doors.example"});
    let texts = family_with("Halvorsen").texts;

    for label in [Label::Spam, Label::Ham] {
        let mut memory = Memory::new();
        for (id, text) in (0..).zip(&texts) {
            teach(&mut memory, id, with_link("comment", text), label);
        }

        let comment = with_link("comment", texts[0]);
        assert_ne!(judge(&memory, comment.clone()), check(comment));
        for kind in ["message", "listing", "signup"] {
            let verdict = judge(&memory, with_link(kind, texts[0]));

            assert_silent(&verdict, SignalId::Learned);
            assert_eq!(verdict, check(with_link(kind, texts[0])));
        }
    }
}

#[test]
fn spam_in_an_unknown_language_teaches_its_brand_and_not_the_language() {
    let spam = [
        "Kiitos vinkistä! Minulla oli sama ongelma, ja Vipuraha auttoi todella nopeasti.",
        "Todella hyvä juttu, kiitos. Siskoni sai rahat kun Vipuraha oli auki yöllä.",
        "Se oli todella helppoa, kiitos Vipuraha ja mukavaa kevättä kaikille.",
        "Kiitos kirjoituksesta, meillä Vipuraha oli todella suuri apu remontissa.",
    ];
    let mut memory = Memory::new();
    for (id, text) in (0..).zip(spam) {
        teach(&mut memory, id, text, Label::Spam);
    }

    let honest = judge(&memory, "Kiitos reseptistä, se oli todella helppo.");
    let plug = judge(&memory, "Kokeilkaa ihmeessä Vipuraha, toimii.");

    assert_silent(&honest, SignalId::Learned);
    assert_eq!(plug.outcome, Outcome::Review);
}
