//! Runs one job from the queue of deliveries.

use sluicegate_store::{Item, Job};

use super::attempt::Attempt;
use super::callback::call_back;
use super::webhook::send_webhook;
use crate::app::App;
use crate::ledger::{Task, jobs};
use crate::site::SiteConfig;
use crate::support::Result;

/// Makes one try at a claimed job, and saves what came of it.
pub(crate) async fn deliver(app: &App, mut job: Job) -> Result<()> {
    let site = app.sites.get(job.site).await?;
    let config = site.config();

    let attempt = match Task::of(&job)? {
        Task::Webhook { url, event } => send_webhook(app, &site, &job.id, &url, &event).await?,
        Task::Callback { submission } => {
            let item = app.store.item(job.site, &submission).await?;
            call_back(app, &config, item.as_ref()).await
        }
        Task::Feedback { submission } => {
            let item = app.store.item(job.site, &submission).await?;
            correct_akismet(app, &config, item.as_ref()).await
        }
        Task::Alert { .. } => Attempt::Needless("alerts have a queue of their own"),
    };

    attempt.record(&mut job, app.clock.now());
    // If the lease ran out meanwhile, the worker that has the job now saves its own outcome.
    jobs::save(&app.ledger, &[job]).await?;
    Ok(())
}

/// Tells Akismet an item's label, as it is now.
async fn correct_akismet(app: &App, config: &SiteConfig, item: Option<&Item>) -> Attempt {
    if let Some(item) = item
        && let Some(label) = item.label
        && let Some(akismet) = app.outside.akismet(config.settings())
    {
        let request = akismet.feedback(item.labelled_body(), label);
        let objection =
            |body: &[u8]| (body == b"invalid").then_some("Akismet does not accept the key");
        Attempt::send_and_read(request, app.clock.now(), Some(&objection)).await
    } else {
        Attempt::Needless("the label or the provider is gone")
    }
}
