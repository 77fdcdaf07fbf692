use serde_json::Value;
use sluicegate_engine::SignalId;

use crate::{check, fired};

const EXAMPLES: &str = include_str!("signals.txt");

#[test]
fn each_rule_fires_on_its_examples_and_not_on_near_misses() {
    let (mut id, mut wrong) = ("", Vec::new());
    for line in EXAMPLES.lines().filter(|line| !line.starts_with('#')) {
        let Some((sign @ ("+" | "-"), example)) = line.split_once(' ') else {
            id = line;
            continue;
        };
        let example = serde_json::from_str(example)
            .unwrap_or_else(|_| Value::from(example.replace("\\n", "\n")));
        if fired(&check(example), id) != (sign == "+") {
            wrong.push(format!("{id}: {line}"));
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn every_rule_has_examples() {
    let is_rule = |id: &&SignalId| {
        ["content.", "link.", "contact.", "name."]
            .iter()
            .any(|group| id.as_str().starts_with(group))
    };
    for id in SignalId::ALL.iter().filter(is_rule) {
        assert!(EXAMPLES.contains(&format!("\n{id}\n+ ")), "{id}");
    }
}
