//! Gathers what the engine finds in a submission, and what the site knows of it and its sender.

use sluicegate_engine::{Analysis, Engine, Finding, SignalId, Submission};
use sluicegate_store::AccountId;
use tokio::runtime::{Handle, RuntimeFlavor};

use super::places;
use super::reputation;
use crate::app::App;
use crate::site::{Site, SiteConfig};
use crate::support::Result;
use crate::support::text::non_empty;

/// A submission with more text than this takes milliseconds to analyse.
const MAX_QUICK_BYTES: usize = 64 << 10;

/// Everything that can be known without counting the submission or asking an outside service.
pub(super) async fn gather<'a>(
    app: &App,
    site: &Site,
    config: &'a SiteConfig,
    submission: &'a Submission,
) -> Result<Analysis<'a>> {
    app.sites.recall(site).await?;

    let mut analysis = analyse(&config.engine, submission)?;
    site.memory.consult(&mut analysis, app.clock.now());

    // A suspension is a person's decision, so no verdict is given without it.
    if let Some(account) = non_empty(&submission.account).map(AccountId::new)
        && app.ledger.is_suspended(site.id, &account).await?
    {
        let evidence = "the account is suspended";
        analysis.add(Finding::new(SignalId::SuspendedAccount, evidence));
    }

    // A reputation is only one hint among others.
    if let Err(error) = reputation::judge(app, site, &mut analysis).await {
        tracing::debug!(%error, "a verdict is given without reputations");
        analysis.skip("reputation", "the database did not answer");
    }

    places::judge(&app.geoip, config.settings(), &mut analysis);
    Ok(analysis)
}

/// For a long submission, this thread's other requests are handed to another thread meanwhile.
fn analyse<'a>(engine: &'a Engine, submission: &'a Submission) -> Result<Analysis<'a>> {
    let is_long = text_bytes(submission) > MAX_QUICK_BYTES;
    let analysis = if is_long && Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread {
        tokio::task::block_in_place(|| engine.analyse(submission))
    } else {
        engine.analyse(submission)
    };
    Ok(analysis?)
}

fn text_bytes(submission: &Submission) -> usize {
    let in_fields: usize = submission.fields.values().map(String::len).sum();
    submission.title.len() + submission.content.len() + submission.author.name.len() + in_fields
}
