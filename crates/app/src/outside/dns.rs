//! Whether a mail address's domain takes mail, by DNS.

use std::net::SocketAddr;

use futures_util::future::BoxFuture;
use hickory_resolver::TokioResolver;
use hickory_resolver::config::{NameServerConfig, ResolverConfig};
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::net::{DnsError, NetError};
use hickory_resolver::proto::op::ResponseCode;
use hickory_resolver::proto::rr::{RData, Record};
use moka::sync::Cache;
use sluicegate_engine::{Finding, SignalId, Submission};

use super::error::ProviderError;
use super::mail_domain::mail_domain;
use super::provider::{Answer, Circuit, Provider};
use crate::settings::Dns;

const MAX_RESOLVERS: u64 = 16;

/// A resolver for each configured server, and under `None` the system's. Each caches its answers.
pub(super) struct Resolvers(Cache<Option<SocketAddr>, TokioResolver>);

impl Default for Resolvers {
    fn default() -> Self {
        Self(Cache::new(MAX_RESOLVERS))
    }
}

impl Resolvers {
    fn get(&self, server: Option<SocketAddr>) -> Answer<TokioResolver> {
        let resolver = self.0.try_get_with(server, || build_resolver(server));
        resolver.map_err(|error| {
            tracing::debug!(%error, "a resolver could not be set up");
            ProviderError::NoResolver
        })
    }
}

fn build_resolver(server: Option<SocketAddr>) -> Result<TokioResolver, NetError> {
    let builder = match server {
        None => TokioResolver::builder_tokio()?,
        Some(server) => {
            let mut name_server = NameServerConfig::udp_and_tcp(server.ip());
            for connection in &mut name_server.connections {
                connection.port = server.port();
            }
            let config = ResolverConfig::from_name_servers(vec![name_server]);
            TokioResolver::builder_with_config(config, TokioRuntimeProvider::default())
        }
    };

    builder.build()
}

pub(super) struct MailServer<'a> {
    pub resolvers: &'a Resolvers,
    pub settings: &'a Dns,
}

impl Provider for MailServer<'_> {
    type Output = Option<Finding>;

    fn name(&self) -> &'static str {
        SignalId::NoMailServer.as_str()
    }

    fn can_judge(&self, submission: &Submission) -> bool {
        mail_domain(submission).is_some()
    }

    fn circuit(&self, submission: &Submission) -> Option<Circuit> {
        let host = mail_domain(submission)?;
        Some(Circuit {
            name: self.name().to_owned(),
            subject: psl::domain_str(&host).map(str::to_owned),
        })
    }

    fn ask<'a>(&'a self, submission: &'a Submission) -> BoxFuture<'a, Answer<Option<Finding>>> {
        Box::pin(async move {
            let Some(domain) = mail_domain(submission) else {
                return Ok(None);
            };
            if self.takes_mail(&domain).await? {
                return Ok(None);
            }

            let evidence = "the mail domain takes no mail";
            Ok(Some(Finding::new(SignalId::NoMailServer, evidence)))
        })
    }
}

impl MailServer<'_> {
    async fn takes_mail(&self, domain: &str) -> Answer<bool> {
        let server = self.settings.server.as_deref().map(str::parse).transpose();
        let server = server.map_err(|_| ProviderError::InvalidResolver)?;
        let resolver = self.resolvers.get(server)?;
        // The final dot keeps the resolver from trying the system's search domains.
        let name = format!("{domain}.");

        let mail_servers = found(resolver.mx_lookup(name.as_str()).await)?;
        if let Some(mail_servers) = mail_servers {
            return Ok(mail_servers.answers().iter().any(names_mail_server));
        }

        // A domain without MX records takes mail at its own address.
        if found(resolver.ipv4_lookup(name.as_str()).await)?.is_some() {
            return Ok(true);
        }
        Ok(found(resolver.ipv6_lookup(name.as_str()).await)?.is_some())
    }
}

/// An MX record that names only "." is how a domain says that it takes no mail.
fn names_mail_server(record: &Record) -> bool {
    matches!(&record.data, RData::MX(server) if !server.exchange.is_root())
}

/// Tells "there is no such record", which is `None`, from "the resolver failed".
fn found<T>(lookup: Result<T, NetError>) -> Answer<Option<T>> {
    match lookup {
        Ok(records) => Ok(Some(records)),
        Err(error) if error.is_no_records_found() => Ok(None),
        Err(NetError::Dns(DnsError::ResponseCode(ResponseCode::ServFail))) => {
            Err(ProviderError::BrokenDomain)
        }
        Err(error) => {
            // The message may name a visitor's mail domain, so it stays out of the usual log.
            tracing::debug!(%error, "a DNS lookup failed");
            Err(ProviderError::Resolver)
        }
    }
}
