//! A kind's rate limits, as windows.

use std::net::{IpAddr, Ipv6Addr};
use std::sync::atomic::Ordering;
use std::time::Duration;

use sluicegate_engine::{
    Analysis, Finding, RateLimit, Scope, SignalId, Submission, canonical_email,
};
use sluicegate_store::{Admission, Window};

use crate::{App, Error, Result, Site, SiteConfig};

/// An IPv4 address, or an IPv6 address's /64: what one household or server has to itself.
pub(crate) fn network_of(ip: IpAddr) -> String {
    match ip.to_canonical() {
        IpAddr::V4(ip) => ip.to_string(),
        IpAddr::V6(ip) => format!("{}/64", Ipv6Addr::from_bits(ip.to_bits() >> 64 << 64)),
    }
}

fn key(scope: Scope, submission: &Submission) -> Option<String> {
    let given = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
    match scope {
        Scope::Address => submission.ip().map(network_of),
        Scope::Fingerprint => given(&submission.context.fingerprint),
        Scope::Author => given(&submission.author.id),
        Scope::AuthorOrAddress => key(Scope::Author, submission)
            .map(|id| format!("id:{id}"))
            .or_else(|| key(Scope::Address, submission)),
        Scope::Email => canonical_email(&submission.author.email),
        Scope::Account => given(&submission.account),
        Scope::Page => submission.context.page.split('#').next().and_then(given),
        Scope::Site => Some(String::new()),
        _ => None,
    }
}

pub(super) struct Limits {
    pub windows: Vec<Window>,
    /// What each of the first windows stands for.
    limits: Vec<(Scope, RateLimit)>,
}

impl Limits {
    pub fn of(config: &SiteConfig, analysis: &Analysis) -> Self {
        let (submission, set) = (analysis.submission(), &analysis.kind().limits);
        let mut found = Self {
            windows: Vec::new(),
            limits: Vec::new(),
        };
        if analysis.has(SignalId::Allowed) {
            return found;
        }
        let by_address = set
            .get(&Scope::Address)
            .or(set.get(&Scope::AuthorOrAddress));
        let borrowed = by_address
            .filter(|_| !set.contains_key(&Scope::Fingerprint))
            .map(|limit| (&Scope::Fingerprint, limit));
        for (&scope, &limit) in set.iter().chain(borrowed) {
            let Some(key) = key(scope, submission) else {
                continue;
            };
            let parts = [
                &config.record.public_key,
                submission.kind(),
                scope.as_str(),
                &key,
            ];
            let window = Window::new(
                &parts,
                limit.count,
                Duration::from_secs(limit.seconds.into()),
            );
            // A bot must not be able to lock everyone out of a page.
            let holds = matches!(scope, Scope::Page | Scope::Site) && !limit.refuse;
            found.windows.push(if holds || config.record.policy.shadow {
                window.lenient()
            } else {
                window
            });
            found.limits.push((scope, limit));
        }
        if config.settings().challenge.is_some() {
            found
                .windows
                .extend(super::challenge::activity(config, submission));
        }
        found
    }

    pub fn refuse(&self, site: &Site, admission: &Admission) -> Result<()> {
        let Some(retry_after) = admission.retry_after else {
            return Ok(());
        };
        site.refusals.fetch_add(1, Ordering::Relaxed);
        Err(Error::RateLimited { retry_after })
    }

    pub fn judge(&self, admission: &Admission, analysis: &mut Analysis) {
        if admission.degraded {
            analysis.skip(
                "rate.shared",
                "Redis did not answer, so limits were counted on this node alone",
            );
        }
        for ((scope, limit), _) in self
            .limits
            .iter()
            .zip(&admission.full)
            .filter(|(_, full)| **full)
        {
            let id = match scope {
                Scope::Page => SignalId::PageRate,
                Scope::Site => SignalId::SiteRate,
                _ => continue,
            };
            analysis.add(Finding::new(
                id,
                format!("more than {} in {} seconds", limit.count, limit.seconds),
            ));
        }
    }
}

impl App {
    /// Counts one event, or refuses it.
    pub(crate) async fn admit(&self, windows: &[Window]) -> Result<()> {
        self.counters
            .take(windows)
            .await
            .retry_after
            .map_or(Ok(()), |retry_after| {
                Err(Error::RateLimited { retry_after })
            })
    }
}
