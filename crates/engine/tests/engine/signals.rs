//! Runs the examples in `signals.txt`, whose first line explains its format.

use serde_json::Value;
use sluicegate_engine::SignalId;

use crate::{check, fired};

const EXAMPLES: &str = include_str!("signals.txt");
/// How the ids of the signals that read only the submission begin.
const RULE_PREFIXES: [&str; 4] = ["content.", "link.", "contact.", "name."];

struct Example {
    id: SignalId,
    should_fire: bool,
    /// A submission as JSON, or a comment's text with `\n` for a line break.
    text: &'static str,
}

impl Example {
    fn passes(&self) -> bool {
        let submitted = serde_json::from_str(self.text)
            .unwrap_or_else(|_| Value::from(self.text.replace("\\n", "\n")));
        fired(&check(submitted), self.id) == self.should_fire
    }
}

fn examples() -> Vec<Example> {
    let mut examples = Vec::new();
    let mut heading = "";

    for line in EXAMPLES.lines().filter(|line| !line.starts_with('#')) {
        match line.split_once(' ') {
            Some((sign @ ("+" | "-"), text)) => examples.push(Example {
                id: heading.parse().expect("a signal's id above its examples"),
                should_fire: sign == "+",
                text,
            }),
            _ => heading = line,
        }
    }
    examples
}

#[test]
fn each_rule_fires_on_its_examples_and_not_on_near_misses() {
    let failures: Vec<String> = examples()
        .iter()
        .filter(|example| !example.passes())
        .map(|example| format!("{}: {}", example.id, example.text))
        .collect();

    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn every_rule_has_an_example_that_fires() {
    let examples = examples();

    for &id in SignalId::ALL {
        let has_prefix = |prefix| id.as_str().starts_with(prefix);
        // This one fires only under a policy, and has tests of its own.
        let is_opt_in = id == SignalId::Language;
        if RULE_PREFIXES.into_iter().any(has_prefix) && !is_opt_in {
            let fires = |example: &Example| example.id == id && example.should_fire;
            assert!(examples.iter().any(fires), "{id}");
        }
    }
}
