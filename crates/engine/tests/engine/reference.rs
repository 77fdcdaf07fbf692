//! Keeps `docs/signals.md` in step with the declarations. `UPDATE_DOCS=1 cargo test` rewrites it.

use sluicegate_engine::SignalId;

use crate::ENGINE;

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/signals.md");

const INTRODUCTION: &str = "\
# Signals

Generated from `crates/engine/src/signal.rs` and the shipped model by \
`UPDATE_DOCS=1 cargo test --workspace`.

Weights are log-odds at full strength; [tuning](tuning.md) says how they make a score. \
Those for comments and messages
are fitted in training wherever it has evidence. \
\"Name\" stands for the kinds `signup`, `organization` and `invitation`.
";

const TABLE_HEADER: &str = "\
| signal | fires when | comment | listing | idea | name |
|---|---|--:|--:|--:|--:|
";

/// The kind whose weights each column shows.
const COLUMN_KINDS: [&str; 4] = ["comment", "listing", "idea", "signup"];

fn page() -> String {
    let mut ids = SignalId::ALL.to_vec();
    ids.sort_by_key(|id| id.group());

    let mut page = INTRODUCTION.to_owned();
    for ids in ids.chunk_by(|a, b| a.group() == b.group()) {
        let group = ids[0].group();
        page.push_str(&format!("\n## {group:?} (capped at {})\n\n", group.cap()));
        page.push_str(TABLE_HEADER);
        page.extend(ids.iter().copied().map(table_row));
    }
    page
}

fn table_row(id: SignalId) -> String {
    let weights = COLUMN_KINDS.map(|kind| ENGINE.kinds()[kind].weight(id).to_string());
    let weights = weights.join(" | ");
    format!("| `{id}` | {} | {weights} |\n", id.description())
}

#[test]
fn the_reference_page_is_current() {
    let page = page();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(PATH, &page).unwrap();
    }

    let stored = std::fs::read_to_string(PATH).unwrap();

    assert!(stored == page, "run UPDATE_DOCS=1 cargo test --workspace");
}
