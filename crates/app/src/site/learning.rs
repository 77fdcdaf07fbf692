//! Keeps a site's memory in step with the database.
//!
//! A start, a moderator's decision, an undo, an erasure and another node's work all reach the
//! memory in the same way: it reads on from the last lesson and the last trace that it has seen.

use std::sync::atomic::Ordering;

use sluicegate_engine::{Engine, Label, Lesson, MAX_LESSONS, MAX_TRACES, Trace};
use sluicegate_store::{Item, LessonNumber, NodeId, Status, Store};

use super::config::analyse_stored;
use super::state::{Progress, Site};
use crate::support::Result;

const LESSONS_PER_PAGE: usize = 200;

/// Builds the site's memory, unless that has been done.
pub(super) async fn recall(store: &Store, node: NodeId, site: &Site) -> Result<()> {
    if site.is_recalled.load(Ordering::Acquire) {
        return Ok(());
    }

    let mut progress = site.progress.lock().await;
    // Another task may have built it while this one waited.
    if site.is_recalled.load(Ordering::Acquire) {
        return Ok(());
    }

    // Older labels would only be pushed out again. A try that failed midway has its place already.
    if progress.lesson == LessonNumber::NONE {
        progress.lesson = store.lesson_before_last(site.id, MAX_LESSONS).await?;
    }
    read_lessons(store, site, &mut progress).await?;
    read_traces(store, node, site, &mut progress).await?;

    site.is_recalled.store(true, Ordering::Release);
    Ok(())
}

/// Learns from the labels that have changed since the last look, on this node or another.
pub(super) async fn learn(store: &Store, node: NodeId, site: &Site) -> Result<()> {
    recall(store, node, site).await?;

    let mut progress = site.progress.lock().await;
    read_lessons(store, site, &mut progress).await
}

/// Takes in what other processes have stored. A memory that nobody has needed yet is left unbuilt.
pub(super) async fn follow(
    store: &Store,
    node: NodeId,
    site: &Site,
    latest_lesson: LessonNumber,
) -> Result<()> {
    if !site.is_recalled.load(Ordering::Acquire) {
        return Ok(());
    }

    let mut progress = site.progress.lock().await;
    if latest_lesson > progress.lesson {
        read_lessons(store, site, &mut progress).await?;
    }
    if store.may_have_other_nodes() {
        read_traces(store, node, site, &mut progress).await?;
    }
    Ok(())
}

async fn read_lessons(store: &Store, site: &Site, progress: &mut Progress) -> Result<()> {
    let config = site.config();
    let mut lessons = Vec::new();
    let mut latest = progress.lesson;
    loop {
        let items = store
            .lessons_after(site.id, latest, LESSONS_PER_PAGE)
            .await?;
        for item in &items {
            latest = item.lesson.unwrap_or(latest);
            lessons.push((item.id.clone(), lesson_of(&config.engine, item)));

            site.memory.set_spam_images(&item.id, spam_images_of(item));
            if item.status == Status::Erased {
                site.memory.replace_trace(&item.id, None, item.updated_at);
            }
        }

        if items.len() < LESSONS_PER_PAGE {
            break;
        }
    }

    // All at once, because taking a lesson back makes the memory learn the rest again.
    site.memory.revise(lessons);
    progress.lesson = latest;
    Ok(())
}

/// `None` if the item's label was taken back or erased.
fn lesson_of(engine: &Engine, item: &Item) -> Option<Lesson> {
    let label = item.label?;
    let labelled_at = item.labelled_at?;

    analyse_stored(engine, item.labelled_body(), |analysis| {
        Lesson::new(&analysis, label, labelled_at.seconds())
    })
}

fn spam_images_of(item: &Item) -> &[String] {
    match item.label {
        Some(Label::Spam) => &item.extras.image_hashes,
        Some(Label::Ham) | None => &[],
    }
}

/// Observes the items that other nodes have screened. This node observed its own as they came.
///
/// On PostgreSQL a row gets its `seq` before it is committed, so a row with a lower one may appear
/// after a look has passed it. Each look therefore starts from where the look before last ended,
/// which covers every stretch twice, and passes over the traces that the last look read.
async fn read_traces(
    store: &Store,
    node: NodeId,
    site: &Site,
    progress: &mut Progress,
) -> Result<()> {
    let from = progress.newest_at_look_before;
    let newest = store.latest_item_seq(site.id).await?;
    if newest == from {
        return Ok(());
    }

    let traces = store.traces_after(site.id, from, node, MAX_TRACES).await?;
    for stored in &traces {
        if progress.traces_read.contains(&stored.seq) {
            continue;
        }
        if let Some(trace) = stored.bytes.as_deref().and_then(Trace::from_bytes) {
            site.memory.observe(&stored.id, trace, stored.created_at);
        }
    }

    progress.traces_read = traces.iter().map(|stored| stored.seq).collect();
    progress.newest_at_look_before = progress.newest_at_last_look;
    progress.newest_at_last_look = newest;
    Ok(())
}
