//! Carries out a queued rescan.

use sluicegate_engine::{Analysis, Finding, Group, Outcome, SignalId};
use sluicegate_store::{
    AuditAction, Filter, Item, Job, JobStatus, Json, Paging, Status, search_terms,
};

use super::scan_task::{ScanMode, ScanProgress, ScanTask};
use crate::app::App;
use crate::ledger::{Change, accounts, jobs};
use crate::screening;
use crate::site::{Actor, Identity, Site, SiteConfig, analyse_stored};
use crate::support::Result;

const ITEMS_PER_PAGE: usize = 200;
/// How many of its matches a scan names. It counts them all.
const MAX_LISTED: usize = 200;

/// Runs a claimed scan to its end. Its place is saved after each page, so that after a crash any
/// node can go on from there.
pub(super) async fn run(app: &App, mut job: Job) -> Result<()> {
    let mut task = ScanTask::of(&job)?;
    let actor = Actor::system(app.sites.get(job.site).await?, Identity::Rescan);
    app.sites.recall(&actor.site).await?;

    while job.status == JobStatus::Queued {
        scan_page(app, &actor, &mut task).await?;

        if task.cursor.is_none() {
            job.status = JobStatus::Done;
        }
        job.task = Json::of(&task);
        job.run_at = app.clock.now() + jobs::LEASE;

        let is_still_ours = jobs::save(&app.ledger, std::slice::from_ref(&job)).await?;
        if !is_still_ours {
            break;
        }
    }
    Ok(())
}

/// Scans the task's next page, and moves its cursor on. After the last page that is `None`.
async fn scan_page(app: &App, actor: &Actor, task: &mut ScanTask) -> Result<()> {
    let site = actor.site.id;
    let paging = Paging::oldest(ITEMS_PER_PAGE).after(task.cursor);
    let page = app.store.items(site, &Filter::default(), paging).await?;

    for item in page.items.iter().filter(|item| item.seq <= task.last) {
        task.progress.scanned += 1;
        scan_item(app, actor, item, &mut task.progress).await?;
        // Judging never waits, so without this a scan would keep requests off its thread.
        tokio::task::yield_now().await;
    }

    task.cursor = page.next.filter(|&next| next < task.last);
    Ok(())
}

async fn scan_item(
    app: &App,
    actor: &Actor,
    item: &Item,
    progress: &mut ScanProgress,
) -> Result<()> {
    let is_of_kind = progress.kind.as_ref().is_none_or(|kind| *kind == item.kind);
    if !is_of_kind || !passed_unseen(item) {
        return Ok(());
    }

    let config = actor.site.config();
    let trust = screening::trust_in_author(app, &actor.site, &item.body).await?;
    let Some(flagged) = flagged_today(app, &actor.site, &config, item, trust) else {
        return Ok(());
    };

    // Shadow mode may have been turned on since the scan began.
    if progress.mode == ScanMode::Flag && !config.is_shadow() {
        let is_flagged = flag(app, actor, &config, &flagged, &progress.started_by).await?;
        if !is_flagged {
            return Ok(());
        }
    }

    note_match(progress, &config, flagged);
    Ok(())
}

/// Whether an item was let through without any person deciding on it.
fn passed_unseen(item: &Item) -> bool {
    item.decided_by.is_none() && matches!(item.status, Status::Approved | Status::Pending)
}

/// The item as it would stand flagged, or `None` if today's rules allow it too.
fn flagged_today(
    app: &App,
    site: &Site,
    config: &SiteConfig,
    item: &Item,
    trust: Option<Finding>,
) -> Option<Item> {
    let flagged = analyse_stored(&config.engine, &item.body, |mut analysis| {
        site.memory.consult(&mut analysis, app.clock.now());
        // An old item is no part of today's traffic.
        analysis.retract(SignalId::Burst);
        if let Some(trust) = trust {
            analysis.add(trust);
        }
        carry_credit(item, &mut analysis);

        let mut verdict = analysis.verdict();
        if verdict.judged() == Outcome::Allow {
            return None;
        }

        // A rescan only ever asks for a look, and the author had their answer long ago.
        verdict.outcome = Outcome::Review;
        verdict.shadow = None;
        verdict.proceed = true;
        verdict.message.clone_from(&item.verdict.message);
        let mut extras = item.extras.clone();
        extras.learning_effect = analysis.learning_effect();
        Some(Item {
            status: Status::Flagged,
            terms: search_terms(analysis.search_words(), &verdict),
            verdict: Json(verdict),
            extras,
            ..item.clone()
        })
    });
    flagged.flatten()
}

/// Adds again what spoke for an item from outside its text, which cannot be observed a second time.
fn carry_credit(item: &Item, analysis: &mut Analysis) {
    use SignalId::{AddressRecord, Country, Network, TrustedAuthor};

    for signal in &item.verdict.signals {
        let is_from_outside =
            matches!(signal.id, AddressRecord | Country | Network | TrustedAuthor)
                || matches!(signal.id.group(), Group::Form | Group::Provider);
        let full_weight = analysis.kind().weight(signal.id);

        if is_from_outside && signal.weight < 0.0 && full_weight != 0.0 && !analysis.has(signal.id)
        {
            let finding = Finding::new(signal.id, signal.evidence.clone());
            analysis.add(finding.with_strength(signal.weight as f32 / full_weight));
        }
    }
}

/// Stores an item's new verdict. Returns false if it was edited or decided on since it was read.
async fn flag(
    app: &App,
    actor: &Actor,
    config: &SiteConfig,
    flagged: &Item,
    started_by: &str,
) -> Result<bool> {
    let mut change = Change::begin(&app.ledger, actor, &flagged.id).await?;
    if change.item().version != flagged.version {
        return Ok(false);
    }

    change.make_undoable();
    let item = change.item_mut();
    item.status = flagged.status;
    item.verdict = flagged.verdict.clone();
    item.extras.learning_effect = flagged.extras.learning_effect;
    item.terms = flagged.terms.clone();
    change.flag_suspect_account(config).await?;

    let reason = format!("a rescan started by {started_by}");
    change.save(AuditAction::Flag, &reason).await?;
    Ok(true)
}

fn note_match(progress: &mut ScanProgress, config: &SiteConfig, flagged: Item) {
    progress.matched += 1;
    if progress.submissions.len() >= MAX_LISTED {
        return;
    }

    if accounts::is_suspect(config, &flagged)
        && let Some(account) = flagged.account
        && !progress.accounts.contains(&account)
    {
        progress.accounts.push(account);
    }
    progress.submissions.push(flagged.id);
}
