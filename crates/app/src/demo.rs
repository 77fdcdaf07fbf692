//! Fills an empty site with model-written examples, to look around in.

use serde::Deserialize;
use sluicegate_engine::{Label, Submission};
use sluicegate_store::Timestamp;

use crate::import::Past;
use crate::moderation::Action;
use crate::moderation::reports::{NewReport, Reporter};
use crate::{Actor, App, Error, Result};

#[derive(Deserialize)]
struct Example {
    submission: Submission,
    /// With a label, it is history from this many days ago; without, it arrives now.
    label: Option<Label>,
    #[serde(default)]
    days_ago: i64,
    /// Approve it, then report it with these details.
    report: Option<String>,
}

impl App {
    /// Returns false, and adds nothing, if the site already has submissions.
    pub async fn fill_demo(&self, actor: &Actor) -> Result<bool> {
        if self.store.latest_item_seq(actor.site.id).await? > 0 {
            return Ok(false);
        }
        let actor = &Actor {
            name: "demo".to_owned(),
            ..actor.clone()
        };
        for line in include_str!("../data/demo.jsonl").lines() {
            let Example {
                submission,
                label,
                days_ago,
                report,
            } = serde_json::from_str(line).map_err(Error::internal)?;
            if label.is_some() {
                let created_at = Some(Timestamp::now().add_days(-days_ago));
                self.import(
                    actor,
                    vec![Past {
                        submission,
                        label,
                        created_at,
                        ..Past::default()
                    }],
                )
                .await?;
                continue;
            }
            let item = self.submit(actor, submission.into()).await?.item;
            if report.is_some() {
                self.decide(actor, &item.id, &Action::Approve.into())
                    .await?;
                let reporter = Some(Reporter {
                    id: Some("visitor-17".to_owned()),
                    ip: None,
                });
                self.report(
                    actor,
                    &item.id,
                    NewReport {
                        reason: "misleading".to_owned(),
                        details: report,
                        reporter,
                    },
                )
                .await?;
            }
        }
        self.learn(&actor.site).await?;
        Ok(true)
    }
}
