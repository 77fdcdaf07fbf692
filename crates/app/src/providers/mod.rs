//! Outside services. Each is off until configured, and none can delay a verdict past its deadline.

mod akismet;
mod captcha;
mod cleantalk;
mod mail_domain;
mod stopforumspam;
mod tls;

use std::collections::HashMap;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, join_all};
use parking_lot::Mutex;
use reqwest::{Client, RequestBuilder, redirect};
use sluicegate_engine::{Analysis, Finding, Outcome, SignalId};

use crate::settings::Service;
use crate::{App, Site, SiteConfig};

/// Below this share of the review threshold a submission is plainly fine; above `SURE` it is plainly not.
const DOUBT_FROM: f64 = 0.3;
const SURE: f64 = 0.99;
const FAILURES_TO_OPEN: u32 = 3;
const OPEN_FOR: Duration = Duration::from_secs(30);
const LARGEST_REPLY: usize = 1 << 20;

/// What a service said, or why it could not be asked, in words that are safe to store and show.
type Answer<T> = Result<T, String>;

/// The clients, made on first use, so that a site without providers pays nothing.
#[derive(Default)]
pub(crate) struct Outside {
    client: OnceLock<Client>,
    mail_domains: mail_domain::Lookups,
}

impl Outside {
    /// Follows no redirect, so a request goes only where the operator pointed it.
    pub fn client(&self) -> &Client {
        self.client.get_or_init(|| {
            let builder =
                Client::builder().user_agent(concat!("Sluicegate/", env!("CARGO_PKG_VERSION")));
            builder
                .redirect(redirect::Policy::none())
                .tls_backend_preconfigured(tls::config())
                .build()
                .unwrap_or_default()
        })
    }
}

