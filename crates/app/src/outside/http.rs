//! Outgoing HTTP requests.

use std::sync::OnceLock;

use reqwest::header::HeaderMap;
use reqwest::{Client, ClientBuilder, RequestBuilder, Response, StatusCode, redirect};
use serde_json::Value;

use super::error::ProviderError;
use super::provider::Answer;
use super::tls;

const USER_AGENT: &str = concat!("Sluicegate/", env!("CARGO_PKG_VERSION"));
const MAX_REPLY_BYTES: usize = 1 << 20;

/// The node's HTTP client. It is built on first use, so a node that calls nobody pays nothing.
#[derive(Default)]
pub(crate) struct Http(OnceLock<Answer<Client>>);

impl Http {
    /// A client that ignores the environment's proxy, so that a test stays on loopback.
    #[cfg(test)]
    pub(super) fn direct() -> Self {
        Self(OnceLock::from(build(builder().no_proxy())))
    }

    pub fn get(&self, url: &str) -> Answer<RequestBuilder> {
        Ok(self.client()?.get(url))
    }

    pub fn post(&self, url: &str) -> Answer<RequestBuilder> {
        Ok(self.client()?.post(url))
    }

    fn client(&self) -> Answer<&Client> {
        let client = self.0.get_or_init(|| build(builder()));
        client.as_ref().map_err(ProviderError::clone)
    }
}

fn builder() -> ClientBuilder {
    Client::builder()
        .user_agent(USER_AGENT)
        // A request goes only where the operator pointed it.
        .redirect(redirect::Policy::none())
        .tls_backend_preconfigured(tls::config())
}

fn build(builder: ClientBuilder) -> Answer<Client> {
    builder.build().map_err(|error| {
        tracing::error!(cause = ?error, "the HTTP client could not be set up");
        ProviderError::NoClient
    })
}

/// A service's whole reply.
pub(crate) struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Reply {
    /// Sends a request and reads the reply, whatever its status.
    pub async fn to(request: RequestBuilder) -> Answer<Self> {
        Self::read(request.send().await?).await
    }

    pub async fn read(mut response: Response) -> Answer<Self> {
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await? {
            body.extend(chunk);
            if body.len() > MAX_REPLY_BYTES {
                return Err(ProviderError::TooLarge);
            }
        }

        Ok(Self {
            status: response.status(),
            headers: std::mem::take(response.headers_mut()),
            body,
        })
    }

    pub fn require_success(&self) -> Answer<()> {
        if !self.status.is_success() {
            return Err(ProviderError::Status(self.status));
        }
        Ok(())
    }

    /// A header's value, if it is there and is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub fn json(&self) -> Answer<Value> {
        serde_json::from_slice(&self.body).map_err(ProviderError::garbled)
    }
}

/// Sends a request that must succeed with a JSON reply.
pub(super) async fn fetch_json(request: RequestBuilder) -> Answer<Value> {
    let reply = Reply::to(request).await?;
    reply.require_success()?;
    reply.json()
}
