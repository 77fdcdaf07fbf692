//! Keeps `docs/openapi.json` in step with the routes, so that the API changes only on purpose.
//! `UPDATE_DOCS=1 cargo test` rewrites it.

use std::fs;

const SNAPSHOT_PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/openapi.json");

/// Describes the first line in which the two texts differ, if there is one.
fn first_difference(snapshot: &str, generated: &str) -> Option<String> {
    let snapshot: Vec<&str> = snapshot.lines().collect();
    let generated: Vec<&str> = generated.lines().collect();

    let line_count = snapshot.len().max(generated.len());
    let index = (0..line_count).find(|&index| snapshot.get(index) != generated.get(index))?;

    let end = "(the end of the document)";
    Some(format!(
        "line {}:\n  snapshot:  {}\n  generated: {}",
        index + 1,
        snapshot.get(index).unwrap_or(&end),
        generated.get(index).unwrap_or(&end),
    ))
}

#[test]
fn the_snapshot_is_current() {
    let generated = sluicegate_web::openapi("").to_pretty_json().unwrap() + "\n";
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(SNAPSHOT_PATH, &generated).unwrap();
    }

    let snapshot = fs::read_to_string(SNAPSHOT_PATH).unwrap();
    if let Some(difference) = first_difference(&snapshot, &generated) {
        panic!(
            "docs/openapi.json first differs from the API at {difference}\n\
             If the change is meant, run UPDATE_DOCS=1 cargo test -p sluicegate-web --test openapi"
        );
    }
}
