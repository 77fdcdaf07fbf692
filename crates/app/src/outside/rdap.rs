//! How old a mail address's domain is, by RDAP.
//!
//! A bootstrap file says which registry serves each ending, such as `.org`. That registry has the
//! domain's record, with the date of its registration.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use moka::sync::Cache;
use reqwest::{StatusCode, header};
use serde_json::Value;
use sluicegate_engine::{Finding, SignalId, Submission};
use sluicegate_store::Timestamp;
use url::Url;

use super::error::ProviderError;
use super::http::{Http, Reply, fetch_json};
use super::mail_domain::mail_domain;
use super::provider::{Answer, Circuit, Provider};
use crate::settings::Service;

const DEFAULT_BOOTSTRAP_URL: &str = "https://data.iana.org/rdap/dns.json";
const NEW_FOR_DAYS: i64 = 30;
const MAX_REDIRECTS: usize = 3;

const CACHE_LIFETIME: Duration = Duration::from_secs(86_400);
const MAX_CACHED_BOOTSTRAP_FILES: u64 = 16;
const MAX_CACHED_DOMAINS: u64 = 20_000;

/// What was fetched in the last day, by its URL.
pub(super) struct RdapCache {
    /// Each bootstrap file's `services`: pairs of a list of endings and a list of URLs.
    registries: Cache<String, Arc<Vec<Value>>>,
    registrations: Cache<String, Option<Timestamp>>,
}

impl Default for RdapCache {
    fn default() -> Self {
        Self {
            registries: Cache::builder()
                .max_capacity(MAX_CACHED_BOOTSTRAP_FILES)
                .time_to_live(CACHE_LIFETIME)
                .build(),
            registrations: Cache::builder()
                .max_capacity(MAX_CACHED_DOMAINS)
                .time_to_live(CACHE_LIFETIME)
                .build(),
        }
    }
}

pub(super) struct DomainAge<'a> {
    pub http: &'a Http,
    pub service: &'a Service,
    pub cache: &'a RdapCache,
    pub now: Timestamp,
}

impl Provider for DomainAge<'_> {
    type Output = Option<Finding>;

    fn name(&self) -> &'static str {
        SignalId::NewEmailDomain.as_str()
    }

    fn can_judge(&self, submission: &Submission) -> bool {
        mail_domain(submission).is_some()
    }

    /// Each registry has a breaker of its own, and the bootstrap file has one.
    fn circuit(&self, submission: &Submission) -> Option<Circuit> {
        let Some(registries) = self.cache.registries.get(self.bootstrap_url()) else {
            return Some(Circuit {
                name: self.name().to_owned(),
                subject: None,
            });
        };

        let host = mail_domain(submission)?;
        let domain = psl::domain_str(&host)?;
        let registry = registry_of(&registries, domain)?;
        let is_cached = self
            .cache
            .registrations
            .contains_key(&record_url(registry, domain));
        (!is_cached).then(|| Circuit {
            name: registry.to_owned(),
            subject: Some(domain.to_owned()),
        })
    }

    fn ask<'a>(&'a self, submission: &'a Submission) -> BoxFuture<'a, Answer<Option<Finding>>> {
        Box::pin(async move {
            let Some(registered_at) = self.registration_date(submission).await? else {
                return Ok(None);
            };

            let days = self.now.day() - registered_at.day();
            if days >= NEW_FOR_DAYS {
                return Ok(None);
            }
            let evidence = format!("the mail domain is {days} days old");
            Ok(Some(Finding::new(SignalId::NewEmailDomain, evidence)))
        })
    }
}

