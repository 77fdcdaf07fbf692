//! Changing a site's policy, with a replay over its history first.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sluicegate_engine::{Engine, Label, MAX_LESSONS, Outcome, Policy};
use sluicegate_store::{Item, Json, Role, SubjectType};
use utoipa::ToSchema;

use crate::error::check_length;
use crate::site::{live_entries, read_stored};
use crate::{Actor, App, Error, Result};

const MOST_EXAMPLES: usize = 100;
const PAGE: usize = 250;

/// How the policy in force and a proposed one judge the items that people have labelled. What the site learned
/// from those labels is left out, since it already knows the answers.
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
    pub id: String,
    pub label: Label,
    pub current: Outcome,
    pub proposed: Outcome,
    pub excerpt: String,
}

impl Tally {
    fn count(&mut self, label: Label, outcome: Outcome) {
        let (stopped, blocked) = match label {
            Label::Spam => (&mut self.spam_caught, &mut self.spam_blocked),
            Label::Ham => (&mut self.honest_held, &mut self.honest_blocked),
        };
        *stopped += usize::from(outcome != Outcome::Allow);
        *blocked += usize::from(outcome == Outcome::Block);
    }
}

impl Replay {
    fn add(&mut self, item: &Item, engines: [&Engine; 2]) {
        let body = item.extras.labelled_body.as_ref().unwrap_or(&item.body);
        let outcomes = engines
            .map(|engine| read_stored(engine, body, |analysis| analysis.into_verdict().judged()));
        let (Some(label), [Some(current), Some(proposed)]) =
            (item.label.map(Label::from), outcomes)
        else {
            return;
        };
        *(if label.is_spam() {
            &mut self.spam
        } else {
            &mut self.honest
        }) += 1;
        self.current.count(label, current);
        self.proposed.count(label, proposed);
        self.changed += usize::from(current != proposed);
        if current != proposed && self.examples.len() < MOST_EXAMPLES {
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

/// The start of what a submission says, on one line.
pub fn excerpt(body: &sluicegate_engine::Submission) -> String {
    const LONGEST: usize = 140;
    let texts = [&body.title, &body.content]
        .into_iter()
        .chain(body.fields.values());
    let name = Some(&body.author.name).filter(|_| body.title.is_empty() && body.content.is_empty());
    let words = texts.chain(name).flat_map(|text| text.split_whitespace());
    let mut characters = words.flat_map(|word| word.chars().chain([' ']));
    let start: String = characters.by_ref().take(LONGEST).collect();
    format!(
        "{}{}",
        start.trim_end(),
        if characters.nth(1).is_some() {
            "…"
        } else {
            ""
        }
    )
}

impl App {
    /// The policy, and the version to name when saving a change to it.
    pub fn policy(&self, actor: &Actor) -> Result<(Policy, i64)> {
        actor.require(Role::Moderate)?;
        let record = &actor.site.config().record;
        Ok((record.policy.0.clone(), record.version))
    }

    /// The engine that a policy would give this site.
    pub async fn engine_under(&self, actor: &Actor, policy: Policy) -> Result<Engine> {
        let stored = self.store.list_entries(actor.site.id).await?;
        let lists: Vec<_> = live_entries(&stored)
            .map(|stored| stored.entry.0.clone())
            .collect();
        Ok(Engine::configured(Arc::clone(&self.model), policy, &lists)?)
    }

    pub async fn replay_policy(&self, actor: &Actor, policy: Policy) -> Result<Replay> {
        actor.require(Role::Admin)?;
        let (config, proposed) = (
            actor.site.config(),
            Arc::new(self.engine_under(actor, policy).await?),
        );
        let mut after = self
            .store
            .lesson_before_last(actor.site.id, MAX_LESSONS)
            .await?;
        let mut replay = Replay::default();
        loop {
            let items = self.store.lessons_after(actor.site.id, after, PAGE).await?;
            let Some(last) = items.last().and_then(|item| item.lesson) else {
                return Ok(replay);
            };
            let (config, proposed) = (Arc::clone(&config), Arc::clone(&proposed));
            let judge = move || {
                items
                    .iter()
                    .for_each(|item| replay.add(item, [&config.engine, &proposed]));
                replay
            };
            (replay, after) = (self.run_heavy(judge).await?, last);
        }
    }

    /// `version`, if given, must be the one that the change was based on.
    pub async fn save_policy(
        &self,
        actor: &Actor,
        policy: Policy,
        reason: &str,
        version: Option<i64>,
    ) -> Result<Policy> {
        actor.require(Role::Admin)?;
        check_length("reason", reason, 2000)?;
        self.engine_under(actor, policy.clone()).await?;
        let transaction = self.store.begin().await?;
        let mut site = transaction.lock_site(actor.site.id).await?;
        crate::moderation::check_version(site.version, version)?;
        let mut entry = actor
            .audit(SubjectType::Policy, "policy", "change")
            .because(reason);
        entry.detail = Some(Json(
            serde_json::json!({ "before": site.policy, "after": policy }),
        ));
        site.policy = Json(policy);
        transaction.update_site(&mut site).await?;
        transaction.audit(&entry).await?;
        transaction.commit().await?;
        self.reload_config(&actor.site).await?;
        Ok(site.policy.0)
    }

    /// Goes back to the policy as it was before the change with this audit id.
    pub async fn revert_policy(&self, actor: &Actor, change: i64) -> Result<Policy> {
        actor.require(Role::Admin)?;
        let entry = self.store.audit_entry(actor.site.id, change).await?;
        let detail = entry
            .filter(|entry| entry.subject_type == SubjectType::Policy)
            .and_then(|entry| entry.detail);
        let before =
            Policy::deserialize(&detail.ok_or(Error::NotFound("policy change"))?["before"])
                .map_err(Error::internal)?;
        self.save_policy(
            actor,
            before,
            &format!("back to before change {change}"),
            None,
        )
        .await
    }
}
