//! Reading and changing a site's policy.

use serde::{Deserialize, Serialize};
use sluicegate_engine::{Engine, Policy};
use sluicegate_store::{AuditAction, AuditId, Json, Role, SubjectType};

use crate::app::App;
use crate::site::Actor;
use crate::support::validate::{check_reason, check_version};
use crate::support::{During, Error, Result};

/// A policy, with the version to name when saving a change to it.
pub struct VersionedPolicy {
    pub policy: Policy,
    pub version: i64,
}

/// The `detail` of a policy's audit entry.
#[derive(Serialize, Deserialize)]
struct PolicyChange {
    before: Policy,
    after: Policy,
}

/// The policy that is in force.
pub fn policy(actor: &Actor) -> Result<VersionedPolicy> {
    actor.require(Role::Moderate)?;

    let record = &actor.site.config().record;
    Ok(VersionedPolicy {
        policy: record.policy.0.clone(),
        version: record.version,
    })
}

/// The engine that a policy would give the site, with its lists. It fails if the policy is invalid.
pub async fn engine_under(app: &App, actor: &Actor, policy: Policy) -> Result<Engine> {
    actor.require(Role::Admin)?;

    let stored = app.store.list_entries(actor.site.id).await?;
    app.sites.compile(policy, &app.sites.live_entries(&stored))
}

/// Replaces the policy. `version`, if given, must be the one that the change was based on.
pub async fn save_policy(
    app: &App,
    actor: &Actor,
    policy: Policy,
    reason: &str,
    version: Option<i64>,
) -> Result<()> {
    actor.require(Role::Admin)?;
    check_reason(reason)?;
    // A stored policy that does not compile would keep every node from loading the site.
    engine_under(app, actor, policy.clone()).await?;

    let transaction = app.store.begin().await?;
    let mut site = transaction.lock_site(actor.site.id).await?;
    check_version(site.version, version)?;

    let change = PolicyChange {
        before: site.policy.0.clone(),
        after: policy.clone(),
    };
    site.policy = Json(policy);
    transaction.update_site(&mut site).await?;

    let now = app.clock.now();
    let mut entry = actor
        .audit(SubjectType::Policy, "policy", AuditAction::Change, now)
        .because(reason);
    entry.detail = Some(Json::of(&change));
    transaction.audit(&entry).await?;
    transaction.commit().await?;

    app.sites.reload(&actor.site).await?;
    // A kind that now starts from another must learn its lessons again.
    app.sites.learn(&actor.site).await
}

/// Turns learning on or off, and leaves the rest of the policy as it is.
pub async fn switch_learning(app: &App, actor: &Actor, is_on: bool) -> Result<()> {
    let VersionedPolicy {
        mut policy,
        version,
    } = policy(actor)?;

    // On is the default, which a policy does not spell out.
    policy.learning = (!is_on).then_some(false);
    let reason = if is_on {
        "learning switched on"
    } else {
        "learning switched off"
    };
    save_policy(app, actor, policy, reason, Some(version)).await
}

/// Goes back to the policy as it was before a change. That is itself a change, and is audited.
pub async fn revert_policy(app: &App, actor: &Actor, id: AuditId) -> Result<()> {
    actor.require(Role::Admin)?;

    let entry = app.store.audit_entry(actor.site.id, id).await?;
    let detail = entry
        .filter(|entry| entry.subject_type == SubjectType::Policy)
        .and_then(|entry| entry.detail)
        .ok_or(Error::NotFound("policy change"))?;
    let change = PolicyChange::deserialize(&*detail).during("reading an earlier policy")?;

    let reason = format!("back to before change {id}");
    save_policy(app, actor, change.before, &reason, None).await
}
