//! Editing the policy, with a replay over the site's history before it is saved.

use askama::Template;
use sluicegate_app::tuning::Replay;
use sluicegate_engine::{BUILT_IN_KINDS, Engine, Kind, Policy, SignalId};
use sluicegate_store::{AuditEntry, AuditFilter, Paging, Role, SubjectType};

use super::fields::{self, Field, Input, Section};
use super::visit::{Page, Posted, Shell, Visit};
use super::{download, filters};
use crate::body::parse_json;

#[derive(Template)]
#[template(path = "tuning.html")]
struct Tuning<'a> {
    shell: &'a Shell,
    sections: Vec<Section>,
    /// The kinds that this form has fields for, beyond the built-in ones.
    own_kinds: Vec<String>,
    version: String,
    reason: String,
    replay: Option<Replay>,
    changes: Vec<AuditEntry>,
}

fn kind_section(name: &str, default: &Kind) -> Section {
    let field = |setting: &str, label: &str, input| {
        Field::new(format!("/kinds/{name}/{setting}"), label, input)
    };
    let yes_no = |value: bool| if value { "yes" } else { "no" };
    let lines = |lines: Vec<String>| {
        if lines.is_empty() {
            "none".to_owned()
        } else {
            lines.join("\n")
        }
    };
    let limits = default
        .limits
        .iter()
        .map(|(scope, limit)| format!("{} {}/{}", scope.as_str(), limit.count, limit.seconds));
    let is_own = !BUILT_IN_KINDS.contains(&name);
    let keep =
        is_own.then(|| Field::new(format!("/kinds/{name}"), "Keep this kind", Input::Switch));
    let fields = [
        field("like", "Starts from", Input::Choice(BUILT_IN_KINDS)).otherwise(if is_own { "comment" } else { name }),
        field("review_threshold", "Review from score", Input::Number).otherwise(default.review_threshold),
        field("block_threshold", "Block from score", Input::Number).otherwise(default.block_threshold),
        field("may_block", "May block", Input::YesNo).otherwise(yes_no(default.may_block)),
        field("premoderated", "Clean items wait", Input::YesNo).otherwise(yes_no(default.premoderated)),
        field("honeypot_blocks", "A honeypot blocks alone", Input::YesNo).otherwise(yes_no(default.honeypot_blocks)),
        field("max_links", "Most links", Input::Number).otherwise(default.max_links),
        field("reports_to_hide", "Reports that hide", Input::Number).otherwise(default.reports_to_hide),
        field("limits", "Rate limits", Input::Limits)
            .otherwise(lines(limits.collect()))
            .help("Count/seconds, or off, by address, fingerprint, author, author_or_address, email, account, page or site."),
        field("weights", "Weights for this kind", Input::Weights).help("A signal and its weight on each line."),
        field("flag_on", "Signals that flag alone", Input::Lines).otherwise(lines(default.flag_on.iter().map(SignalId::to_string).collect())),
    ];
    Section::new(format!("Kind: {name}"), keep.into_iter().chain(fields))
}

/// `defaults` has the form's kinds, without any of their changes.
fn sections(defaults: &Engine) -> Vec<Section> {
    let general = [
        Field::new("/support_contact", "Support contact", Input::Text)
            .help("Shown to a visitor who was blocked."),
        Field::new("/shadow", "Shadow mode", Input::Flag)
            .help("Record verdicts, and allow everything."),
        Field::new("/added_phrases", "More spam phrases", Input::Lines),
        Field::new("/removed_phrases", "Built-in phrases to drop", Input::Lines),
    ];
    let weight = |&id: &SignalId| {
        let for_comments = defaults
            .kinds()
            .get("comment")
            .map_or(id.default_weight(), |kind| kind.weight(id));
        Field::new(format!("/weights/{id}"), id.as_str(), Input::Number)
            .otherwise(for_comments)
            .help(id.description().replace('`', ""))
    };
    let kinds = defaults
        .kinds()
        .iter()
        .map(|(name, kind)| kind_section(name, kind));
    let weights = Section::new(
        "Signal weights, for every kind",
        SignalId::ALL.iter().map(weight),
    );
    [Section::new("General", general)]
        .into_iter()
        .chain(kinds)
        .chain([weights])
        .collect()
}

/// A policy with the same kinds and nothing changed in them.
fn bare(kinds: impl Iterator<Item = (String, Option<String>)>) -> Policy {
    let mut policy = Policy::default();
    kinds.for_each(|(name, like)| policy.kinds.entry(name).or_default().like = like);
    policy
}

async fn render(
    visit: &Visit,
    policy: &Policy,
    version: String,
    reason: String,
    replay: Option<Replay>,
) -> Page {
    let kinds = bare(
        policy
            .kinds
            .iter()
            .map(|(name, settings)| (name.clone(), settings.like.clone())),
    );
    let sections = fields::fill(
        sections(&visit.app.engine_under(&visit.actor, kinds).await?),
        policy,
    );
    let own_kinds = policy
        .kinds
        .keys()
        .filter(|name| !BUILT_IN_KINDS.contains(&name.as_str()))
        .cloned()
        .collect();
    let filter = AuditFilter {
        subject_type: Some(SubjectType::Policy),
        actor: None,
    };
    let changes = visit
        .app
        .audit_log(&visit.actor, &filter, Paging::newest(15))
        .await?
        .items;
    visit.render(&Tuning {
        shell: &visit.shell,
        sections,
        own_kinds,
        version,
        reason,
        replay,
        changes,
    })
}

pub(super) async fn show(visit: Visit) -> Page {
    visit.actor.require(Role::Admin)?;
    let (policy, version) = visit.app.policy(&visit.actor)?;
    render(&visit, &policy, version.to_string(), String::new(), None).await
}

pub(super) async fn change(Posted(visit, posted): Posted) -> Page {
    visit.actor.require(Role::Admin)?;
    let (step, version, reason) = (
        posted.get("step"),
        posted.get("version"),
        posted.get("reason"),
    );
    let mut policy: Policy = if step == "import" {
        parse_json(posted.get("document").as_bytes())?
    } else {
        let kinds = bare(posted.all("own_kind").into_iter().map(|name| (name, None)));
        fields::collect(
            &sections(&visit.app.engine_under(&visit.actor, kinds).await?),
            &posted,
        )?
    };
    if let Some(name) = Some(posted.get("new_kind").trim()).filter(|name| !name.is_empty()) {
        policy.kinds.entry(name.to_owned()).or_default();
    }
    if step == "save" {
        visit
            .app
            .save_policy(&visit.actor, policy, &reason, version.parse().ok())
            .await?;
        return visit.done("/tuning", "The policy is saved and applies from now.");
    }
    let replay = visit
        .app
        .replay_policy(&visit.actor, policy.clone())
        .await?;
    render(&visit, &policy, version, reason, Some(replay)).await
}

pub(super) async fn export(visit: Visit) -> Page {
    Ok(download(
        "sluicegate-policy.json",
        &visit.app.policy(&visit.actor)?.0,
    ))
}

pub(super) async fn revert(Posted(visit, posted): Posted) -> Page {
    visit
        .app
        .revert_policy(
            &visit.actor,
            posted.get("change").parse().unwrap_or_default(),
        )
        .await?;
    visit.done("/tuning", "The earlier policy applies again.")
}
