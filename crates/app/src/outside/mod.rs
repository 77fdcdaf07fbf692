//! Clients of outside services. Each is off until it is configured, and none can delay a verdict
//! past its deadline.
//!
//! A client knows its own settings and nothing of sites or the database, so it can be tested
//! against a mock alone.

mod akismet;
mod breaker;
mod captcha;
mod chat_question;
mod chat_reply;
mod cleantalk;
mod clients;
mod dns;
mod error;
mod http;
mod language_model;
mod mail_domain;
#[cfg(test)]
mod mock;
mod provider;
mod rdap;
mod stopforumspam;
mod tls;

pub(crate) use breaker::{Breakers, Terms};
pub(crate) use clients::Outside;
pub(crate) use error::ProviderError;
pub(crate) use http::Reply;
pub(crate) use provider::Provider;
