//! What a site's memory learns from decisions and from traffic.

use serde_json::{Value, json};
use sluicegate_engine::SignalId::{Burst, KnownHonest, KnownSpam, SpamDomain, TrustedDomain};
use sluicegate_engine::{Label, Lesson, Memory, Outcome, Trace, Verdict};

use crate::{ENGINE, assert_fired, assert_silent, submission};

/// When everything is taught and observed, in Unix seconds.
const START: i64 = 0;
const DAY: i64 = 86_400;

/// Spam that neither the rules nor the shipped model notice.
const QUIET_SPAM: &str = "Our neighbour finally got his garage door springs replaced by the crew \
                          from Halvorsen and it runs quietly now";
const REWORDED_SPAM: &str = "Our neighbour finally had his garage door springs replaced by the \
                             team from Halvorsen and it runs quietly now";
const HONEST: [&str; 4] = [
    "The second example fails on my machine because the path has a space in it.",
    "Thanks, that fixed it.",
    "Our neighbour has the same router and it drops the connection every night.",
    "How long should the dough rest if the kitchen is cold?",
];
const CROWD: [&str; 4] = ["a", "b", "c", "d"];
const NEWCOMER: &str = "e";

pub fn teach(memory: &mut Memory, id: u128, value: impl Into<Value>, label: Label) {
    let submission = submission(value);
    let analysis = ENGINE.analyse(&submission).expect("an analysis");
    memory.teach(id, Lesson::new(&analysis, label, START));
}

/// A memory with this one lesson.
fn taught(value: impl Into<Value>, label: Label) -> Memory {
    let mut memory = Memory::new();
    teach(&mut memory, 1, value, label);
    memory
}

fn judge_at(memory: &Memory, value: impl Into<Value>, now: i64) -> Verdict {
    let submission = submission(value);
    let mut analysis = ENGINE.analyse(&submission).expect("an analysis");
    memory.consult(&mut analysis, now);
    analysis.into_verdict()
}

pub fn judge(memory: &Memory, value: impl Into<Value>) -> Verdict {
    judge_at(memory, value, START)
}

fn comment_by(name: &str, text: &str) -> Value {
    json!({"content": text, "author": {"name": name}})
}

/// A memory that has seen one text from each of these authors.
fn seen_from(text: &str, authors: &[&str]) -> Memory {
    let mut memory = Memory::new();
    for (id, name) in (0..).zip(authors) {
        let submission = submission(comment_by(name, text));
        let analysis = ENGINE.analyse(&submission).expect("an analysis");

        if let Some(trace) = Trace::of(&analysis) {
            // A server gets its traces back from storage.
            let stored = Trace::from_bytes(&trace.to_bytes()).expect("a readable trace");
            memory.observe(id, stored, START);
        }
    }
    memory
}

#[test]
fn a_reworded_copy_of_confirmed_spam_is_caught() {
    let before = judge(&Memory::new(), REWORDED_SPAM);
    let after = judge(&taught(QUIET_SPAM, Label::Spam), REWORDED_SPAM);

    assert_eq!(before.outcome, Outcome::Allow);
    assert_fired(&after, KnownSpam);
    assert_ne!(after.outcome, Outcome::Allow);
}

#[test]
fn old_spam_is_no_longer_matched() {
    let memory = taught(QUIET_SPAM, Label::Spam);

    let verdict = judge_at(&memory, REWORDED_SPAM, START + 181 * DAY);

    assert_silent(&verdict, KnownSpam);
}

#[test]
fn forgetting_leaves_the_state_as_if_never_taught() {
    let mut with_mistake = Memory::new();
    let mut without = Memory::new();
    teach(&mut with_mistake, 1, HONEST[2], Label::Spam);
    for memory in [&mut with_mistake, &mut without] {
        teach(memory, 2, QUIET_SPAM, Label::Spam);
        teach(memory, 3, HONEST[0], Label::Ham);
    }
    assert_ne!(judge(&with_mistake, HONEST[2]), judge(&without, HONEST[2]));

    with_mistake.forget(1);

    assert_eq!(judge(&with_mistake, HONEST[2]), judge(&without, HONEST[2]));
}

