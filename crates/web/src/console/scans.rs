//! Rescans and their progress.

use askama::Template;
use sluicegate_app::rescan::{NewScan, Scan, ScanMode};
use sluicegate_app::tuning::excerpt;
use sluicegate_store::{Item, JobStatus, Paging};

use super::filters;
use super::visit::{Page, Posted, Shell, Visit};

const MOST_SHOWN: usize = 50;

#[derive(Template)]
#[template(path = "scans.html")]
struct Scans<'a> {
    shell: &'a Shell,
    kinds: Vec<String>,
    scans: Vec<Scan>,
    /// What the latest scan found.
    found: Vec<Item>,
    running: bool,
}

pub(super) async fn show(visit: Visit) -> Page {
    let scans = visit
        .app
        .scans(&visit.actor, Paging::newest(20))
        .await?
        .items;
    let mut found = Vec::new();
    for id in scans
        .first()
        .map(|scan| scan.progress.submissions.clone())
        .unwrap_or_default()
        .into_iter()
        .take(MOST_SHOWN)
    {
        found.push(visit.app.item(&visit.actor, &id).await?);
    }
    let kinds = visit
        .actor
        .site
        .config()
        .engine
        .kinds()
        .keys()
        .cloned()
        .collect();
    let running = scans.iter().any(|scan| scan.status == JobStatus::Queued);
    visit.render(&Scans {
        shell: &visit.shell,
        kinds,
        scans,
        found,
        running,
    })
}

pub(super) async fn start(Posted(visit, fields): Posted) -> Page {
    let mode = if fields.get("mode") == "flag" {
        ScanMode::Flag
    } else {
        ScanMode::Preview
    };
    visit
        .app
        .start_scan(
            &visit.actor,
            NewScan {
                mode,
                kind: Some(fields.get("kind")),
            },
        )
        .await?;
    visit.done("/scans", "The scan has started.")
}
