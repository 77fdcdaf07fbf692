//! Tries a proposed policy on the items that people have labelled.

use std::sync::Arc;

use serde::Serialize;
use sluicegate_engine::{Engine, Label, Outcome, Policy};
use sluicegate_store::{Item, ItemId, Role};
use utoipa::ToSchema;

use super::policy::engine_under;
use crate::app::App;
use crate::ledger::excerpt;
use crate::site::{Actor, LabelPages, Window, analyse_stored};
use crate::support::{Error, Result};

const MAX_EXAMPLES: usize = 100;

/// How the policy in force and a proposed one judge the items that people have labelled. What the
/// site learned from those labels is left out, since it already knows the answers.
#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Replay {
    pub spam: usize,
    pub honest: usize,
    pub current: Tally,
    pub proposed: Tally,
    /// How many verdicts differ.
    pub changed: usize,
    /// The first hundred of those.
    pub examples: Vec<Difference>,
}

#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Tally {
    pub spam_caught: usize,
    pub spam_blocked: usize,
    pub honest_held: usize,
    pub honest_blocked: usize,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Difference {
    #[schema(value_type = String)]
    pub id: ItemId,
    pub label: Label,
    pub current: Outcome,
    pub proposed: Outcome,
    pub excerpt: String,
}

/// Judges the site's latest labelled items under both policies, and saves nothing.
pub async fn replay_policy(app: &App, actor: &Actor, policy: Policy) -> Result<Replay> {
    actor.require(Role::Admin)?;

    let site = actor.site.id;
    let config = actor.site.config();
    let proposed = Arc::new(engine_under(app, actor, policy).await?);

    let mut replay = Replay::default();
    let latest = app.store.site_version(site).await?;
    let latest = latest.ok_or(Error::NotFound("site"))?;
    let window = Window::of(&app.store, site).await?;

    for (filter, span) in window.parts(latest.latest_lesson) {
        let mut pages = LabelPages::new(&app.store, site, filter, span);

        // Each page takes one turn at the heavy work, so sign-ins and images get theirs between.
        while let Some(items) = pages.next().await? {
            let config = Arc::clone(&config);
            let proposed = Arc::clone(&proposed);
            let judge_page = move || {
                for item in &items {
                    replay.add(item, &config.engine, &proposed);
                }
                replay
            };
            replay = app.heavy_work.run("replaying a policy", judge_page).await?;
        }
    }
    Ok(replay)
}

impl Replay {
    /// Counts an item, unless its label teaches nothing.
    fn add(&mut self, item: &Item, current_engine: &Engine, proposed_engine: &Engine) {
        let Some(label) = item.taught_label() else {
            return;
        };
        let body = item.labelled_body();
        let judge = |engine| analyse_stored(engine, body, |found| found.into_verdict().judged());
        let (Some(current), Some(proposed)) = (judge(current_engine), judge(proposed_engine))
        else {
            return;
        };

        match label {
            Label::Spam => self.spam += 1,
            Label::Ham => self.honest += 1,
        }
        self.current.count(label, current);
        self.proposed.count(label, proposed);
        if current == proposed {
            return;
        }

        self.changed += 1;
        if self.examples.len() < MAX_EXAMPLES {
            self.examples.push(Difference {
                id: item.id.clone(),
                label,
                current,
                proposed,
                excerpt: excerpt(body),
            });
        }
    }
}

impl Tally {
    /// What is blocked also counts as caught or held.
    fn count(&mut self, label: Label, outcome: Outcome) {
        let (stopped, blocked) = match label {
            Label::Spam => (&mut self.spam_caught, &mut self.spam_blocked),
            Label::Ham => (&mut self.honest_held, &mut self.honest_blocked),
        };

        if outcome != Outcome::Allow {
            *stopped += 1;
        }
        if outcome == Outcome::Block {
            *blocked += 1;
        }
    }
}