/// Stops asking a service that keeps failing, and lets one request through now and then to see if it is back.
#[derive(Default)]
pub(crate) struct Breakers(Mutex<HashMap<&'static str, Breaker>>);

struct Breaker {
    /// The settings that failed; new ones get a new chance.
    version: i64,
    failures: u32,
    last_try: Instant,
    cause: String,
}

impl Breakers {
    async fn guard<T>(
        &self,
        name: &'static str,
        config: &SiteConfig,
        ask: impl Future<Output = Answer<T>>,
    ) -> Answer<T> {
        let version = config.record.version;
        if let Some(breaker) = self
            .0
            .lock()
            .get_mut(name)
            .filter(|b| b.version == version && b.failures >= FAILURES_TO_OPEN)
        {
            if breaker.last_try.elapsed() < OPEN_FOR {
                return Err(format!(
                    "not asked after repeated failures ({})",
                    breaker.cause
                ));
            }
            breaker.last_try = Instant::now();
        }
        let deadline = Duration::from_millis(
            config
                .settings()
                .providers
                .deadline_ms
                .unwrap_or(1500)
                .into(),
        );
        let answer = tokio::time::timeout(deadline, ask)
            .await
            .unwrap_or_else(|_| Err("no answer in time".to_owned()));
        let mut breakers = self.0.lock();
        let earlier = breakers
            .remove(name)
            .filter(|breaker| breaker.version == version)
            .map_or(0, |breaker| breaker.failures);
        if let Err(cause) = &answer {
            breakers.insert(
                name,
                Breaker {
                    version,
                    failures: earlier.saturating_add(1),
                    last_try: Instant::now(),
                    cause: cause.clone(),
                },
            );
        }
        answer
    }
}

impl App {
    /// Asks every configured service at once, if the verdict is still in doubt.
    pub(crate) async fn ask_providers(
        &self,
        site: &Site,
        config: &SiteConfig,
        analysis: &mut Analysis<'_>,
    ) {
        let (providers, submission) = (&config.settings().providers, analysis.submission());
        // A service with nothing to go on is left out here, so that not asking it does not count as its recovery.
        let mut questions: Vec<(SignalId, BoxFuture<Answer<Option<Finding>>>)> = Vec::new();
        if let Some(service) = providers
            .akismet
            .as_ref()
            .filter(|_| submission.ip().is_some())
        {
            questions.push((
                SignalId::Akismet,
                self.ask_akismet(config, service, submission).boxed(),
            ));
        }
        if let Some(service) = &providers.cleantalk {
            questions.push((
                SignalId::CleanTalk,
                self.ask_cleantalk(service, submission).boxed(),
            ));
        }
        if let Some(service) = providers
            .stopforumspam
            .as_ref()
            .filter(|_| !stopforumspam::fields(submission).is_empty())
        {
            questions.push((
                SignalId::StopForumSpam,
                self.ask_stopforumspam(service, submission).boxed(),
            ));
        }
        if let Some(service) = providers
            .rdap
            .as_ref()
            .filter(|_| mail_domain::mail_domain(submission).is_some())
        {
            questions.push((
                SignalId::NewEmailDomain,
                self.ask_domain_age(service, submission).boxed(),
            ));
        }
        if let Some(dns) = providers
            .dns
            .as_ref()
            .filter(|_| mail_domain::mail_domain(submission).is_some())
        {
            questions.push((
                SignalId::NoMailServer,
                self.ask_mail_server(dns, submission).boxed(),
            ));
        }
        if questions.is_empty() || !is_in_doubt(analysis) {
            return;
        }
        let guarded = questions
            .into_iter()
            .map(async |(id, ask)| (id, site.breakers.guard(id.as_str(), config, ask).await));
        let guarded: Vec<_> = guarded.collect();
        for (id, answer) in join_all(guarded).await {
            match answer {
                Ok(finding) => finding
                    .into_iter()
                    .for_each(|finding| analysis.add(finding)),
                Err(reason) => analysis.skip(id.as_str(), reason),
            }
        }
    }
}

fn is_in_doubt(analysis: &Analysis) -> bool {
    let verdict = analysis.verdict();
    let settled = verdict.judged() == Outcome::Block
        || [SignalId::Allowed, SignalId::KnownHonest]
            .iter()
            .any(|&id| analysis.has(id));
    !settled && (analysis.kind().review_threshold * DOUBT_FROM..SURE).contains(&verdict.score)
}

fn address(service: &Service, default: &str, path: &str) -> String {
    format!(
        "{}{path}",
        service
            .url
            .as_deref()
            .unwrap_or(default)
            .trim_end_matches('/')
    )
}

/// Leaves out the address, which may hold a secret.
pub(crate) fn describe(error: &reqwest::Error) -> String {
    match () {
        () if error.is_timeout() => "no answer in time",
        () if error.is_connect() => "could not connect",
        () => "the connection broke",
    }
    .to_owned()
}

struct Reply {
    status: reqwest::StatusCode,
    headers: reqwest::header::HeaderMap,
    body: Vec<u8>,
}

impl Reply {
    async fn to(request: RequestBuilder) -> Answer<Self> {
        let mut response = request.send().await.map_err(|error| describe(&error))?;
        let mut reply = Self {
            status: response.status(),
            headers: std::mem::take(response.headers_mut()),
            body: Vec::new(),
        };
        while let Some(chunk) = response.chunk().await.map_err(|error| describe(&error))? {
            reply.body.extend(chunk);
            if reply.body.len() > LARGEST_REPLY {
                return Err("the reply was too large".to_owned());
            }
        }
        Ok(reply)
    }

    fn successful(self) -> Answer<Self> {
        if self.status.is_success() {
            Ok(self)
        } else {
            Err(format!("it answered {}", self.status))
        }
    }

    fn json(&self) -> Answer<serde_json::Value> {
        serde_json::from_slice(&self.body).map_err(|_| garbled())
    }
}

fn garbled() -> String {
    "the reply could not be understood".to_owned()
}

/// A service's own words, cut short and kept to plain characters.
fn quoted(text: &str) -> String {
    text.chars()
        .filter(|c| c.is_ascii_alphanumeric() || " .,_-".contains(*c))
        .take(100)
        .collect()
}

/// An opinion in the submission's favour counts for less: these services miss more than they wrongly accuse.
fn opinion(id: SignalId, is_spam: bool, evidence: &str) -> Option<Finding> {
    Some(Finding::new(id, evidence).with_strength(if is_spam { 1.0 } else { -1.0 / 3.0 }))
}

/// The title and the content, as services that know no title take them.
fn message(submission: &sluicegate_engine::Submission) -> String {
    format!("{}\n\n{}", submission.title, submission.content)
        .trim()
        .to_owned()
}
