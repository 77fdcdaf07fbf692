//! Gathers what the engine finds in a submission, and what the site knows of it and its sender.

use std::time::Duration;

use sluicegate_engine::{Analysis, Finding, SignalId, Submission};
use sluicegate_store::AccountId;
use tokio::time::timeout;

use super::places;
use super::reputation;
use crate::app::App;
use crate::site::{Site, SiteConfig};
use crate::support::Result;
use crate::support::text::non_empty;

/// How long a verdict waits for reputations.
const REPUTATION_DEADLINE: Duration = Duration::from_secs(1);

/// Everything that can be known without counting the submission or asking an outside service.
pub(super) async fn gather<'a>(
    app: &App,
    site: &Site,
    config: &'a SiteConfig,
    submission: &'a Submission,
) -> Result<Analysis<'a>> {
    app.sites.recall(site).await?;

    let mut analysis = site.analyse(config, submission).await?;
    site.memory.consult(&mut analysis, app.clock.now());

    // A suspension is a person's decision, so no verdict is given without it.
    if let Some(account) = non_empty(&submission.account).map(AccountId::new)
        && app.ledger.is_suspended(site.id, &account).await?
    {
        let evidence = "the account is suspended";
        analysis.add(Finding::new(SignalId::SuspendedAccount, evidence));
    }

    // A reputation is only one hint among others.
    let judged = timeout(
        REPUTATION_DEADLINE,
        reputation::judge(app, site, &mut analysis),
    )
    .await;
    if !matches!(judged, Ok(Ok(()))) {
        tracing::debug!(?judged, "a verdict is given without reputations");
        analysis.skip("reputation", "the database did not answer");
    }

    places::judge(&app.geoip, config.settings(), &mut analysis);
    Ok(analysis)
}
