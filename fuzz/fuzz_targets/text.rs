//! Fuzzes the engine: markup, links, words, mail addresses and list entries.

#![no_main]

use std::sync::LazyLock;

use sluicegate_engine::{Engine, EntryType, List, ListEntry, Model, Policy, Submission, Trace};

/// ASCII's record separator, which divides the input among the fields.
const FIELD_SEPARATOR: char = '\u{1e}';
const KINDS: [&str; 3] = ["comment", "listing", "signup"];

/// Its list entries are short, so that the fuzzer soon finds text that matches them.
static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
    let entries = [
        ListEntry::new(List::Allow, EntryType::Phrase, "a b"),
        ListEntry::new(List::Allow, EntryType::Pattern, "x.y"),
        ListEntry::new(List::Deny, EntryType::Domain, "a.com/b"),
        ListEntry::new(List::Deny, EntryType::Name, "a"),
    ];

    Engine::configured(Model::shipped(), Policy::default(), &entries).expect("valid entries")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| judge(&submission_from(bytes)));

fn submission_from(bytes: &[u8]) -> Submission {
    let mut submission = Submission::default();
    submission.kind = KINDS[bytes.len() % KINDS.len()].to_owned();

    let text = String::from_utf8_lossy(bytes);
    let fields = [
        &mut submission.content,
        &mut submission.author.name,
        &mut submission.author.url,
        &mut submission.title,
        &mut submission.author.email,
        &mut submission.author.phone,
        &mut submission.context.page_title,
    ];
    for (field, part) in fields.into_iter().zip(text.split(FIELD_SEPARATOR)) {
        field.push_str(part);
    }

    submission
}

fn judge(submission: &Submission) {
    let Ok(analysis) = ENGINE.analyse(submission) else {
        return;
    };

    if let Some(trace) = Trace::of(&analysis) {
        assert_eq!(Trace::from_bytes(&trace.to_bytes()), Some(trace));
    }

    let score = analysis.into_verdict().score;
    assert!((0.0..=1.0).contains(&score), "the score is {score}");
}
