//! Sets up the clients that a site's settings ask for.

use std::sync::OnceLock;
use std::time::Duration;

use sluicegate_store::Timestamp;

use super::akismet::Akismet;
use super::captcha::Captcha;
use super::cleantalk::CleanTalk;
use super::dns::{MailServer, Resolvers};
use super::http::Http;
use super::language_model::ChatModel;
use super::provider::SecondOpinion;
use super::rdap::{DomainAge, RdapCache};
use super::stopforumspam::StopForumSpam;
use crate::settings::{Providers, Settings};

/// The connections and caches that all sites' clients share.
#[derive(Default)]
pub(crate) struct Outside {
    pub http: Http,
    rdap_cache: RdapCache,
    resolvers: Resolvers,
}

impl Outside {
    /// Every second opinion that is turned on.
    pub fn second_opinions<'a>(
        &'a self,
        settings: &'a Settings,
        form_open_for: Option<Duration>,
        now: Timestamp,
    ) -> Vec<SecondOpinion<'a>> {
        // Without `..`, a new provider's setting does not compile until it has a client here.
        let Providers {
            akismet: _,
            cleantalk,
            stopforumspam,
            rdap,
            dns,
            language_model,
            deadline_ms: _,
        } = &settings.providers;
        let http = &self.http;
        let deadline = settings.providers.deadline();

        let mut opinions = Vec::new();
        if let Some(client) = self.akismet(settings) {
            let ask = client.service.ask;
            opinions.push(SecondOpinion::new(client, ask, deadline));
        }
        if let Some(service) = cleantalk {
            let client = CleanTalk {
                http,
                service,
                form_open_for,
            };
            opinions.push(SecondOpinion::new(client, service.ask, deadline));
        }
        if let Some(service) = stopforumspam {
            let client = StopForumSpam { http, service };
            opinions.push(SecondOpinion::new(client, service.ask, deadline));
        }
        if let Some(service) = rdap {
            let client = DomainAge {
                http,
                service,
                cache: &self.rdap_cache,
                now,
            };
            opinions.push(SecondOpinion::new(client, service.ask, deadline));
        }
        if let Some(dns) = dns {
            let client = MailServer {
                resolvers: &self.resolvers,
                settings: dns,
            };
            opinions.push(SecondOpinion::new(client, dns.ask, deadline));
        }
        if let Some(service) = language_model {
            let client = ChatModel { http, service };
            let deadline = settings.providers.language_model_deadline();
            opinions.push(SecondOpinion::new(client, service.ask, deadline));
        }
        opinions
    }

    /// Akismet, if it is turned on.
    pub fn akismet<'a>(&'a self, settings: &'a Settings) -> Option<Akismet<'a>> {
        Some(Akismet {
            http: &self.http,
            service: settings.providers.akismet.as_ref()?,
            blog: settings.origins.first().map_or("", String::as_str),
            alert: OnceLock::new(),
        })
    }

    /// The hosted service that verifies the site's challenges, if it uses one.
    pub fn captcha<'a>(&'a self, settings: &'a Settings) -> Option<Captcha<'a>> {
        let challenge = settings.challenge.as_ref()?;
        Captcha::new(&self.http, challenge, &settings.origins)
    }
}
