//! Ways to try Sluicegate out: a site full of model-written examples, and a form that stores
//! nothing.

use serde::Deserialize;
use sluicegate_engine::{Label, Submission, Verdict};
use sluicegate_store::{Role, Seq};

use super::import::{HistoryRow, Importer};
use crate::access;
use crate::app::App;
use crate::moderation::{self, Action, NewReport, Reporter};
use crate::screening;
use crate::site::{Actor, Channel, Identity};
use crate::support::{During, Result};

const EXAMPLES: &str = include_str!("../../data/demo.jsonl");

#[derive(Deserialize)]
struct Example {
    submission: Submission,
    /// With a label it is history, and without one it arrives now.
    label: Option<Label>,
    #[serde(default)]
    days_ago: i64,
    /// Approve it, and then report it with these details.
    report: Option<String>,
}

/// Fills the site with the examples. Returns false, and adds nothing, if it has any submissions.
pub async fn fill_site(app: &App, actor: &Actor) -> Result<bool> {
    actor.require(Role::Admin)?;
    if app.store.latest_item_seq(actor.site.id).await? != Seq::NONE {
        return Ok(false);
    }

    let actor = actor.acting_as(Identity::Demo);
    for line in EXAMPLES.lines() {
        let example: Example = serde_json::from_str(line).during("reading an example")?;
        if example.label.is_some() {
            add_as_history(app, &actor, example).await?;
        } else {
            add_as_new(app, &actor, example).await?;
        }
    }

    app.sites.learn(&actor.site).await?;
    Ok(true)
}

async fn add_as_history(app: &App, actor: &Actor, example: Example) -> Result<()> {
    let row = HistoryRow {
        submission: example.submission,
        label: example.label,
        created_at: Some(app.clock.now().add_days(-example.days_ago)),
        ..HistoryRow::default()
    };
    Importer::new(app, actor)?.import(vec![row]).await?;
    Ok(())
}

async fn add_as_new(app: &App, actor: &Actor, example: Example) -> Result<()> {
    let submitted = screening::submit(app, actor, example.submission.into()).await?;
    let Some(details) = example.report else {
        return Ok(());
    };

    let id = &submitted.item.id;
    moderation::decide(app, actor, id, &Action::Approve.into()).await?;
    let report = NewReport {
        reason: "misleading".to_owned(),
        details: Some(details),
        reporter: Some(Reporter {
            id: Some("visitor-17".to_owned()),
            ip: None,
        }),
    };
    moderation::file_report(app, actor, id, report).await?;
    Ok(())
}

/// Runs the demonstration form's submission past every guard, and stores nothing.
pub async fn try_form(app: &App, mut submission: Submission) -> Result<Verdict> {
    let site = access::demo_site(app).await?;
    let config = site.config();

    submission.replace_nul();
    let mut analysis = config.engine.analyse(&submission)?;
    screening::admit(
        app,
        &site,
        &config,
        Channel::NATIVE,
        screening::AtLimit::Refuse,
        &mut analysis,
    )
    .await?;
    Ok(analysis.into_verdict())
}
