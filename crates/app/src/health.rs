//! Checks that notice their own failure.

use std::collections::BTreeMap;

use serde::Serialize;
use sluicegate_engine::SignalId;
use sluicegate_store::{Filter, Item, LabelColumn, Paging, Role, Timestamp};
use utoipa::ToSchema;

use crate::{Actor, App, Result, SiteConfig};

const LOOKED_AT: usize = 100;
/// Fewer items than this prove nothing.
const ENOUGH: usize = 20;
const APPROVED_HONEYPOTS: usize = 2;

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Warning {
    /// `one_address`, `no_tokens`, `honeypot_approved`, `redis`, or the id of a check that was skipped.
    pub id: String,
    pub message: String,
}

#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub struct Readiness {
    pub database: bool,
    /// `null` without Redis. Screening goes on while it is down.
    pub redis: Option<bool>,
}

fn warning(id: &str, message: impl Into<String>) -> Warning {
    Warning {
        id: id.to_owned(),
        message: message.into(),
    }
}

fn one_address(latest: &[Item]) -> Option<Warning> {
    let addresses: Vec<_> = latest
        .iter()
        .filter_map(|item| item.body.ip())
        .take(ENOUGH)
        .collect();
    (addresses.len() == ENOUGH && addresses.iter().all(|ip| *ip == addresses[0])).then(|| {
        let advice =
            "If that is your server or proxy, send the visitor's address in context.ip instead.";
        warning(
            "one_address",
            format!(
                "The last {ENOUGH} submissions all came from {}. {advice}",
                addresses[0]
            ),
        )
    })
}

fn no_tokens(config: &SiteConfig, latest: &[Item]) -> Option<Warning> {
    let protected = latest
        .iter()
        .filter(|item| config.settings().forms.token_kinds.contains(&item.kind));
    let missing = protected
        .take_while(|item| item.verdict.signal(SignalId::TokenMissing).is_some())
        .count();
    (missing >= ENOUGH).then(|| {
        let advice = "Check that the widget still loads, and that form.token is passed on.";
        warning(
            "no_tokens",
            format!("The last {missing} protected submissions carried no form token. {advice}"),
        )
    })
}

fn skipped_checks(latest: &[Item]) -> impl Iterator<Item = Warning> {
    let an_hour = std::time::Duration::from_secs(3600);
    let recent = latest
        .iter()
        .take(ENOUGH)
        .filter(|item| Timestamp::now().since(item.created_at) < an_hour);
    // The oldest reason is the cause; later ones may only say that the breaker is open.
    let reasons: BTreeMap<_, _> = recent
        .flat_map(|item| &item.verdict.skipped)
        .map(|check| (&check.id, &check.reason))
        .collect();
    reasons
        .into_iter()
        .map(|(id, reason)| warning(id, format!("{id} was skipped in the last hour: {reason}.")))
}

impl App {
    pub async fn readiness(&self) -> Readiness {
        Readiness {
            database: self.store.ping().await.is_ok(),
            redis: self.counters.redis_is_up().await,
        }
    }

    pub async fn warnings(&self, actor: &Actor) -> Result<Vec<Warning>> {
        actor.require(Role::Moderate)?;
        let latest = self
            .store
            .items(actor.site.id, &Filter::default(), Paging::newest(LOOKED_AT))
            .await?
            .items;
        let mut warnings: Vec<Warning> = one_address(&latest)
            .into_iter()
            .chain(no_tokens(&actor.site.config(), &latest))
            .collect();
        let honest_in_honeypot = |item: &&Item| {
            item.label == Some(LabelColumn::Ham)
                && item.verdict.signal(SignalId::Honeypot).is_some()
        };
        let approved = latest.iter().filter(honest_in_honeypot).count();
        if approved >= APPROVED_HONEYPOTS {
            let advice = "Something, such as autofill, may be filling it in for honest visitors.";
            warnings.push(warning(
                "honeypot_approved",
                format!("The honeypot fired on {approved} recent items that were then approved. {advice}"),
            ));
        }
        warnings.extend(skipped_checks(&latest));
        if self.counters.redis_is_up().await == Some(false) {
            warnings.push(warning(
                "redis",
                "Redis does not answer, so each node counts rate limits by itself.",
            ));
        }
        Ok(warnings)
    }
}
