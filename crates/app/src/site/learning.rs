//! Keeps a site's memory in step with the database.
//!
//! A start, a moderator's decision, an undo, an edit, an erasure and another node's work all reach
//! the memory in the same way: it reads on from the last item and the last change that it has seen.

use std::sync::atomic::Ordering;

use sluicegate_engine::{MAX_TRACES, Trace};
use sluicegate_store::{
    LessonFilter, LessonNumber, LessonSpan, NodeId, Seq, SiteVersion, Store, StoredTrace,
};

use super::config::SiteConfig;
use super::lesson_reader::{self, LabelPages};
use super::progress::{Basis, Progress};
use super::state::Site;
use super::window::Window;
use crate::support::{Error, Result};

/// How many of the latest edits a start reads. It finds those of recent items among the arrivals.
const MAX_RECALLED_EDITS: usize = 1000;

/// Builds the site's memory, unless that has been done.
pub(super) async fn recall(store: &Store, node: NodeId, site: &Site) -> Result<()> {
    if site.is_recalled.load(Ordering::Acquire) {
        return Ok(());
    }
    learn(store, node, site).await
}

/// Takes in all that has changed since the last look, on this node or another.
pub(super) async fn learn(store: &Store, node: NodeId, site: &Site) -> Result<()> {
    let latest = store.site_version(site.id).await?;
    let latest = latest.ok_or(Error::NotFound("site"))?;
    catch_up(store, node, site, latest).await?;

    site.is_recalled.store(true, Ordering::Release);
    Ok(())
}

/// Like [`learn`], but a memory that nobody has needed yet is left unbuilt.
pub(super) async fn follow(
    store: &Store,
    node: NodeId,
    site: &Site,
    latest: SiteVersion,
) -> Result<()> {
    if !site.is_recalled.load(Ordering::Acquire) {
        return Ok(());
    }
    catch_up(store, node, site, latest).await
}

/// Each step notes its own progress, so one that fails or is cancelled is simply done again.
async fn catch_up(store: &Store, node: NodeId, site: &Site, latest: SiteVersion) -> Result<()> {
    let mut progress = site.progress.lock().await;

    read_arrivals(store, node, site, &mut progress, latest.newest_item).await?;
    read_trace_changes(store, site, &mut progress, latest.latest_lesson).await?;
    read_lessons(store, site, &mut progress, latest.latest_lesson).await
}

/// Observes the items that other processes have stored. This node observed its own as they came.
async fn read_arrivals(
    store: &Store,
    node: NodeId,
    site: &Site,
    progress: &mut Progress,
    last: Seq,
) -> Result<()> {
    let after = progress.newest_item;
    if last <= after {
        return Ok(());
    }

    let read = store.traces_of_arrivals(site.id, after, last, node, MAX_TRACES);
    for stored in read.await? {
        if let Some(trace) = trace_of(&stored) {
            site.memory.observe(&stored.id, trace, stored.written_at);
        }
    }

    progress.newest_item = last;
    Ok(())
}

async fn read_trace_changes(
    store: &Store,
    site: &Site,
    progress: &mut Progress,
    last: LessonNumber,
) -> Result<()> {
    let after = progress.trace_change;
    if last <= after {
        return Ok(());
    }

    let limit = match progress.basis {
        Some(_) => MAX_TRACES,
        None => MAX_RECALLED_EDITS,
    };
    let span = LessonSpan { after, last };
    for stored in store.changed_traces(site.id, span, limit).await? {
        let trace = trace_of(&stored);
        site.memory
            .replace_trace(&stored.id, trace, stored.written_at);
    }

    progress.trace_change = last;
    Ok(())
}

fn trace_of(stored: &StoredTrace) -> Option<Trace> {
    Trace::from_bytes(stored.bytes.as_deref()?)
}

async fn read_lessons(
    store: &Store,
    site: &Site,
    progress: &mut Progress,
    last: LessonNumber,
) -> Result<()> {
    let config = site.config();
    let after = progress.lesson;
    // Another task may have read further while this one waited for its turn.
    let last = last.max(after);

    let kind_bases = config.kind_bases();
    let has_same_kinds = |basis: &Basis| basis.kind_bases == kind_bases;
    if last == after && progress.basis.as_ref().is_some_and(has_same_kinds) {
        return Ok(());
    }

    let window = Window::of(store, site.id).await?;
    let basis = Some(Basis { window, kind_bases });
    if basis == progress.basis {
        let span = LessonSpan { after, last };
        let pages = LabelPages::new(store, site.id, LessonFilter::All, span);
        let changes = lesson_reader::read_all(pages, &config.engine).await?;
        site.memory.revise(changes).await?;
    } else {
        read_window(store, site, &config, window, last).await?;
    }

    progress.basis = basis;
    progress.lesson = last;
    Ok(())
}

async fn read_window(
    store: &Store,
    site: &Site,
    config: &SiteConfig,
    window: Window,
    last: LessonNumber,
) -> Result<()> {
    let mut teachings = Vec::new();
    for (filter, span) in window.parts(last) {
        let pages = LabelPages::new(store, site.id, filter, span);
        teachings.extend(lesson_reader::read_all(pages, &config.engine).await?);
    }

    teachings.sort_by_key(|teaching| teaching.number);
    site.memory.replace(teachings).await
}
