//! Keeps `docs/signals.md` in step with the declarations. `UPDATE_DOCS=1 cargo test` rewrites it.

use std::fmt::Write;

use sluicegate_engine::SignalId;

use crate::ENGINE;

const INTRODUCTION: &str = "# Signals

Generated from `crates/engine/src/signal.rs` and the shipped model by `UPDATE_DOCS=1 cargo test --workspace`.

Weights are log-odds at full strength; [tuning](tuning.md) says how they make a score. Those for comments and messages
are fitted in training wherever it has evidence. \"Name\" stands for the kinds `signup`, `organization` and `invitation`.
";

fn page() -> Result<String, std::fmt::Error> {
    let mut ids = SignalId::ALL.to_vec();
    ids.sort_by_key(|id| id.group());
    let mut page = INTRODUCTION.to_owned();
    for group in ids.chunk_by(|a, b| a.group() == b.group()) {
        writeln!(
            page,
            "\n## {:?} (capped at {})\n",
            group[0].group(),
            group[0].group().cap()
        )?;
        writeln!(
            page,
            "| signal | fires when | comment | listing | idea | name |\n|---|---|--:|--:|--:|--:|"
        )?;
        for &id in group {
            let weights = ["comment", "listing", "idea", "signup"]
                .map(|kind| ENGINE.kinds()[kind].weight(id).to_string());
            writeln!(
                page,
                "| `{id}` | {} | {} |",
                id.description(),
                weights.join(" | ")
            )?;
        }
    }
    Ok(page)
}

#[test]
fn the_reference_page_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/signals.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, page().unwrap()).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == page().unwrap(),
        "run UPDATE_DOCS=1 cargo test --workspace"
    );
}
