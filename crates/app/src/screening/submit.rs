//! The steps by which a submission is judged and stored.

use sluicegate_engine::{Outcome, Submission, Trace, Verdict};
use sluicegate_store::{Item, Role, Status};

use super::admission::admit;
use super::evidence;
use super::forms;
use super::idempotency::Request;
use super::images::{self, Images};
use super::incoming::{AtLimit, Incoming};
use super::second_opinion;
use crate::app::App;
use crate::ledger::{arrival, record};
use crate::site::{Actor, Site, SiteConfig};
use crate::support::{Error, Result};

/// A stored item.
pub struct Submitted {
    pub item: Item,
    /// The idempotency key had been seen before, and the item is what was stored then.
    pub replayed: bool,
}

/// Limits, judges and stores a submission. Returns once its item is on disk.
pub async fn submit(app: &App, actor: &Actor, incoming: Incoming) -> Result<Submitted> {
    actor.require(Role::Submit)?;
    let site = &actor.site;

    let request = Request::new(incoming.idempotency_key, &incoming.submission)?;
    if let Some(item) = request.stored_item(app, site).await? {
        return Ok(Submitted::replay(item));
    }

    let config = site.config();
    let mut submission = incoming.submission;
    let images = prepare(app, site, &config, &mut submission, incoming.images).await?;

    let mut analysis = evidence::gather(app, site, &config, &submission).await?;
    images.judge(site, &mut analysis);
    let admitted = admit(
        app,
        site,
        &config,
        actor.channel,
        incoming.at_limit,
        &mut analysis,
    )
    .await?;
    second_opinion::gather(app, site, &config, &mut analysis).await;

    let mut item = record::new_item(&app.ledger, site, &analysis);
    item.extras.image_hashes = images.stored_hashes();
    item.extras.callback = incoming.reference.callback;
    item.match_key = incoming.reference.match_key;
    request.mark(&mut item);

    let mut reason = "";
    if admitted.is_past_limit {
        reason = "its sender was past a rate limit";
        if incoming.at_limit == AtLimit::Hold && item.status == Status::Approved {
            item.status = Status::Pending;
        }
    }

    if let Err(error) = arrival::store_new(&app.ledger, actor, &config, &item, reason).await {
        admitted.refund(app).await;

        // A retry may have raced with the request that it repeats, and lost.
        if matches!(error, Error::Store(sluicegate_store::Error::Duplicate))
            && let Some(winner) = request.stored_item(app, site).await?
        {
            return Ok(Submitted::replay(winner));
        }
        return Err(error);
    }

    if item.verdict.judged() == Outcome::Block {
        admitted.leave_crowd(app).await;
    }
    if let Some(trace) = Trace::of(&analysis) {
        site.memory.observe(&item.id, trace, item.created_at);
    }
    Ok(Submitted {
        item,
        replayed: false,
    })
}

/// Judges a submission with all that the site has learned. Stores nothing, and counts nothing.
pub async fn check(app: &App, actor: &Actor, incoming: Incoming) -> Result<Verdict> {
    actor.require(Role::Submit)?;
    let site = &actor.site;

    let config = site.config();
    let mut submission = incoming.submission;
    let images = prepare(app, site, &config, &mut submission, incoming.images).await?;

    let mut analysis = evidence::gather(app, site, &config, &submission).await?;
    images.judge(site, &mut analysis);
    let token = forms::judge(&config, actor.channel, app.clock.now(), &mut analysis);
    if let Some(token) = token
        && app.counters.is_spent(token).await
    {
        analysis.add(forms::token_reused());
    }
    second_opinion::gather(app, site, &config, &mut analysis).await;

    Ok(analysis.into_verdict())
}

/// What the site makes of a text by itself, for a moderator to try. No outside service is asked.
pub async fn try_text(app: &App, actor: &Actor, mut submission: Submission) -> Result<Verdict> {
    actor.require(Role::Moderate)?;

    submission.replace_nul();
    let config = actor.site.config();
    let analysis = evidence::gather(app, &actor.site, &config, &submission).await?;
    Ok(analysis.into_verdict())
}

/// Makes a submission ready to be analysed, and reads its images.
async fn prepare(
    app: &App,
    site: &Site,
    config: &SiteConfig,
    submission: &mut Submission,
    image_files: Vec<Vec<u8>>,
) -> Result<Images> {
    submission.replace_nul();
    forms::collect_honeypots(config, submission);

    let images = images::read(app, site, image_files).await?;
    images.describe_in(config, submission);
    Ok(images)
}

impl Submitted {
    fn replay(item: Item) -> Self {
        Self {
            item,
            replayed: true,
        }
    }
}
