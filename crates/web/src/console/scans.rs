//! Rescans and their progress.

use askama::Template;
use sluicegate_app::flows::rescan::{self, NewScan, Scan, ScanMode};
use sluicegate_app::{excerpt, moderation};
use sluicegate_store::{Item, JobStatus, Paging};

use super::failure::Page;
use super::filters;
use super::posted::Posted;
use super::shell::Shell;
use super::signed_in::SignedIn;

const MAX_SCANS_SHOWN: usize = 20;
const MAX_MATCHES_SHOWN: usize = 50;

#[derive(Template)]
#[template(path = "scans.html")]
struct ScansPage<'a> {
    shell: &'a Shell,
    kinds: Vec<String>,
    scans: Vec<Scan>,
    /// What the latest scan found.
    found: Vec<Item>,
    /// While a scan is running, the page reloads itself.
    is_running: bool,
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;

    let page = rescan::scans(app, actor, Paging::newest(MAX_SCANS_SHOWN)).await?;
    let scans = page.items;
    let is_running = scans.iter().any(|scan| scan.status == JobStatus::Queued);

    let mut found = Vec::new();
    if let Some(latest) = scans.first() {
        for id in latest.progress.submissions.iter().take(MAX_MATCHES_SHOWN) {
            let item = moderation::item(app, actor, id).await?;
            found.push(item);
        }
    }

    signed_in.render(&ScansPage {
        shell: &signed_in.shell,
        kinds: signed_in.kind_names(),
        scans,
        found,
        is_running,
    })
}

pub(super) async fn start(Posted(signed_in, form): Posted) -> Page {
    let mode = match form.get("mode").as_str() {
        "flag" => ScanMode::Flag,
        _ => ScanMode::Preview,
    };
    let scan = NewScan {
        mode,
        kind: Some(form.get("kind")),
    };
    rescan::start_scan(&signed_in.app, &signed_in.actor, scan).await?;

    signed_in.redirect("/scans", "The scan has started.")
}
