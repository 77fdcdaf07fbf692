//! The mail address's domain: how old it is, by RDAP, and whether it takes mail, by DNS.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use hickory_resolver::TokioResolver;
use hickory_resolver::config::{NameServerConfig, ResolverConfig};
use hickory_resolver::net::NetError;
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::RData;
use moka::sync::Cache;
use reqwest::{StatusCode, header};
use serde_json::Value;
use sluicegate_engine::{Finding, SignalId, Submission, canonical_email};
use sluicegate_store::Timestamp;
use url::{Host, Url};

use super::{Answer, Reply, garbled};
use crate::App;
use crate::screening::reputation::is_free_provider;
use crate::settings::{Dns, Service};

const NEW_FOR_DAYS: i64 = 30;
const MOST_REDIRECTS: usize = 3;

pub(super) struct Lookups {
    /// By the bootstrap file's address.
    registries: Cache<String, Arc<Value>>,
    /// By the record's address.
    registrations: Cache<String, Option<Timestamp>>,
    /// By server. Each keeps its own answers.
    resolvers: Cache<Option<String>, TokioResolver>,
}

impl Default for Lookups {
    fn default() -> Self {
        let day = Duration::from_secs(86_400);
        Self {
            registries: Cache::builder().max_capacity(16).time_to_live(day).build(),
            registrations: Cache::builder()
                .max_capacity(20_000)
                .time_to_live(day)
                .build(),
            resolvers: Cache::new(16),
        }
    }
}

/// In ASCII, and only if it is worth asking about.
pub(super) fn mail_domain(submission: &Submission) -> Option<String> {
    let email = canonical_email(&submission.author.email)?;
    let Host::Domain(domain) = Host::parse(email.rsplit('@').next()?).ok()? else {
        return None;
    };
    let is_label = |label: &str| {
        (1..64).contains(&label.len())
            && label
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b == b'-')
    };
    (domain.contains('.') && domain.split('.').all(is_label) && !is_free_provider(&domain))
        .then_some(domain)
}

impl App {
    pub(super) async fn ask_domain_age(
        &self,
        service: &Service,
        submission: &Submission,
    ) -> Answer<Option<Finding>> {
        let Some(domain) =
            mail_domain(submission).and_then(|domain| psl::domain_str(&domain).map(str::to_owned))
        else {
            return Ok(None);
        };
        // Many countries' registries have no RDAP service.
        let Some(registry) = self.registry_of(service, &domain).await? else {
            return Ok(None);
        };
        let (address, known) = (
            format!("{}/domain/{domain}", registry.trim_end_matches('/')),
            &self.outside.mail_domains.registrations,
        );
        let registered = match known.get(&address) {
            Some(registered) => registered,
            None => self
                .registration(&address)
                .await
                .inspect(|&registered| known.insert(address.clone(), registered))?,
        };
        let days = registered
            .map(|at| Timestamp::now().day() - at.day())
            .filter(|&days| days < NEW_FOR_DAYS);
        Ok(days.map(|days| {
            Finding::new(
                SignalId::NewEmailDomain,
                format!("the mail domain is {days} days old"),
            )
        }))
    }

    async fn registry_of(&self, service: &Service, domain: &str) -> Answer<Option<String>> {
        let (address, known) = (
            service
                .url
                .as_deref()
                .unwrap_or("https://data.iana.org/rdap/dns.json"),
            &self.outside.mail_domains.registries,
        );
        let bootstrap = match known.get(address) {
            Some(bootstrap) => bootstrap,
            None => Arc::new(
                Reply::to(self.outside.client().get(address))
                    .await?
                    .successful()?
                    .json()?,
            ),
        };
        let services = bootstrap["services"].as_array().ok_or_else(garbled)?;
        let ending = domain.rsplit('.').next().unwrap_or_default();
        let serving = services.iter().find(|service| {
            service[0]
                .as_array()
                .is_some_and(|endings| endings.iter().any(|e| e == ending))
        });
        let registry = serving
            .and_then(|service| service[1][0].as_str())
            .map(str::to_owned);
        if !known.contains_key(address) {
            known.insert(address.to_owned(), bootstrap);
        }
        Ok(registry)
    }

    async fn registration(&self, address: &str) -> Answer<Option<Timestamp>> {
        let mut url = Url::parse(address).map_err(|_| garbled())?;
        for _ in 0..=MOST_REDIRECTS {
            let reply = Reply::to(
                self.outside
                    .client()
                    .get(url.clone())
                    .header(header::ACCEPT, "application/rdap+json"),
            )
            .await?;
            if reply.status.is_redirection() {
                let next = reply
                    .headers
                    .get(header::LOCATION)
                    .and_then(|location| url.join(location.to_str().ok()?).ok());
                // A registry may hand over to a registrar, but not to a plain-text service somewhere else.
                url = next
                    .filter(|next| next.scheme() == "https" || next.origin() == url.origin())
                    .ok_or_else(garbled)?;
            } else if reply.status == StatusCode::NOT_FOUND {
                return Ok(None);
            } else {
                let record = reply.successful()?.json()?;
                let event = record["events"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .find(|event| event["eventAction"] == "registration");
                return Ok(event.and_then(|event| event["eventDate"].as_str()?.parse().ok()));
            }
        }
        Err("too many redirects".to_owned())
    }

    pub(super) async fn ask_mail_server(
        &self,
        dns: &Dns,
        submission: &Submission,
    ) -> Answer<Option<Finding>> {
        let Some(name) = mail_domain(submission).map(|domain| domain + ".") else {
            return Ok(None);
        };
        let resolver = self
            .outside
            .mail_domains
            .resolvers
            .try_get_with_by_ref(&dns.server, || resolver(dns))
            .map_err(|cause| cause.to_string())?;
        let takes_mail = match found(resolver.mx_lookup(name.as_str()).await)? {
            // A lone "." is how a domain says that it takes no mail.
            Some(servers) => servers.answers().iter().any(
                |record| matches!(&record.data, RData::MX(server) if !server.exchange.is_root()),
            ),
            None => found(resolver.lookup_ip(name.as_str()).await)?.is_some(),
        };
        Ok((!takes_mail)
            .then(|| Finding::new(SignalId::NoMailServer, "the mail domain takes no mail")))
    }
}

fn resolver(dns: &Dns) -> Answer<TokioResolver> {
    let unusable = |_| "the system names no resolver".to_owned();
    let Some(server) = dns
        .server
        .as_ref()
        .and_then(|server| server.parse::<SocketAddr>().ok())
    else {
        return TokioResolver::builder_tokio()
            .and_then(|builder| builder.build())
            .map_err(unusable);
    };
    let mut name_server = NameServerConfig::udp_and_tcp(server.ip());
    for connection in &mut name_server.connections {
        connection.port = server.port();
    }
    let config = ResolverConfig::from_name_servers(vec![name_server]);
    TokioResolver::builder_with_config(config, TokioRuntimeProvider::default())
        .build()
        .map_err(unusable)
}

/// Tells "there is no such record" from "the resolver failed".
fn found<T>(lookup: Result<T, NetError>) -> Answer<Option<T>> {
    match lookup {
        Ok(records) => Ok(Some(records)),
        Err(error) if error.is_no_records_found() => Ok(None),
        Err(_) => Err("the resolver gave no answer".to_owned()),
    }
}
