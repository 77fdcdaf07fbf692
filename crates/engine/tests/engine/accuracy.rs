//! A floor under the shipped model's accuracy, on examples that training leaves out.
//!
//! The examples are model-written. The spam is plainer than real spam, and the honest text is
//! written to look like it. So the floor shows when a change or a training makes things worse, and
//! says little about accuracy on a real site.

use std::collections::HashSet;
use std::path::Path;

use serde_json::{Map, Value};
use sluicegate_engine::{Outcome, Submission};

use crate::{ENGINE, submission};

const SETS: [&str; 6] = [
    "comments", "ideas", "listings", "messages", "names", "profiles",
];
/// How many spam examples each set has, and how many honest ones.
const EXAMPLES: usize = 50;
const MIN_CAUGHT_IN_A_SET: usize = 46;
const MAX_HELD_IN_A_SET: usize = 5;
const MIN_CAUGHT_IN_ALL: usize = 291;
const MAX_HELD_IN_ALL: usize = 9;

pub struct Example {
    pub is_spam: bool,
    pub submission: Submission,
}

pub fn read(file: &Path) -> Vec<Example> {
    let example = |line| {
        let mut row: Map<String, Value> = serde_json::from_str(line).expect("a JSON object");
        Example {
            is_spam: row.remove("label").expect("a label") == "spam",
            submission: submission(row),
        }
    };

    let text = std::fs::read_to_string(file).expect("a file of examples");
    text.lines().map(example).collect()
}

fn read_set(name: &str) -> Vec<Example> {
    read(Path::new(&format!("tests/accuracy/{name}.jsonl")))
}

/// Every example under a folder.
fn read_all(path: &Path) -> Vec<Example> {
    if !path.is_dir() {
        return read(path);
    }

    let entries = path.read_dir().expect("a folder");
    let paths = entries.map(|entry| entry.expect("an entry").path());
    paths.flat_map(|path| read_all(&path)).collect()
}

fn outcomes<'a>(examples: impl IntoIterator<Item = &'a Example>) -> Vec<Outcome> {
    let verdict = |example: &Example| ENGINE.check(&example.submission).expect("a verdict");
    let verdicts = examples.into_iter().map(verdict);
    verdicts.map(|verdict| verdict.outcome).collect()
}

fn count_stopped(outcomes: &[Outcome]) -> usize {
    let stopped = outcomes.iter().filter(|&&found| found != Outcome::Allow);
    stopped.count()
}

#[test]
fn spam_is_caught_and_honest_text_is_not() {
    let mut caught_in_all = 0;
    let mut held_in_all = 0;

    for name in SETS {
        let examples = read_set(name);
        let spam = outcomes(examples.iter().filter(|example| example.is_spam));
        let honest = outcomes(examples.iter().filter(|example| !example.is_spam));
        assert_eq!((spam.len(), honest.len()), (EXAMPLES, EXAMPLES), "{name}");

        let caught = count_stopped(&spam);
        let held = count_stopped(&honest);
        assert!(caught >= MIN_CAUGHT_IN_A_SET, "{name}: {caught} caught");
        assert!(held <= MAX_HELD_IN_A_SET, "{name}: {held} held");
        assert!(!honest.contains(&Outcome::Block), "{name}: one is blocked");

        caught_in_all += caught;
        held_in_all += held;
    }

    assert!(caught_in_all >= MIN_CAUGHT_IN_ALL, "{caught_in_all} caught");
    assert!(held_in_all <= MAX_HELD_IN_ALL, "{held_in_all} held");
}

#[test]
fn training_has_none_of_these_examples() {
    let text_of = |example: Example| {
        let submission = example.submission;
        [submission.title, submission.content, submission.author.name].join("\n")
    };
    let training = read_all(Path::new("../../model/examples"));
    let training: HashSet<String> = training.into_iter().map(text_of).collect();

    let texts = SETS.into_iter().flat_map(read_set).map(text_of);
    let in_both: Vec<String> = texts.filter(|text| training.contains(text)).collect();

    assert!(in_both.is_empty(), "{in_both:#?}");
}
