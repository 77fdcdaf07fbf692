//! Editing the policy, with a replay over the site's history before it is saved.

use askama::Template;
use sluicegate_app::admin::{self, Replay, VersionedPolicy};
use sluicegate_app::{Error, moderation};
use sluicegate_engine::Policy;
use sluicegate_store::{AuditEntry, AuditFilter, Paging, Role, SubjectType};

use super::failure::{Failure, Page};
use super::fields::{self, Section};
use super::filters;
use super::policy_fields::{self, is_own_kind};
use super::posted::{Posted, PostedForm};
use super::response::download;
use super::shell::Shell;
use super::signed_in::SignedIn;
use crate::body::parse_json;

const MAX_CHANGES_SHOWN: usize = 15;

#[derive(Template)]
#[template(path = "tuning.html")]
struct TuningPage<'a> {
    shell: &'a Shell,
    sections: Vec<Section>,
    /// The kinds that this form has fields for, beyond the built-in ones.
    own_kinds: Vec<String>,
    draft: Draft,
    replay: Option<Replay>,
    changes: Vec<AuditEntry>,
}

/// What the form holds, from one preview to the next.
struct Draft {
    policy: Policy,
    /// The version that the editing began from, so that a save cannot undo somebody else's.
    version: String,
    reason: String,
}

/// The button that sent the form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Preview,
    /// Previews a policy that was pasted in as JSON.
    Import,
    Save,
}

impl Step {
    fn of(form: &PostedForm) -> Self {
        match form.get("step").as_str() {
            "import" => Self::Import,
            "save" => Self::Save,
            _ => Self::Preview,
        }
    }
}

pub(super) async fn show(signed_in: SignedIn) -> Page {
    signed_in.actor.require(Role::Admin)?;
    let VersionedPolicy { policy, version } = admin::policy(&signed_in.actor)?;

    let draft = Draft {
        policy,
        version: version.to_string(),
        reason: String::new(),
    };
    render(&signed_in, draft, None).await
}

pub(super) async fn change(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;
    actor.require(Role::Admin)?;

    let step = Step::of(&form);
    let mut policy = match step {
        Step::Import => parse_json(form.get("document").as_bytes())?,
        Step::Preview | Step::Save => policy_in_fields(&signed_in, &form).await?,
    };

    let new_kind = form.get("new_kind").trim().to_owned();
    if !new_kind.is_empty() {
        policy.kinds.entry(new_kind).or_default();
    }

    let reason = form.get("reason");
    if step == Step::Save {
        let version = form.number("version");
        admin::save_policy(app, actor, policy, &reason, version).await?;
        return signed_in.redirect("/tuning", "The policy is saved and applies from now.");
    }

    let replay = admin::replay_policy(app, actor, policy.clone()).await?;
    let draft = Draft {
        policy,
        version: form.get("version"),
        reason,
    };
    render(&signed_in, draft, Some(replay)).await
}

pub(super) async fn export(signed_in: SignedIn) -> Page {
    let policy = admin::policy(&signed_in.actor)?.policy;
    Ok(download("sluicegate-policy.json", &policy))
}

pub(super) async fn revert(Posted(signed_in, form): Posted) -> Page {
    let SignedIn { app, actor, .. } = &signed_in;
    actor.require(Role::Admin)?;

    let Some(change) = form.number("change") else {
        return Err(Error::NotFound("policy change").into());
    };
    admin::revert_policy(app, actor, change).await?;

    signed_in.redirect("/tuning", "The earlier policy applies again.")
}

async fn render(signed_in: &SignedIn, draft: Draft, replay: Option<Replay>) -> Page {
    let SignedIn { app, actor, .. } = signed_in;

    let mut sections = empty_form(signed_in, without_changes(&draft.policy)).await?;
    fields::fill(&mut sections, &draft.policy);

    let kinds = draft.policy.kinds.keys();
    let own_kinds = kinds.filter(|name| is_own_kind(name)).cloned().collect();

    let filter = AuditFilter {
        subject_type: Some(SubjectType::Policy),
        actor: None,
    };
    let paging = Paging::newest(MAX_CHANGES_SHOWN);
    let changes = moderation::audit_log(app, actor, &filter, paging).await?;

    signed_in.render(&TuningPage {
        shell: &signed_in.shell,
        sections,
        own_kinds,
        draft,
        replay,
        changes: changes.items,
    })
}

/// Reads the policy out of the posted fields.
async fn policy_in_fields(signed_in: &SignedIn, form: &PostedForm) -> Result<Policy, Failure> {
    // The form names its own kinds, because a previewed kind is not in the saved policy yet.
    let mut kinds = Policy::default();
    for name in form.all("own_kind") {
        kinds.kinds.entry(name).or_default();
    }

    let sections = empty_form(signed_in, kinds).await?;
    Ok(fields::collect(&sections, form)?)
}

/// The form for a policy with these kinds. Building the engine also checks the kinds' names, which
/// become part of the fields' pointers.
async fn empty_form(signed_in: &SignedIn, kinds: Policy) -> Result<Vec<Section>, Error> {
    let defaults = admin::engine_under(&signed_in.app, &signed_in.actor, kinds).await?;
    Ok(policy_fields::sections(&defaults))
}

/// A policy with the same kinds, each as it would be if all its fields were empty.
fn without_changes(policy: &Policy) -> Policy {
    let mut unchanged = Policy::default();
    for (name, settings) in &policy.kinds {
        let kind = unchanged.kinds.entry(name.clone()).or_default();
        kind.like.clone_from(&settings.like);
    }
    unchanged
}