#[test]
fn one_wrong_label_does_not_swing_it() {
    let spam = "Buy viagra at the best online casino http://pills.example.com";
    let similar_spam = "Buy viagra at the top online casino http://meds.example.net";
    let mut memory = Memory::new();

    teach(&mut memory, 1, "Thanks, that fixed it for me.", Label::Spam);
    teach(&mut memory, 2, spam, Label::Ham);

    for text in HONEST {
        assert_eq!(judge(&memory, text).outcome, Outcome::Allow, "{text}");
    }
    assert_ne!(judge(&memory, similar_spam).outcome, Outcome::Allow);
}

#[test]
fn a_thousand_copies_teach_no_more_than_a_few() {
    let mut memory = Memory::new();
    let mut honest_scores_after = |copies: std::ops::Range<u128>| {
        for id in copies {
            teach(&mut memory, id, format!("{QUIET_SPAM} {id}"), Label::Spam);
        }
        HONEST.map(|text| judge(&memory, text).score)
    };

    let after_few = honest_scores_after(0..11);
    let after_all = honest_scores_after(11..1000);

    assert_eq!(after_few, after_all);
    assert!(after_all.iter().all(|&score| score < 0.5), "{after_all:?}");
}

#[test]
fn an_approval_covers_only_the_exact_text() {
    let text =
        "Congratulations to the winner! Click here for the casino night photos: bit.ly/club-night";
    let changed = text.replace("club-night", "other");

    let memory = taught(text, Label::Ham);

    assert_eq!(judge(&memory, text).outcome, Outcome::Allow);
    assert_silent(&judge(&memory, changed), KnownHonest);
}

#[test]
fn copies_from_several_senders_are_a_burst_for_one_day() {
    let memory = seen_from(QUIET_SPAM, &CROWD);
    let copy = comment_by(NEWCOMER, REWORDED_SPAM);

    assert_fired(&judge(&memory, copy.clone()), Burst);
    assert_silent(&judge_at(&memory, copy, START + 2 * DAY), Burst);
}

#[test]
fn copies_from_one_sender_are_no_burst() {
    let memory = seen_from(QUIET_SPAM, &[NEWCOMER; 4]);

    assert_silent(&judge(&memory, comment_by(NEWCOMER, REWORDED_SPAM)), Burst);
}

#[test]
fn commonplace_texts_are_no_burst() {
    for thanks in [
        "Thanks!",
        "Thank you so much for this great post, it was very helpful.",
    ] {
        let memory = seen_from(thanks, &CROWD);

        assert_silent(&judge(&memory, comment_by(NEWCOMER, thanks)), Burst);
    }
}

#[test]
fn a_short_text_is_a_copy_only_with_the_same_link() {
    let praise = |blog: &str| {
        let url = format!("https://{blog}.blogspot.com");
        json!({"content": "Great post, thanks!", "author": {"url": url}})
    };

    let memory = taught(praise("doors"), Label::Spam);

    assert_fired(&judge(&memory, praise("doors")), KnownSpam);
    assert_silent(&judge(&memory, praise("knitting")), KnownSpam);
}

#[test]
fn domains_earn_a_bad_reputation_and_shared_hosts_do_not() {
    let spam = "see https://halvorsen-doors.com and https://sites.google.com/view/a \
                https://a.wordpress.com";
    let same_domain = "https://shop.halvorsen-doors.com/x";
    let same_shared_hosts = "https://sites.google.com/view/b https://b.wordpress.com";

    let memory = taught(spam, Label::Spam);

    assert_fired(&judge(&memory, same_domain), SpamDomain);
    assert_silent(&judge(&memory, same_shared_hosts), SpamDomain);
}

#[test]
fn an_approved_domain_is_trusted_but_vouches_for_no_other_link() {
    let alone = "https://robins-notes.org/2";
    let with_another = "https://robins-notes.org/2 bit.ly/x";

    let memory = taught("my notes: https://robins-notes.org/1", Label::Ham);

    assert_fired(&judge(&memory, alone), TrustedDomain);
    assert_silent(&judge(&memory, with_another), TrustedDomain);
}

#[test]
fn a_site_that_spam_only_greets_earns_no_bad_reputation() {
    let spam = "Hello robins-notes.org, see https://halvorsen-doors.com";

    let memory = taught(spam, Label::Spam);

    assert_fired(&judge(&memory, "https://halvorsen-doors.com/2"), SpamDomain);
    assert_silent(&judge(&memory, "https://robins-notes.org/2"), SpamDomain);
}
