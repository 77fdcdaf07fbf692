//! Right decisions do no harm, whichever of them a moderator makes.
//!
//! Each habit is played on the earlier half of a made-up site, and measured on the later half. The
//! site is a seeded draw from the model-written comments, with families that the model gets wrong.

use std::path::Path;

use sluicegate_engine::{Label, Lesson, Memory, Outcome, SignalId, Submission, Verdict};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::ENGINE;
use crate::accuracy::{Example, read};
use crate::families::families;

const SEEDS: [u64; 2] = [1, 2];
const FILES: [&str; 4] = ["bloggers", "honest", "quiet", "spam"];
/// How many of the written comments a site has, besides the families.
const COMMENTS: usize = 900;
const ROWS_PER_VISIT: usize = 20;

const MAX_POINTS_FEWER_CAUGHT: f64 = 2.0;
const MAX_POINTS_MORE_HELD: f64 = 0.5;
/// How far, on average and in log-odds, one label's lessons may move the other's ordinary texts.
const MAX_DRIFT: f64 = 0.5;

struct Site {
    earlier: Vec<Example>,
    later: Vec<Example>,
}

impl Site {
    fn new(seed: u64) -> Self {
        let place = |example: &Example| {
            let text = example.submission.content.as_bytes();
            xxh3_64_with_seed(text, seed)
        };

        let path = |name| format!("../../model/examples/comments-{name}.jsonl");
        let files = FILES.into_iter().map(path);
        let mut examples: Vec<Example> = files.flat_map(|file| read(Path::new(&file))).collect();
        examples.sort_by_key(place);
        examples.truncate(COMMENTS);

        let mut later = examples.split_off(COMMENTS / 2);
        let mut earlier = examples;
        for family in families() {
            for (index, text) in family.texts.into_iter().enumerate() {
                let half = [&mut earlier, &mut later];
                half[index % 2].push(Example {
                    is_spam: family.label.is_spam(),
                    submission: Submission::comment(text),
                });
            }
        }

        earlier.sort_by_key(|example| place(example).reverse_bits());
        Self { earlier, later }
    }

    /// After every `rows_per_visit`, a moderator rightly decides on the rows that `decides` picks
    /// by whether they are spam and by their outcome.
    fn moderated(&self, rows_per_visit: usize, decides: fn(bool, Outcome) -> bool) -> Memory {
        let mut memory = Memory::new();
        let mut ids = 0..;

        for arrivals in self.earlier.chunks(rows_per_visit) {
            let mut decisions = Vec::new();
            for example in arrivals {
                if decides(example.is_spam, verdict(&memory, example).outcome) {
                    decisions.push(Some(lesson(example)));
                }
            }
            memory.revise(ids.by_ref().zip(decisions));
        }
        memory
    }

    fn figures(&self, memory: &Memory) -> Figures {
        let verdicts_on = |is_spam: bool| -> Vec<Verdict> {
            let examples = self.later.iter().filter(|row| row.is_spam == is_spam);
            examples.map(|example| verdict(memory, example)).collect()
        };
        let spam = verdicts_on(true);
        let honest = verdicts_on(false);

        let percent_stopped =
            |verdict: &Verdict| 100.0 * f64::from(verdict.outcome != Outcome::Allow);
        let learned = |verdict: &Verdict| {
            let signal = verdict.signal(SignalId::Learned);
            signal.map_or(0.0, |signal| signal.weight)
        };
        Figures {
            caught: mean(&spam, percent_stopped),
            held: mean(&honest, percent_stopped),
            is_honest_blocked: honest.iter().any(|found| found.outcome == Outcome::Block),
            spam_drift: mean(&spam, learned),
            honest_drift: mean(&honest, learned),
        }
    }
}

#[derive(Debug)]
struct Figures {
    caught: f64,
    held: f64,
    is_honest_blocked: bool,
    /// The mean of `model.learned` on spam.
    spam_drift: f64,
    honest_drift: f64,
}

fn mean(verdicts: &[Verdict], value: impl Fn(&Verdict) -> f64) -> f64 {
    verdicts.iter().map(value).sum::<f64>() / verdicts.len() as f64
}

fn verdict(memory: &Memory, example: &Example) -> Verdict {
    let mut analysis = ENGINE.analyse(&example.submission).expect("an analysis");
    memory.consult(&mut analysis, 0);
    analysis.into_verdict()
}

fn lesson(example: &Example) -> Lesson {
    let label = if example.is_spam {
        Label::Spam
    } else {
        Label::Ham
    };
    let lesson = ENGINE.lesson(&example.submission, label, 0);
    lesson.expect("a lesson")
}

/// Requires that a habit does no harm, and gives each site's figures without it and with it.
fn play(rows_per_visit: usize, decides: fn(bool, Outcome) -> bool) -> [(Figures, Figures); 2] {
    SEEDS.map(|seed| {
        let site = Site::new(seed);
        let before = site.figures(&Memory::new());
        let after = site.figures(&site.moderated(rows_per_visit, decides));

        let both = format!("seed {seed}: {before:?}, then {after:?}");
        assert!(
            after.caught >= before.caught - MAX_POINTS_FEWER_CAUGHT,
            "{both}"
        );
        assert!(after.held <= before.held + MAX_POINTS_MORE_HELD, "{both}");
        assert!(!after.is_honest_blocked, "{both}");
        assert!(after.spam_drift >= -MAX_DRIFT, "{both}");
        assert!(after.honest_drift <= MAX_DRIFT, "{both}");
        (before, after)
    })
}

#[test]
fn deciding_everything_catches_more_and_holds_less() {
    for (before, after) in play(1, |_, _| true) {
        assert!(after.caught > before.caught + 3.0, "{before:?} {after:?}");
        assert!(after.held < before.held - 1.0, "{before:?} {after:?}");
    }
}

#[test]
fn working_the_queue_and_the_misses_catches_more_and_holds_less() {
    let in_queue_or_missed = |is_spam, outcome| match outcome {
        Outcome::Allow => is_spam,
        Outcome::Review => true,
        Outcome::Block => false,
    };

    for (before, after) in play(ROWS_PER_VISIT, in_queue_or_missed) {
        assert!(after.caught > before.caught + 3.0, "{before:?} {after:?}");
        assert!(after.held < before.held - 1.0, "{before:?} {after:?}");
    }
}

#[test]
fn clearing_one_backlog_holds_less() {
    for (before, after) in play(usize::MAX, |_, outcome| outcome == Outcome::Review) {
        assert!(after.held < before.held - 1.0, "{before:?} {after:?}");
    }
}

#[test]
fn an_import_of_honest_text_holds_less() {
    for (before, after) in play(usize::MAX, |is_spam, _| !is_spam) {
        assert!(after.held < before.held - 1.0, "{before:?} {after:?}");
    }
}

#[test]
fn an_import_of_spam_catches_more() {
    for (before, after) in play(usize::MAX, |is_spam, _| is_spam) {
        assert!(after.caught > before.caught + 3.0, "{before:?} {after:?}");
    }
}
