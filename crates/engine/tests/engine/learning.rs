use serde_json::{Value, json};
use sluicegate_engine::{Label, Lesson, Memory, Outcome, Trace, Verdict};

use crate::{ENGINE, fired, submission};

const DAY: i64 = 86_400;
const QUIET_SPAM: &str = "Our neighbour finally got his garage door springs replaced by the crew from Halvorsen and it runs quietly now";
const SPUN: &str = "Our neighbour finally had his garage door springs replaced by the team from Halvorsen and it runs quietly now";
const HONEST: [&str; 4] = [
    "The second example fails on my machine because the path has a space in it.",
    "Thanks, that fixed it.",
    "Our neighbour has the same router and it drops the connection every night.",
    "How long should the dough rest if the kitchen is cold?",
];

fn teach(memory: &mut Memory, id: u128, value: impl Into<Value>, label: Label) {
    memory.teach(
        id,
        Lesson::new(
            &ENGINE.analyse(&submission(value)).expect("an analysis"),
            label,
            0,
        ),
    );
}

fn judge_at(memory: &Memory, value: impl Into<Value>, now: i64) -> Verdict {
    let submission = submission(value);
    let mut analysis = ENGINE.analyse(&submission).expect("an analysis");
    memory.consult(&mut analysis, now);
    analysis.into_verdict()
}

fn judge(memory: &Memory, value: impl Into<Value>) -> Verdict {
    judge_at(memory, value, 0)
}

fn seen_from(text: &str, authors: &[&str]) -> Memory {
    let mut memory = Memory::new();
    for (id, name) in (0..).zip(authors) {
        let submission = submission(json!({"content": text, "author": {"name": name}}));
        let trace = Trace::of(&ENGINE.analyse(&submission).expect("an analysis"));
        trace
            .and_then(|trace| Trace::from_bytes(&trace.to_bytes()))
            .into_iter()
            .for_each(|trace| memory.observe(id, trace, 0));
    }
    memory
}

#[test]
fn a_spun_copy_of_confirmed_spam_is_caught_until_it_is_old() {
    let mut memory = Memory::new();
    assert_eq!(judge(&memory, SPUN).outcome, Outcome::Allow);
    teach(&mut memory, 1, QUIET_SPAM, Label::Spam);
    assert!(fired(&judge(&memory, SPUN), "campaign.known_spam"));
    assert_ne!(judge(&memory, SPUN).outcome, Outcome::Allow);
    assert!(!fired(
        &judge_at(&memory, SPUN, 181 * DAY),
        "campaign.known_spam"
    ));
}

#[test]
fn forgetting_leaves_the_state_as_if_never_taught() {
    let (mut with_mistake, mut without) = (Memory::new(), Memory::new());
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
    let mut memory = Memory::new();
    teach(&mut memory, 1, "Thanks, that fixed it for me.", Label::Spam);
    teach(
        &mut memory,
        2,
        "Buy viagra at the best online casino http://pills.example.com",
        Label::Ham,
    );
    assert!(
        HONEST
            .iter()
            .all(|text| judge(&memory, *text).outcome == Outcome::Allow)
    );
    assert_ne!(
        judge(
            &memory,
            "Buy viagra at the top online casino http://meds.example.net"
        )
        .outcome,
        Outcome::Allow
    );
}

#[test]
fn a_thousand_copies_teach_no_more_than_a_few() {
    let mut memory = Memory::new();
    let mut scores = Vec::new();
    for copy in 0..1000 {
        teach(
            &mut memory,
            copy,
            format!("{QUIET_SPAM} {copy}"),
            Label::Spam,
        );
        if copy == 10 || copy == 999 {
            scores.push(HONEST.map(|text| judge(&memory, text).score));
        }
    }
    assert_eq!(scores[0], scores[1]);
    assert!(scores[1].iter().all(|&score| score < 0.5), "{scores:?}");
}

#[test]
fn an_approved_text_is_not_held_again_but_a_changed_one_is() {
    let text =
        "Congratulations to the winner! Click here for the casino night photos: bit.ly/club-night";
    let mut memory = Memory::new();
    teach(&mut memory, 1, text, Label::Ham);
    assert_eq!(judge(&memory, text).outcome, Outcome::Allow);
    assert!(!fired(
        &judge(&memory, text.replace("club-night", "other")),
        "campaign.known_honest"
    ));
}

#[test]
fn a_burst_takes_several_senders_a_distinctive_text_and_one_day() {
    let latest = |text| json!({"content": text, "author": {"name": "e"}});
    let crowd = ["a", "b", "c", "d"];
    assert!(fired(
        &judge(&seen_from(QUIET_SPAM, &crowd), latest(SPUN)),
        "campaign.burst"
    ));
    assert!(!fired(
        &judge_at(&seen_from(QUIET_SPAM, &crowd), latest(SPUN), 2 * DAY),
        "campaign.burst"
    ));
    assert!(!fired(
        &judge(&seen_from(QUIET_SPAM, &["e"; 4]), latest(SPUN)),
        "campaign.burst"
    ));
    for thanks in [
        "Thanks!",
        "Thank you so much for this great post, it was very helpful.",
    ] {
        assert!(!fired(
            &judge(&seen_from(thanks, &crowd), latest(thanks)),
            "campaign.burst"
        ));
    }
}

#[test]
fn a_short_text_is_a_copy_only_with_the_same_link() {
    let praise = |site: &str| json!({"content": "Great post, thanks!", "author": {"url": format!("https://{site}.blogspot.com")}});
    let mut memory = Memory::new();
    teach(&mut memory, 1, praise("doors"), Label::Spam);
    assert!(fired(
        &judge(&memory, praise("doors")),
        "campaign.known_spam"
    ));
    assert!(!fired(
        &judge(&memory, praise("knitting")),
        "campaign.known_spam"
    ));
}

#[test]
fn domains_earn_a_reputation_and_shared_hosts_do_not() {
    let mut memory = Memory::new();
    teach(
        &mut memory,
        1,
        "see https://halvorsen-doors.com and https://sites.google.com/view/a https://a.wordpress.com",
        Label::Spam,
    );
    teach(
        &mut memory,
        2,
        "my notes: https://robins-notes.org/1",
        Label::Ham,
    );
    assert!(fired(
        &judge(&memory, "https://shop.halvorsen-doors.com/x"),
        "reputation.spam_domain"
    ));
    assert!(!fired(
        &judge(
            &memory,
            "https://sites.google.com/view/b https://b.wordpress.com"
        ),
        "reputation.spam_domain"
    ));
    assert!(fired(
        &judge(&memory, "https://robins-notes.org/2"),
        "reputation.trusted_domain"
    ));
    assert!(!fired(
        &judge(&memory, "https://robins-notes.org/2 bit.ly/x"),
        "reputation.trusted_domain"
    ));
}
