//! Markup, links, words, mail addresses and list entries.

#![no_main]

use std::sync::LazyLock;

use sluicegate_engine::{Engine, EntryType, List, ListEntry, Model, Policy, Submission, Trace};

static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
    let entries = [
        ListEntry::new(List::Allow, EntryType::Phrase, "a b"),
        ListEntry::new(List::Allow, EntryType::Pattern, "x.y"),
        ListEntry::new(List::Deny, EntryType::Domain, "a.com/b"),
        ListEntry::new(List::Deny, EntryType::Name, "a"),
    ];
    Engine::configured(Model::shipped(), Policy::default(), &entries).expect("valid entries")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let mut parts = text.split('\u{1e}').map(str::to_owned);
    let mut submission = Submission::comment(parts.next().unwrap_or_default());
    let Submission {
        title,
        author,
        context,
        kind,
        ..
    } = &mut submission;
    let fields = [
        &mut author.name,
        &mut author.url,
        title,
        &mut author.email,
        &mut author.phone,
        &mut context.page_title,
    ];
    fields
        .into_iter()
        .zip(parts)
        .for_each(|(field, part)| *field = part);
    *kind = ["comment", "listing", "signup"][bytes.len() % 3].to_owned();
    if let Ok(analysis) = ENGINE.analyse(&submission) {
        let trace = Trace::of(&analysis);
        assert_eq!(
            trace.and_then(|trace| Trace::from_bytes(&trace.to_bytes())),
            trace
        );
        assert!((0.0..=1.0).contains(&analysis.into_verdict().score));
    }
});
