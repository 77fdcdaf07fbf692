//! A kind's rate limits, as windows to count in.

use std::time::Duration;

use sluicegate_engine::{
    Analysis, Finding, Kind, RateLimit, Scope, SignalId, Submission, canonical_email,
};
use sluicegate_store::{Admission, Window};

use super::challenge;
use crate::site::SiteConfig;
use crate::support::net::network_of;
use crate::support::text::non_empty;

/// The windows that one submission counts in.
#[derive(Default)]
pub(super) struct Limits {
    windows: Vec<Window>,
    /// What each window stands for. The challenge's window comes last, and has no entry here.
    meanings: Vec<(Scope, RateLimit)>,
}

impl Limits {
    pub fn of(config: &SiteConfig, analysis: &Analysis) -> Self {
        let mut limits = Self::default();
        // The allow list lifts every limit.
        if analysis.has(SignalId::Allowed) {
            return limits;
        }

        let submission = analysis.submission();
        for (scope, limit) in limits_of_kind(analysis.kind()) {
            if let Some(window) = window(config, submission, scope, limit) {
                limits.windows.push(window);
                limits.meanings.push((scope, limit));
            }
        }

        if config.settings().challenge.is_some() {
            let activity = challenge::activity_window(config, submission);
            limits.windows.extend(activity);
        }
        limits
    }

    pub fn windows(&self) -> &[Window] {
        &self.windows
    }

    /// The windows that count everyone's submissions together, and refuse none.
    pub fn crowd_windows(&self) -> Vec<Window> {
        (self.meanings.iter().zip(&self.windows))
            .filter(|&(&(scope, limit), _)| only_holds(scope, limit))
            .map(|(_, &window)| window)
            .collect()
    }

    pub fn into_windows(self) -> Vec<Window> {
        self.windows
    }

    /// Adds a finding for a page or a site that is busier than its limit.
    pub fn judge(&self, admission: &Admission, analysis: &mut Analysis) {
        if admission.degraded {
            let reason = "Redis did not answer, so limits were counted on this node alone";
            analysis.skip("rate.shared", reason);
        }

        for (&(scope, limit), &is_full) in self.meanings.iter().zip(&admission.full) {
            if is_full && let Some(signal) = crowd_signal(scope) {
                let evidence = format!("more than {} in {} seconds", limit.count, limit.seconds);
                analysis.add(Finding::new(signal, evidence));
            }
        }
    }
}

/// The signal of a scope that counts everyone's submissions together.
fn crowd_signal(scope: Scope) -> Option<SignalId> {
    match scope {
        Scope::Page => Some(SignalId::PageRate),
        Scope::Site => Some(SignalId::SiteRate),
        _ => None,
    }
}

/// A bot must not be able to lock everyone out of a page, so a crowd's limit only holds items for
/// review unless the operator says otherwise.
fn only_holds(scope: Scope, limit: RateLimit) -> bool {
    crowd_signal(scope).is_some() && !limit.refuse
}

/// A device that has no limit of its own gets the IP address's, so changing address does not help.
fn limits_of_kind(kind: &Kind) -> Vec<(Scope, RateLimit)> {
    let set = &kind.limits;
    let mut limits: Vec<_> = set.iter().map(|(&scope, &limit)| (scope, limit)).collect();

    let by_ip = set
        .get(&Scope::Address)
        .or(set.get(&Scope::AuthorOrAddress));
    if let Some(&limit) = by_ip
        && !set.contains_key(&Scope::Fingerprint)
    {
        limits.push((Scope::Fingerprint, limit));
    }
    limits
}

/// `None` if the submission does not say who or what to count it under.
fn window(
    config: &SiteConfig,
    submission: &Submission,
    scope: Scope,
    limit: RateLimit,
) -> Option<Window> {
    let site = &config.record.public_key;
    let counted = counted_under(scope, submission)?;
    let key = [site, submission.kind(), scope.as_str(), &counted];
    let window = Window::new(&key, limit.count, Duration::from_secs(limit.seconds.into()));

    if only_holds(scope, limit) || config.is_shadow() {
        Some(window.lenient())
    } else {
        Some(window)
    }
}

fn counted_under(scope: Scope, submission: &Submission) -> Option<String> {
    let context = &submission.context;
    let author_id = non_empty(&submission.author.id);

    match scope {
        Scope::Address => submission.ip().map(network_of),
        Scope::Fingerprint => non_empty(&context.fingerprint).cloned(),
        Scope::Author => author_id.cloned(),
        Scope::AuthorOrAddress => match author_id {
            // The prefix keeps an id from passing for an IP address.
            Some(id) => Some(format!("id:{id}")),
            None => submission.ip().map(network_of),
        },
        Scope::Email => canonical_email(&submission.author.email),
        Scope::Account => non_empty(&submission.account).cloned(),
        Scope::Page => {
            let without_fragment = context.page.split('#').next()?;
            non_empty(without_fragment).map(str::to_owned)
        }
        Scope::Site => Some(String::new()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use utoipa::PartialSchema;

    use super::*;

    /// The engine may add a scope, and the compiler cannot insist on it across crates.
    #[test]
    fn every_scope_counts_a_submission_that_has_all_its_fields() {
        let submission = serde_json::from_value(json!({
            "account": "team",
            "author": {"id": "7", "email": "a@mail.example"},
            "context": {"ip": "192.0.2.1", "fingerprint": "f", "page": "/post#reply"},
        }))
        .unwrap();
        let names = json!(Scope::schema())["enum"].clone();
        let scopes: Vec<Scope> = serde_json::from_value(names).unwrap();

        for scope in scopes {
            assert!(counted_under(scope, &submission).is_some(), "{scope:?}");
        }
        assert_eq!(counted_under(Scope::Page, &submission).unwrap(), "/post");
    }
}