impl DomainAge<'_> {
    async fn registration_date(&self, submission: &Submission) -> Answer<Option<Timestamp>> {
        let host = mail_domain(submission);
        let Some(domain) = host.as_deref().and_then(psl::domain_str) else {
            return Ok(None);
        };

        // Many countries' registries have no RDAP service.
        let registries = self.registries().await?;
        let Some(registry) = registry_of(&registries, domain) else {
            return Ok(None);
        };

        let url = record_url(registry, domain);
        if let Some(date) = self.cache.registrations.get(&url) {
            return Ok(date);
        }
        let record = self.fetch_record(&url).await?;
        let date = record.as_ref().and_then(registration_event);
        self.cache.registrations.insert(url, date);
        Ok(date)
    }

    fn bootstrap_url(&self) -> &str {
        self.service.url.as_deref().unwrap_or(DEFAULT_BOOTSTRAP_URL)
    }

    async fn registries(&self) -> Answer<Arc<Vec<Value>>> {
        let url = self.bootstrap_url();
        if let Some(registries) = self.cache.registries.get(url) {
            return Ok(registries);
        }

        let bootstrap = fetch_json(self.http.get(url)?).await?;
        let services = bootstrap["services"].as_array();
        let registries = Arc::new(services.ok_or(ProviderError::Garbled)?.clone());
        let cached = Arc::clone(&registries);
        self.cache.registries.insert(url.to_owned(), cached);
        Ok(registries)
    }

    /// `None` if the registry knows no such domain.
    async fn fetch_record(&self, url: &str) -> Answer<Option<Value>> {
        let mut url = Url::parse(url).map_err(ProviderError::garbled)?;
        for _ in 0..=MAX_REDIRECTS {
            let request = self.http.get(url.as_str())?;
            let reply = Reply::to(request.header(header::ACCEPT, "application/rdap+json")).await?;

            if reply.status.is_redirection() {
                url = redirect_target(&url, &reply).ok_or(ProviderError::Garbled)?;
                continue;
            }
            if reply.status == StatusCode::NOT_FOUND {
                return Ok(None);
            }
            reply.require_success()?;
            return reply.json().map(Some);
        }
        Err(ProviderError::TooManyRedirects)
    }
}

fn record_url(registry: &str, domain: &str) -> String {
    format!("{}/domain/{domain}", registry.trim_end_matches('/'))
}

/// The URL of the registry that serves a domain's ending.
fn registry_of<'a>(registries: &'a [Value], domain: &str) -> Option<&'a str> {
    let ending = domain.rsplit('.').next()?;
    let serves_ending = |registry: &&Value| {
        let mut endings = registry[0].as_array().into_iter().flatten();
        endings.any(|served| served == ending)
    };

    let registry = registries.iter().find(serves_ending)?;
    registry[1][0].as_str()
}

/// A registry may hand over to a registrar, but not to an unencrypted service somewhere else.
fn redirect_target(from: &Url, reply: &Reply) -> Option<Url> {
    let target = from.join(reply.header("location")?).ok()?;
    let is_safe = target.scheme() == "https" || target.origin() == from.origin();
    is_safe.then_some(target)
}

/// When a record says that its domain was registered, if it says so readably.
fn registration_event(record: &Value) -> Option<Timestamp> {
    let events = record["events"].as_array()?;
    let registration = events
        .iter()
        .find(|event| event["eventAction"] == "registration")?;
    let date = registration["eventDate"].as_str()?;

    // Many registries leave the zone out, and some the time.
    let endings = ["", "Z", "T00:00:00Z"];
    endings
        .into_iter()
        .find_map(|ending| format!("{date}{ending}").parse().ok())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::mock::Mock;
    use super::*;

    #[tokio::test]
    async fn a_domain_is_new_for_thirty_days_and_is_fetched_once() {
        let registered_at = Timestamp::from_day(20_000);
        let record = json!({"events": [
            {"eventAction": "last changed", "eventDate": registered_at.add_days(20)},
            {"eventAction": "registration", "eventDate": registered_at},
        ]});
        let registry = Mock::answering(&record.to_string());
        let services = json!({"services": [[["org"], [registry.service().url]]]});
        let bootstrap = Mock::answering(&services.to_string());
        let mut submission = Submission::default();
        submission.author.email = "a@mail.example.org".to_owned();

        let cache = RdapCache::default();
        let ask_after = async |days| {
            let provider = DomainAge {
                http: &Http::direct(),
                service: &bootstrap.service(),
                cache: &cache,
                now: registered_at.add_days(days),
            };
            provider.ask(&submission).await.unwrap()
        };

        let finding = ask_after(29).await.unwrap();
        assert_eq!(finding.evidence, "the mail domain is 29 days old");
        assert_eq!(registry.request(), "GET /domain/example.org ");

        // Each mock answers only once, so this is from the cache.
        assert!(ask_after(30).await.is_none());
    }
}
