//! Notices when a check has stopped working, which would otherwise only show as wrong verdicts.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use serde::Serialize;
use sluicegate_engine::{Label, SignalId};
use sluicegate_store::{Filter, Item, Paging, Role, Timestamp};
use utoipa::ToSchema;

use crate::app::App;
use crate::settings::Forms;
use crate::site::Actor;
use crate::support::Result;

/// How many of a site's latest items are looked at.
const ITEMS_EXAMINED: usize = 100;
/// A run of fewer items than this proves nothing.
const MIN_RUN: usize = 20;
const MIN_APPROVED_HONEYPOTS: usize = 2;
/// A skipped check is worth a warning for this long, and within this many of the latest items.
const SKIP_IS_RECENT_FOR: Duration = Duration::from_secs(3600);
const TROUBLE_IS_RECENT_MILLIS: i64 = 3_600_000;
const ITEMS_EXAMINED_FOR_SKIPS: usize = 20;

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Warning {
    /// `one_address`, `no_tokens`, `honeypot_approved`, `redis`, `scrub`, `akismet_keyless`,
    /// `akismet_alert`, `challenge_refused`, or the id of a check that was skipped.
    pub id: String,
    pub message: String,
}

impl Warning {
    fn new(id: &str, message: impl Into<String>) -> Self {
        Self {
            id: id.to_owned(),
            message: message.into(),
        }
    }
}

/// Which of a node's services answer.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Readiness {
    pub database: bool,
    /// `None` without Redis. Screening goes on while it is down.
    pub redis: Option<bool>,
}

/// Asks each of the node's services whether it is there.
pub async fn readiness(app: &App) -> Readiness {
    let ping = app.store.ping().await;
    if let Err(error) = &ping {
        tracing::debug!(%error, "the node is not ready");
    }

    Readiness {
        database: ping.is_ok(),
        redis: app.counters.redis_is_up().await,
    }
}

/// What seems to be wrong with the site's set-up, judging by its latest items.
pub async fn warnings(app: &App, actor: &Actor) -> Result<Vec<Warning>> {
    actor.require(Role::Moderate)?;

    let site = &actor.site;
    let paging = Paging::newest(ITEMS_EXAMINED);
    let page = app.store.items(site.id, &Filter::default(), paging).await?;
    let latest = &page.items;

    let mut warnings = Vec::new();
    warnings.extend(one_address(latest));
    warnings.extend(no_tokens(&site.config().settings().forms, latest));
    warnings.extend(honeypot_approved(latest));
    warnings.extend(skipped_checks(latest, app.clock.now()));
    let an_hour_ago = Timestamp::from_millis(app.clock.now().millis() - TROUBLE_IS_RECENT_MILLIS);
    for (id, message) in site.troubles_since(an_hour_ago) {
        warnings.push(Warning::new(id, message));
    }
    if app.ledger.residue.waits_for_operator().await? {
        let message = "Stray copies of erased text may be in the database file. Restart the server \
                       or run `sluicegate scrub` to remove them.";
        warnings.push(Warning::new("scrub", message));
    }
    if app.counters.redis_is_up().await == Some(false) {
        let message = "Redis does not answer, so each node counts rate limits by itself.";
        warnings.push(Warning::new("redis", message));
    }
    Ok(warnings)
}

fn one_address(latest: &[Item]) -> Option<Warning> {
    let ips: Vec<IpAddr> = latest
        .iter()
        .filter_map(|item| item.body.ip())
        .take(MIN_RUN)
        .collect();
    let first = *ips.first()?;
    if ips.len() < MIN_RUN || ips.iter().any(|&ip| ip != first) {
        return None;
    }

    let message = format!(
        "The last {MIN_RUN} submissions all came from {first}. If that is your server or proxy, \
         send the visitor's address in context.ip instead."
    );
    Some(Warning::new("one_address", message))
}

fn no_tokens(forms: &Forms, latest: &[Item]) -> Option<Warning> {
    let run = latest
        .iter()
        .filter(|item| forms.expects_token(&item.kind))
        .take_while(|item| item.verdict.signal(SignalId::TokenMissing).is_some())
        .count();
    if run < MIN_RUN {
        return None;
    }

    let message = format!(
        "The last {run} protected submissions carried no form token. Check that the widget still \
         loads, and that form.token is passed on."
    );
    Some(Warning::new("no_tokens", message))
}

fn honeypot_approved(latest: &[Item]) -> Option<Warning> {
    let approved = latest
        .iter()
        .filter(|item| item.label == Some(Label::Ham))
        .filter(|item| item.verdict.signal(SignalId::Honeypot).is_some())
        .count();
    if approved < MIN_APPROVED_HONEYPOTS {
        return None;
    }

    let message = format!(
        "The honeypot fired on {approved} recent items that were then approved. Something, such as \
         autofill, may be filling it in for honest visitors."
    );
    Some(Warning::new("honeypot_approved", message))
}

fn skipped_checks(latest: &[Item], now: Timestamp) -> Vec<Warning> {
    let recent = latest
        .iter()
        .take(ITEMS_EXAMINED_FOR_SKIPS)
        .filter(|item| now.since(item.created_at) < SKIP_IS_RECENT_FOR);

    // The items run from the newest, so each check keeps its oldest reason. That one is the cause,
    // where a later one may only say that the breaker is open.
    let mut reasons = BTreeMap::new();
    for skipped in recent.flat_map(|item| &item.verdict.skipped) {
        reasons.insert(&skipped.id, &skipped.reason);
    }

    let mut warnings = Vec::new();
    for (id, reason) in reasons {
        let message = format!("{id} was skipped in the last hour: {reason}.");
        warnings.push(Warning::new(id, message));
    }
    warnings
}
